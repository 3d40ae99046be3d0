import { InputError, LIMITS, requireFinite, requireLength, type Segment } from "@fcsmpc/core-as";
import * as z from "zod/mini";
import { type AnyConverter, componentNames, modelOf } from "../describe/converter.js";
import type { Converter } from "../describe/dc/converter.js";
import { between, positive, seedSchema, suggest, validate } from "../input/validate.js";
import type { Profile } from "../model/conditions.js";
import { type Effects, effectsSchema, MACHINE_EFFECTS } from "../model/hardware.js";
import type { Scale } from "../model/model.js";

/** All that happens to a converter in one run. It is plain data, and the same for every controller. */
export interface Episode {
  name?: string;
  /** In s. */
  duration: number;
  profile: Profile;
  /** The true components, as factors on the nominal ones. Controllers cannot see them. */
  scale?: Scale;
  /** "steady" (the default), "cold", or a value for each state. */
  start?: "steady" | "cold" | readonly number[];
  /** Where an inverter's rotating signals stand at the start, in radians. Default 0. */
  angle?: number;
  /** The non-ideal effects of this run. Left out is the middle of the converter's. */
  hardware?: Effects;
  /** The seed of the sensors' noise. Default 0. */
  noiseSeed?: number;
}

/** An episode, or a way to make one that suits the converter. */
export type Scenario<C extends AnyConverter = Converter> = Episode | ((converter: C) => Episode);

const column = z.custom<ArrayLike<number>>(
  (value) => Array.isArray(value) || ArrayBuffer.isView(value),
  "must be a list of numbers",
);

const COLUMNS = [
  "vin",
  "R",
  "io",
  "P",
  "iref",
  "irefQ",
  "vref",
  "vrefQ",
  "vg",
  "frequency",
  "gridInductance",
  "unbalance",
  "phase",
  "torque",
  "speed",
] as const;

const episodeSchema = z.strictObject({
  name: z.optional(z.string()),
  duration: z.number().check(z.positive()),
  profile: z.strictObject({
    t: column,
    ...Object.fromEntries(COLUMNS.map((name) => [name, z.optional(column)])),
    interpolate: z.optional(z.boolean()),
  }),
  angle: z.optional(between(-100, 100)),
  hardware: z.optional(effectsSchema),
  noiseSeed: z.optional(seedSchema),
  scale: z.optional(z.record(z.string(), positive(1e-3, 1e3))),
  start: z.optional(
    z.union(
      [z.enum(["steady", "cold"]), z.array(z.number())],
      'must be "steady", "cold" or a finite number for each state',
    ),
  ),
});

/** The profile with a column for each of the converter's conditions. */
function completed(converter: AnyConverter, profile: Profile): Profile {
  const { columns, completeProfile } = modelOf(converter);
  const foreign = COLUMNS.find((name) => profile[name] && !columns.includes(name));
  if (foreign)
    throw new InputError(
      `the scenario has a column ${foreign}, and ${converter.name} takes ${columns.join(", ")}`,
    );
  return completeProfile(profile);
}

function checkProfile(profile: Profile, period: number): void {
  const { t, R, frequency, gridInductance, unbalance, phase } = profile;
  if (t.length === 0) throw new InputError("the scenario has no rows");
  for (const name of ["t", ...COLUMNS] as const) {
    const values = profile[name];
    if (values) requireLength(`the scenario's ${name}`, values, t.length);
    if (values && name !== "R") requireFinite(`the scenario's ${name}`, values, LIMITS.feature);
  }
  for (let row = 0; row < t.length; row++) {
    const fault =
      (row > 0 && t[row] < t[row - 1] && `time runs backwards, from ${t[row - 1]} s to ${t[row]} s`) ||
      (R && !(typeof R[row] === "number" && R[row] >= 1e-6) && `R must be at least 1 µΩ, not ${R[row]}`) ||
      (gridInductance && gridInductance[row] < 0 && `gridInductance must not be negative`) ||
      (unbalance &&
        Math.abs(unbalance[row]) > 1 &&
        `unbalance is a share of vg, and cannot be ${unbalance[row]}`) ||
      (phase &&
        Math.abs(phase[row]) > 2 * Math.PI &&
        `phase is in radians, and at most 2π, not ${phase[row]}`) ||
      (frequency &&
        !(frequency[row] > 0 && 8 * frequency[row] * period <= 1) &&
        `the frequency must be above 0 and at most ${1 / (8 * period)} Hz, not ${frequency[row]}`);
    if (fault) throw new InputError(`row ${row + 1} of the scenario: ${fault}`);
  }
}

