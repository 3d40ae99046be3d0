import { InputError, LIMITS, requireFinite, requireLength, type Segment } from "@fcsmpc/core-as";
import * as z from "zod/mini";
import type { Scale } from "../converter/circuit.js";
import type { Converter } from "../converter/converter.js";
import { type Effects, effectsSchema } from "../hardware/hardware.js";
import { positive, seedSchema, suggest, validate } from "../validate.js";

/** The input voltage and the load over time: a column each, in SI units. Give `R` or `io`. */
export interface Profile {
  /** From the start of the run. It never falls; a repeated time is a step. */
  t: ArrayLike<number>;
  vin: ArrayLike<number>;
  /** A resistive load. Infinity is no load. */
  R?: ArrayLike<number>;
  /** A load that draws this current. */
  io?: ArrayLike<number>;
  /** Whether values run linearly from row to row. By default they hold until the next row. */
  interpolate?: boolean;
}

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
  /** The non-ideal effects of this run. Left out is the middle of the converter's. */
  hardware?: Effects;
  /** The seed of the sensors' noise. Default 0. */
  noiseSeed?: number;
}

/** An episode, or a way to make one that suits the converter. */
export type Scenario = Episode | ((converter: Converter) => Episode);

const column = z.custom<ArrayLike<number>>(
  (value) => Array.isArray(value) || ArrayBuffer.isView(value),
  "must be a list of numbers",
);

const episodeSchema = z.strictObject({
  name: z.optional(z.string()),
  duration: z.number().check(z.positive()),
  profile: z.strictObject({
    t: column,
    vin: column,
    R: z.optional(column),
    io: z.optional(column),
    interpolate: z.optional(z.boolean()),
  }),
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

function checkProfile({ t, vin, R, io }: Profile): void {
  if (!R === !io) throw new InputError("the scenario must give its load as either R or io");
  if (t.length === 0) throw new InputError("the scenario has no rows");
  for (const [name, values] of Object.entries({ t, vin, R, io })) {
    if (values) requireLength(`the scenario's ${name}`, values, t.length);
    if (values && name !== "R") requireFinite(`the scenario's ${name}`, values, LIMITS.feature);
  }
  for (let row = 0; row < t.length; row++) {
    const fault =
      (row > 0 && t[row] < t[row - 1] && `time runs backwards, from ${t[row - 1]} s to ${t[row]} s`) ||
      (R && !(typeof R[row] === "number" && R[row] >= 1e-6) && `R must be at least 1 µΩ, not ${R[row]}`);
    if (fault) throw new InputError(`row ${row + 1} of the scenario: ${fault}`);
  }
}

/** The number of control periods in a duration. */
export function stepsIn(converter: Converter, duration: number): number {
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
export function episodeOf(converter: Converter, scenario: Scenario): Episode {
  const episode = validate(
    episodeSchema,
    typeof scenario === "function" ? scenario(converter) : scenario,
    "the scenario",
  );
  checkProfile(episode.profile);
  stepsIn(converter, episode.duration);
  const components = Object.keys(converter.components);
  for (const name of Object.keys(episode.scale ?? {})) {
    if (components.includes(name)) continue;
    throw new InputError(`the scenario scales an unknown component "${name}": ${suggest(name, components)}`);
  }
  if (Array.isArray(episode.start))
    requireLength("the scenario's start", episode.start, converter.states.length);
  return episode;
}

/** The inputs as the plant gets them: sampled at the start of each period, and held through it. */
export function* segmentsOf(
  { t, vin, R, io, interpolate }: Profile,
  period: number,
): Generator<Segment, undefined> {
  // A time within a millionth of a period after a period's start is that start, rounding aside.
  const stepOf = (row: number): number => Math.ceil(t[row] / period - 1e-6);
  for (let start = 0, row = 0; ; ) {
    while (row + 1 < t.length && stepOf(row + 1) <= start) row++;
    const isLast = row + 1 === t.length;
    const ramps =
      interpolate && !isLast && [vin, R, io].some((values) => values?.[row] !== values?.[row + 1]);
    const share = ramps && start * period > t[row] ? (start * period - t[row]) / (t[row + 1] - t[row]) : 0;
    const at = (values: ArrayLike<number>): number =>
      share > 0 ? (1 - share) * values[row] + share * values[row + 1] : values[row];
    yield { start, vin: at(vin), conductance: R ? 1 / at(R) : 0, sink: io ? at(io) : 0 };
    if (isLast) return;
    start = ramps ? start + 1 : stepOf(row + 1);
  }
}
