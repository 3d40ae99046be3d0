import { InputError } from "@fcsmpc/core-as";
import * as z from "zod/mini";
import type { Converter } from "../converter/converter.js";
import { effectsOf } from "../hardware/hardware.js";
import { Random } from "../random.js";
import { seedSchema, validate } from "../validate.js";
import { type Episode, type Profile, stepsIn } from "./episode.js";

export interface ScenarioOptions {
  /** Default 0. In steady and s1 it seeds only the sensors' noise. */
  seed?: number;
  /** In s. By default 50,000 periods, which is 1 s at 20 µs. */
  duration?: number;
  start?: "steady" | "cold";
}

const optionsSchema = z.strictObject({
  seed: z._default(seedSchema, 0),
  duration: z.optional(z.number().check(z.positive())),
  start: z._default(z.enum(["steady", "cold"]), "steady"),
});

/** The periods between changes: 0.1 s at 20 µs. Counting periods lets the scenarios suit any converter. */
const INTERVAL = 5000;

/** `rows` operating points, each of which holds for `interval` seconds. */
export function randomProfile(
  { ranges }: Converter,
  random: Random,
  rows: number,
  interval: number,
): Profile {
  const points = Array.from({ length: rows }, () => [
    random.uniform(...ranges.vin),
    random.uniform(...ranges.R),
  ]);
  return {
    t: points.map((_, row) => row * interval),
    vin: points.map(([vin]) => vin),
    R: points.map(([, R]) => R),
  };
}

/** One built converter: its components, and its non-ideal effects if it has any. */
export function randomBuild(
  { components, ranges, hardware }: Converter,
  random: Random,
): Pick<Episode, "scale" | "hardware"> {
  // Sorted, so that the order in which a file lists the components changes nothing.
  const names = Object.keys(components).sort();
  const scale = Object.fromEntries(
    names.map((name) => [name, 1 + random.uniform(-ranges.components, ranges.components)]),
  );
  return { scale, ...(hardware && { hardware: effectsOf(hardware, random) }) };
}

/** For the built-in converters: vin 120 → 100 → 130 V, then a load half as heavy again. */
export function nominalProfile({ nominal, ranges }: Converter, interval: number): Profile {
  const { vin, R } = nominal;
  const low = Math.max((vin * 100) / 120, Math.min(vin, ranges.vin[0]));
  const high = Math.min((vin * 130) / 120, Math.max(vin, ranges.vin[1]));
  const heavy = Math.max((R * 2) / 3, Math.min(R, ranges.R[0]));
  return { t: [0, 2, 3, 4].map((n) => n * interval), vin: [vin, low, high, high], R: [R, R, R, heavy] };
}

function scenario(name: "steady" | "s1" | "s2" | "s3") {
  return (options: ScenarioOptions = {}): ((converter: Converter) => Episode) => {
    if (Object.hasOwn(options ?? {}, "modes"))
      throw new InputError(`call the scenario first: pass scenarios.${name}()`);
    const { seed, duration: given, start } = validate(optionsSchema, options, `scenario ${name}`);
    return (converter) => {
      if (!converter?.ranges) throw new InputError(`scenario ${name} needs a converter`);
      const interval = INTERVAL * converter.period;
      const duration = given ?? 10 * interval;
      const rows = Math.ceil(stepsIn(converter, duration) / INTERVAL);
      const { vin, R } = converter.nominal;
      const profile =
        name === "steady"
          ? { t: [0], vin: [vin], R: [R] }
          : name === "s1"
            ? nominalProfile(converter, interval)
            : randomProfile(converter, new Random("s2", seed), rows, interval);
      return {
        name,
        duration,
        start,
        profile,
        ...(name === "s3" && randomBuild(converter, new Random("s3", seed))),
        ...(converter.hardware && { noiseSeed: seed }),
      };
    };
  };
}

export const scenarios = {
  /** The nominal point, held. */
  steady: scenario("steady"),
  /** Nominal components; two steps of vin, then one of the load. */
  s1: scenario("s1"),
  /** vin and the load drawn anew from the converter's ranges, ten times a run. */
  s2: scenario("s2"),
  /** s2 of the same seed, with every component off its nominal value. */
  s3: scenario("s3"),
};
