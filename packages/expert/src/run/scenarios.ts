import { InputError } from "@fcsmpc/core-as";
import * as z from "zod/mini";
import { conditionsOf } from "../describe/conditions.js";
import { type AnyConverter, isInverter, modelOf, parseConverter } from "../describe/converter.js";
import { referenceName } from "../describe/three-phase/inverter.js";
import { seedSchema, validate } from "../input/validate.js";
import { Random } from "../math/random.js";
import { effectsOf } from "../model/hardware.js";
import { type Episode, type Profile, stepsIn } from "./episode.js";

export interface ScenarioOptions {
  /** Default 0. Outside s2 and s3 it seeds only the sensors' noise. */
  seed?: number;
  /** In s. By default 50,000 periods of a DC-DC converter, which is 1 s at 20 µs, or 50 cycles of an inverter. */
  duration?: number;
  start?: "steady" | "cold";
}

const optionsSchema = z.strictObject({
  seed: z._default(seedSchema, 0),
  duration: z.optional(z.number().check(z.positive())),
  start: z.optional(z.enum(["steady", "cold"])),
});

/** A profile that holds each point for `interval` seconds. What a point leaves out is nominal. */
export function profileThrough(
  converter: AnyConverter,
  points: readonly Readonly<Record<string, number>>[],
  interval: number,
): Profile {
  const columns = conditionsOf(converter).map(({ name, nominal }) => [
    name,
    points.map((point) => point[name] ?? nominal),
  ]);
  return { t: points.map((_, row) => row * interval), ...Object.fromEntries(columns) };
}

/** `rows` operating points, each of which holds for `interval` seconds. */
export function randomProfile(
  converter: AnyConverter,
  random: Random,
  rows: number,
  interval: number,
): Profile {
  const conditions = conditionsOf(converter);
  const draw = () => Object.fromEntries(conditions.map(({ name, at }) => [name, at(random.uniform())]));
  return profileThrough(converter, Array.from({ length: rows }, draw), interval);
}

/** One built converter: its components, and its non-ideal effects if it has any. */
export function randomBuild(
  { components, ranges, hardware }: AnyConverter,
  random: Random,
): Pick<Episode, "scale" | "hardware"> {
  // Sorted, so that the order in which a file lists the components changes nothing.
  const names = Object.keys(components).sort();
  const scale = Object.fromEntries(
    names.map((name) => [name, 1 + random.uniform(-ranges.components, ranges.components)]),
  );
  return { scale, ...(hardware && { hardware: effectsOf(hardware, random) }) };
}

/** The points of s1. For the built-in DC-DC converters: vin 120 → 100 → 130 V, then a load half as heavy again. */
function nominalSteps(converter: AnyConverter): Record<string, number>[] {
  if (isInverter(converter)) {
    const name = referenceName(converter);
    const rated = converter.nominal[name] ?? 0;
    const [[least], [, ahead], [, lightest]] = [
      converter.ranges[name] ?? [rated / 2],
      converter.ranges[`${name}Q`] ?? [0, 0],
      converter.ranges.R ?? [],
    ];
    const unloaded: Record<string, number> = lightest === undefined ? {} : { R: lightest };
    return [{}, { [name]: (least + rated) / 2, ...unloaded }, { [name]: least }, { [`${name}Q`]: ahead }];
  }
  const {
    nominal: { vin, R, P },
    ranges,
  } = converter;
  const low = Math.max((vin * 100) / 120, Math.min(vin, ranges.vin[0]));
  const high = Math.min((vin * 130) / 120, Math.max(vin, ranges.vin[1]));
  const heavy = Math.max((R * 2) / 3, Math.min(R, ranges.R[0]));
  const [least, most] = ranges.P ?? [0, 0];
  const stronger = Math.min(Math.max(1.5 * (P || (most || least) / 2), least), most);
  return [{}, { vin: low }, { vin: high }, { vin: high, R: heavy, P: stronger }];
}

/** The steps come after 2, 3 and 4 intervals. */
export const nominalProfile = (converter: AnyConverter, interval: number): Profile => ({
  ...profileThrough(converter, nominalSteps(converter), interval),
  t: [0, 2, 3, 4].map((n) => n * interval),
});

/** The grid's voltage in a sag, as a share of the nominal one. */
export const SAG = 0.7;

function sagProfile(converter: AnyConverter, interval: number): Profile {
  const [vin, ...others] = conditionsOf(converter);
  const grid = others.find(({ name }) => name === "vg");
  return profileThrough(
    converter,
    [{}, grid ? { vg: SAG * grid.nominal } : { vin: vin.range[0] }, {}],
    interval,
  );
}

interface Plan {
  /** Its length, in intervals. */
  intervals?: number;
  start?: "cold";
  profile(converter: AnyConverter, interval: number, rows: number, seed: number): Profile;
}

function scenario(name: string, plan: Plan) {
  return (options: ScenarioOptions = {}): ((converter: AnyConverter) => Episode) => {
    if (Object.hasOwn(options ?? {}, "states"))
      throw new InputError(`call the scenario first: pass scenarios.${name}()`);
    const {
      seed,
      duration: given,
      start = plan.start ?? "steady",
    } = validate(optionsSchema, options, `scenario ${name}`);
    return (converter) => {
      if (!converter?.ranges) throw new InputError(`scenario ${name} needs a converter`);
      const { holdSteps } = modelOf(Object.isFrozen(converter) ? converter : parseConverter(converter));
      const interval = holdSteps * converter.period;
      const duration = given ?? (plan.intervals ?? 10) * interval;
      return {
        name,
        duration,
        start,
        profile: plan.profile(converter, interval, Math.ceil(stepsIn(converter, duration) / holdSteps), seed),
        ...(name === "s3" && randomBuild(converter, new Random("s3", seed))),
        ...(converter.hardware && { noiseSeed: seed }),
      };
    };
  };
}

const held: Plan["profile"] = (converter) => profileThrough(converter, [{}], 0);
const drawn: Plan["profile"] = (converter, interval, rows, seed) =>
  randomProfile(converter, new Random("s2", seed), rows, interval);

export const scenarios = {
  /** The nominal point, held. */
  steady: scenario("steady", { profile: held }),
  /** Nominal components. For a DC-DC converter two steps of vin, then one of the load; for an inverter, steps of its reference. */
  s1: scenario("s1", { profile: nominalProfile }),
  /** The operating point drawn anew from the converter's ranges, ten times a run. */
  s2: scenario("s2", { profile: drawn }),
  /** s2 of the same seed, with every component off its nominal value. */
  s3: scenario("s3", { profile: drawn }),
  /** The grid falls to 70% for a third of the run. Where there is no grid, vin falls to the low end of its range. */
  sag: scenario("sag", { profile: sagProfile, intervals: 3 }),
  /** The nominal point, from no current and empty capacitors. */
  startup: scenario("startup", { profile: held, intervals: 2, start: "cold" }),
};
