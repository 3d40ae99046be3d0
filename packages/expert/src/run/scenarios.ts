import { InputError } from "@fcsmpc/core-as";
import * as z from "zod/mini";
import {
  type AnyConverter,
  checkedConverter,
  componentNames,
  conditionsOf,
  modelOf,
} from "../describe/converter.js";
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

/** A profile of all conditions, drawn in to what the converter can reach. */
export const withinEnvelope = (converter: AnyConverter, profile: Profile): Profile =>
  modelOf(converter).withinEnvelope?.(profile) ?? profile;

/** A profile that holds each point for `interval` seconds. What a point leaves out is nominal. */
export function profileThrough(
  converter: AnyConverter,
  points: readonly Readonly<Record<string, number>>[],
  interval: number,
): Profile {
  const { conditions, disturbances = [] } = modelOf(converter);
  const named = disturbances.filter(({ name }) => points.some((point) => name in point));
  const columns = [...conditions, ...named].map(({ name, nominal }) => [
    name,
    points.map((point) => point[name] ?? nominal),
  ]);
  return withinEnvelope(converter, {
    t: points.map((_, row) => row * interval),
    ...Object.fromEntries(columns),
  });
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
export function randomBuild(converter: AnyConverter, random: Draws): Pick<Episode, "scale" | "hardware"> {
  const { ranges, hardware } = converter;
  const scale = Object.fromEntries(
    componentNames(converter).map((name) => [
      name,
      1 + random.uniform(-ranges.components, ranges.components),
    ]),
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

/** The jump of the grid's phase, in radians: 20°. */
const JUMP = Math.PI / 9;

type Points = Record<string, number>[];

function sagPoints(converter: AnyConverter): Points {
  const { conditions, disturbances = [] } = modelOf(converter);
  const [grid, unbalance] = [
    conditions.find(({ name }) => name === "vg"),
    disturbances.find(({ name }) => name === "unbalance"),
  ];
  if (!grid) return [{}, { vin: conditions[0].range[0] }, {}];
  // What one phase loses, each of the three sequences has a third of.
  const lost = (1 - SAG) / 3;
  const ofOnePhase = unbalance && {
    vg: (1 - lost) * grid.nominal,
    unbalance: (lost + unbalance.nominal) / (1 - lost),
  };
  return [{}, { vg: SAG * grid.nominal }, {}, ...(ofOnePhase ? [ofOnePhase, {}] : [])];
}

function jumpPoints(converter: AnyConverter): Points {
  if (modelOf(converter).columns.includes("phase")) return [{}, { phase: JUMP }, {}];
  throw new InputError(
    `the scenario jump needs an inverter whose config has the key grid, and ${converter.name} is none`,
  );
}

interface Shape {
  /** Its length, in intervals. */
  intervals?(converter: AnyConverter): number;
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
        given ??
        (shape.intervals?.(converter) ?? 10) * interval +
          (shape.start ? slewSteps(true) * converter.period : 0);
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

const manoeuvre =
  (name: "step" | "ramp" | "reversal") =>
  (converter: AnyConverter): Points => {
    const points = modelOf(converter).manoeuvres?.[name];
    if (!points) throw new InputError(`the scenario ${name} needs a machine, and ${converter.name} has none`);
    return points;
  };

const through = (pointsOf: (converter: AnyConverter) => Points, more?: Partial<Profile>): Shape => ({
  intervals: (converter) => pointsOf(converter).length,
  profile: (converter, interval) => ({
    ...profileThrough(converter, pointsOf(converter), interval),
    ...more,
  }),
});

export const scenarios = {
  /** The nominal point, held. */
  steady: scenario("steady", { profile: held }),
  /** Nominal components. For a DC-DC converter two steps of vin, then one of the load; for an inverter, steps of its reference. */
  s1: scenario("s1", { profile: nominalProfile }),
  /** The operating point drawn anew from the converter's ranges, ten times a run. */
  s2: scenario("s2", { profile: drawn }),
  /** s2 of the same seed, with every component off its nominal value. */
  s3: scenario("s3", { profile: drawn }),
  /** The grid falls to 70% for a while, and with `grid` then one phase does. Where there is no grid, vin falls to the low end of its range. */
  sag: scenario("sag", through(sagPoints)),
  /** With `grid`: its phase jumps ahead by 20°, and back. */
  jump: scenario("jump", through(jumpPoints)),
  /** For a drive: the torque steps from none to the nominal one, and then to the low end of its range. */
  step: scenario("step", through(manoeuvre("step"))),
  /** Its speed runs evenly through its whole range, under the nominal torque. */
  ramp: scenario("ramp", through(manoeuvre("ramp"), { interpolate: true })),
  /** Its speed reverses under the nominal torque, and comes back. */
  reversal: scenario("reversal", through(manoeuvre("reversal"))),
  /** The nominal point, from no current and empty capacitors. */
  startup: scenario("startup", { profile: held, intervals: () => 2, start: "cold" }),
};