/** The number of control periods in a duration. */
export function stepsIn(converter: AnyConverter, duration: number): number {
  const steps = Math.round(duration / converter.period);
  if (!(steps >= 1 && steps <= LIMITS.steps)) {
    const longest = Number((LIMITS.steps * converter.period).toPrecision(6));
    throw new InputError(
      `the duration must be from one period (${converter.period} s) to ${longest} s, not ${duration} s`,
    );
  }
  return steps;
}

/** A scenario's checked episode for a checked converter. */
export function episodeOf<C extends AnyConverter>(converter: C, scenario: Scenario<C>): Episode {
  const given = validate(
    episodeSchema,
    typeof scenario === "function" ? scenario(converter) : scenario,
    "the scenario",
  ) as Episode;
  const episode = { ...given, profile: completed(converter, given.profile) };
  checkProfile(episode.profile, converter.period);
  stepsIn(converter, episode.duration);
  const components = componentNames(converter);
  for (const name of Object.keys(episode.scale ?? {})) {
    if (components.includes(name)) continue;
    throw new InputError(`the scenario scales an unknown component "${name}": ${suggest(name, components)}`);
  }
  const foreign = !modelOf(converter).shaft && MACHINE_EFFECTS.find((name) => episode.hardware?.[name]);
  if (foreign) throw new InputError(`the scenario's hardware.${foreign} is for a machine`);
  if (Array.isArray(episode.start))
    requireLength("the scenario's start", episode.start, modelOf(converter).layout.states);
  return episode;
}

/** The inputs as the plant gets them: sampled at the start of each period, and held through it. */
export function* segmentsOf(profile: Profile, period: number): Generator<Segment, undefined> {
  const { t, vin, R, io, P, iref, irefQ, vref, vrefQ, vg, frequency, interpolate } = profile;
  const columns = COLUMNS.flatMap((name) => (profile[name] ? [profile[name]] : []));
  // A time within a millionth of a period after a period's start is that start, rounding aside.
  const stepOf = (row: number): number => Math.ceil(t[row] / period - 1e-6);
  for (let start = 0, row = 0; ; ) {
    while (row + 1 < t.length && stepOf(row + 1) <= start) row++;
    const isLast = row + 1 === t.length;
    const ramps = interpolate && !isLast && columns.some((values) => values[row] !== values[row + 1]);
    const share = ramps && start * period > t[row] ? (start * period - t[row]) / (t[row + 1] - t[row]) : 0;
    const at = (values?: ArrayLike<number>): number =>
      !values ? 0 : share > 0 ? (1 - share) * values[row] + share * values[row + 1] : values[row];
    const held = {
      start,
      vin: at(vin),
      conductance: R ? 1 / at(R) : 0,
      sink: at(io),
      ...(P && { power: at(P) }),
      ...(profile.speed && { torque: at(profile.torque), speed: at(profile.speed) }),
      ...(vref && { direct: at(vref) }),
    };
    yield frequency
      ? {
          ...held,
          frequency: at(frequency),
          direct: at(iref ?? vref),
          quadrature: at(irefQ ?? vrefQ),
          source: at(vg),
          ...(profile.gridInductance && {
            inductance: at(profile.gridInductance),
            unbalance: at(profile.unbalance),
            phase: at(profile.phase),
          }),
        }
      : held;
    if (isLast) return;
    start = ramps ? start + 1 : stepOf(row + 1);
  }
}
