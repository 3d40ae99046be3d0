import { InputError } from "@fcsmpc/core-as";
import * as z from "zod/mini";
import { type AnyConverter, checkedConverter, conditionsOf, modelOf } from "../describe/converter.js";
import { seedSchema, validate } from "../input/validate.js";
import { type Draws, Random } from "../math/random.js";
import type { Profile } from "../model/conditions.js";
import { effectsOf } from "../model/hardware.js";
import { type Episode, stepsIn } from "./episode.js";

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
  random: Draws,
): Pick<Episode, "scale" | "hardware"> {
  // Sorted, so that the order in which a file lists the components changes nothing.
  const names = Object.keys(components).sort();
  const scale = Object.fromEntries(
    names.map((name) => [name, 1 + random.uniform(-ranges.components, ranges.components)]),
  );
  return { scale, ...(hardware && { hardware: effectsOf(hardware, random) }) };
}

/** The steps come after 2, 3 and 4 intervals. */
export const nominalProfile = (converter: AnyConverter, interval: number): Profile => ({
  ...profileThrough(converter, modelOf(converter).nominalSteps(), interval),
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

interface Shape {
  /** Its length, in intervals. */
  intervals?: number;
  start?: "cold";
  profile(converter: AnyConverter, interval: number, rows: number, seed: number): Profile;
}

function scenario(name: string, shape: Shape) {
  return (options: ScenarioOptions = {}): ((converter: AnyConverter) => Episode) => {
    if (Object.hasOwn(options ?? {}, "states"))
      throw new InputError(`call the scenario first: pass scenarios.${name}()`);
    const {
      seed,
      duration: given,
      start = shape.start ?? "steady",
    } = validate(optionsSchema, options, `scenario ${name}`);
    return (unchecked) => {
      if (!unchecked?.ranges) throw new InputError(`scenario ${name} needs a converter`);
      const converter = Object.isFrozen(unchecked) ? unchecked : checkedConverter(unchecked);
      const { holdSteps, slewSteps } = modelOf(converter);
      const interval = holdSteps * converter.period;
      const duration =
        given ?? (shape.intervals ?? 10) * interval + (shape.start ? slewSteps(true) * converter.period : 0);
      return {
        name,
        duration,
        start,
        profile: shape.profile(
          converter,
          interval,
          Math.ceil(stepsIn(converter, duration) / holdSteps),
          seed,
        ),
        ...(name === "s3" && randomBuild(converter, new Random("s3", seed))),
        ...(converter.hardware && { noiseSeed: seed }),
      };
    };
  };
}

const held: Shape["profile"] = (converter) => profileThrough(converter, [{}], 0);
const drawn: Shape["profile"] = (converter, interval, rows, seed) =>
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
