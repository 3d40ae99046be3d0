import type { Interval } from "@fcsmpc/core-as";

/** The inputs and set-points that a converter may have. Those of vectors are peak values of a phase. */
export const UNITS = {
  vin: "V",
  iref: "A",
  irefQ: "A",
  vref: "V",
  vrefQ: "V",
  vg: "V",
  R: "Ω",
  P: "W",
  frequency: "Hz",
} as const;
export type ConditionName = keyof typeof UNITS;

/**
 * The inputs and set-points over time: a column each, in SI units. A DC-DC converter needs `R`, `io` or `P`.
 * An inverter takes the keys of its `nominal`, and one that is left out stays nominal.
 */
export interface Profile {
  /** From the start of the run. It never falls; a repeated time is a step. */
  t: ArrayLike<number>;
  vin: ArrayLike<number>;
  /** A resistive load. Infinity is no load. */
  R?: ArrayLike<number>;
  /** A load that takes this power, or feeds it back if it is negative. It may stand beside `R` or `io`. */
  P?: ArrayLike<number>;
  /** A load that draws this current. */
  io?: ArrayLike<number>;
  /** An inverter's set-points and source. */
  iref?: ArrayLike<number>;
  irefQ?: ArrayLike<number>;
  vref?: ArrayLike<number>;
  vrefQ?: ArrayLike<number>;
  vg?: ArrayLike<number>;
  frequency?: ArrayLike<number>;
  /** Whether values run linearly from row to row. By default they hold until the next row. */
  interpolate?: boolean;
}

/** An input or a set-point: a key of `nominal` and `ranges`, and a column of a scenario. */
export interface Condition {
  name: ConditionName;
  unit: "V" | "A" | "Ω" | "W" | "Hz";
  nominal: number;
  range: Interval;
  /** The value at a share of the range, from 0 to 1. */
  at(share: number): number;
}

/** A converter's conditions, each spread evenly over its range. */
export function conditionsIn(converter: {
  nominal: Partial<Record<ConditionName, number>>;
  ranges: Partial<Record<ConditionName, Interval>>;
}): Condition[] {
  return (Object.keys(UNITS) as ConditionName[]).flatMap((name) => {
    const nominal = converter.nominal[name];
    if (nominal === undefined) return [];
    const [low, high] = converter.ranges[name] ?? [nominal, nominal];
    return {
      name,
      unit: UNITS[name],
      nominal,
      range: [low, high] as const,
      at: (share: number) => low + (high - low) * share,
    };
  });
}

export const isVarying = ({ range }: Condition): boolean => range[0] < range[1];

/** Each combination of the ends of these ranges. */
export const cornersOf = (conditions: readonly Condition[]): Record<string, number>[] =>
  conditions.reduce<Record<string, number>[]>(
    (corners, { name, range }) =>
      corners.flatMap((corner) => range.map((end) => ({ ...corner, [name]: end }))),
    [{}],
  );
