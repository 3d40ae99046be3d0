import type { Interval } from "@fcsmpc/core-as";
import * as z from "zod/mini";
import { between, defined, intervalOf } from "../input/validate.js";
import type { Draws } from "../math/random.js";

/** The non-ideal effects, with the unit and the range of each. docs/hardware.md says what they do. */
export const EFFECTS = {
  windingResistance: ["Ω", 0, 1e3],
  switchResistance: ["Ω", 0, 1e3],
  esr: ["Ω", 0, 1e3],
  switchingEnergy: ["J", 0, 1e3],
  deadTime: ["s", 0, 1],
  currentNoise: ["A", 0, 1e4],
  voltageNoise: ["V", 0, 1e4],
  currentOffset: ["A", -1e4, 1e4],
  voltageOffset: ["V", -1e4, 1e4],
  adcBits: ["", 0, 32],
  delay: ["", 0, 1],
  angleError: ["rad", -1, 1],
  fluxError: ["", -0.9, 1],
  inductanceError: ["", -0.9, 1],
  resistanceError: ["", -0.9, 3],
} as const;

export type Effect = keyof typeof EFFECTS;

/** Only a machine has these. A run has them only where they are set, so that other runs keep their draws and their files. */
export const MACHINE_EFFECTS = ["angleError", "fluxError", "inductanceError", "resistanceError"] as const;

/** The effects of one run. Left out is 0, which is off. */
export type Effects = { readonly [Name in Effect]?: number };

/** Each effect as a value, or as the interval that random episodes draw it from. */
export type Hardware = { readonly [Name in Effect]?: number | Interval };

const NAMES = Object.keys(EFFECTS) as Effect[];
const isCounted = (name: Effect): boolean => name === "adcBits" || name === "delay";

export const byEffect = <T>(make: (name: Effect) => T) =>
  Object.fromEntries(NAMES.map((name) => [name, make(name)])) as Record<Effect, T>;

const valueSchema = (name: Effect) =>
  between(EFFECTS[name][1], EFFECTS[name][2]).check(
    z.refine((value) => !isCounted(name) || Number.isInteger(value), "must be a whole number"),
  );

export const effectsSchema = z.strictObject(byEffect((name) => z.optional(valueSchema(name))));

export const hardwareSchema = z.strictObject(
  byEffect((name) => {
    const [unit, least, most] = EFFECTS[name];
    const message = `must be a ${isCounted(name) ? "whole " : ""}number from ${least} to ${`${most} ${unit}`.trim()}, or [low, high] within that`;
    const ends = z
      .unknown()
      .check(
        z.refine(
          (value) => z.union([valueSchema(name), intervalOf(valueSchema(name))]).safeParse(value).success,
          message,
        ),
      );
    return z.optional(ends as z.ZodMiniType<number | Interval>);
  }),
);

/** An effect's interval, which may be a point. */
export const spanOf = (value: number | Interval = 0): Interval =>
  typeof value === "number" ? [value, value] : value;

/** The middle of each effect's interval, or with `random` a draw from it. */
export function effectsOf(hardware: Hardware = {}, random?: Draws): Required<Effects> {
  const effects = byEffect((name) => {
    const [low, high] = spanOf(hardware[name]);
    if (hardware[name] === undefined && MACHINE_EFFECTS.some((each) => each === name)) return undefined;
    if (isCounted(name)) return random ? low + random.below(high - low + 1) : Math.round((low + high) / 2);
    return random ? random.uniform(low, high) : (low + high) / 2;
  });
  return defined(effects) as Required<Effects>;
}

/** Whether a run that draws no effects of its own applies each decision a period late. */
export const hasDelay = (hardware?: Hardware): boolean => effectsOf(hardware).delay === 1;
