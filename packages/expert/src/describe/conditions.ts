import type { Interval } from "@fcsmpc/core-as";
import { type AnyConverter, isInverter } from "./converter.js";
import { NO_LOAD } from "./dc/converter.js";
import { type ConditionName, UNITS } from "./three-phase/inverter.js";

/** An input or a set-point: a key of `nominal` and `ranges`, and a column of a scenario. */
export interface Condition {
  name: ConditionName;
  unit: "V" | "A" | "Ω" | "W" | "Hz";
  nominal: number;
  range: Interval;
  /** The value at a share of the range, from 0 to 1. */
  at(share: number): number;
}

export function conditionsOf(converter: AnyConverter): Condition[] {
  const nominals: Partial<Record<ConditionName, number>> = converter.nominal;
  const ranges: Partial<Record<ConditionName, Interval>> = converter.ranges;
  return (Object.keys(UNITS) as ConditionName[]).flatMap((name) => {
    const nominal = nominals[name];
    if (nominal === undefined) return [];
    const [low, high] = ranges[name] ?? [nominal, nominal];
    // A constant power may be the whole load.
    if (name === "R" && ranges.P && Math.min(nominal, low) >= NO_LOAD) return [];
    // An inverter's load may range up to none, so it is spread by its conductance.
    const at =
      name === "R" && isInverter(converter)
        ? (share: number) => 1 / (1 / low + (1 / high - 1 / low) * share)
        : (share: number) => low + (high - low) * share;
    return { name, unit: UNITS[name], nominal, range: [low, high] as const, at };
  });
}

/** Those that have a range to move in. */
export const varyingConditions = (converter: AnyConverter): Condition[] =>
  conditionsOf(converter).filter(({ range }) => range[0] < range[1]);

/** Each combination of the ends of these ranges. */
export const cornersOf = (conditions: readonly Condition[]): Record<string, number>[] =>
  conditions.reduce<Record<string, number>[]>(
    (corners, { name, range }) =>
      corners.flatMap((corner) => range.map((end) => ({ ...corner, [name]: end }))),
    [{}],
  );
