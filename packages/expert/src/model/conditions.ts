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
  gridInductance: "H",
  torque: "Nm",
  speed: "rad/s",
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
  /** An inverter's set-points and source. A DC-DC converter with `ranges.vref` takes `vref`. */
  iref?: ArrayLike<number>;
  irefQ?: ArrayLike<number>;
  vref?: ArrayLike<number>;
  vrefQ?: ArrayLike<number>;
  vg?: ArrayLike<number>;
  frequency?: ArrayLike<number>;
  /** With `grid`: its inductance, its negative sequence as a share of vg, and its phase in radians. */
  gridInductance?: ArrayLike<number>;
  unbalance?: ArrayLike<number>;
  phase?: ArrayLike<number>;
  /** A drive's, in N·m and mechanical rad/s. */
  torque?: ArrayLike<number>;
  speed?: ArrayLike<number>;
  /** Whether values run linearly from row to row. By default they hold until the next row. */
  interpolate?: boolean;
}

/** An input or a set-point: a key of `nominal` and `ranges`, and a column of a scenario. */
export interface Condition {
  name: ConditionName;
  unit: "V" | "A" | "Ω" | "W" | "Hz" | "H" | "Nm" | "rad/s";
  nominal: number;
  range: Interval;
  /** Whether a value outside the range counts as its nearer end. */
  isClamped?: boolean;
  /** The value at a share of the range, from 0 to 1. */
  at(share: number): number;
}

/** An input that a scenario may change, and that has no range for training to draw from. */
export interface Disturbance {
  name: "unbalance" | "phase";
  nominal: number;
}

/** A resistance that stands for no load, in Ω. */
export const NO_LOAD = 1e12;

/** Whether a load's range reaches from a resistance to none. */
export const isOpenEnded = ([low, high]: Interval): boolean => low < high && high >= NO_LOAD;

/** A converter's conditions, each spread evenly over its range. A load that may be absent is spread by its current. */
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
      at: (share: number) =>
        isOpenEnded([low, high]) ? Math.min(low / (1 - share), high) : low + (high - low) * share,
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

/** The points from which a load is unplugged: the heaviest one, at each corner of the other conditions. */
export function unpluggings(
  conditions: readonly Condition[],
): Record<"loaded" | "unloaded", Record<string, number>>[] {
  const [R, P] = ["R", "P"].map((load) => conditions.find(({ name }) => name === load));
  return cornersOf(conditions.filter((each) => isVarying(each) && each !== R && each !== P)).map(
    (corner) => ({
      loaded: { ...corner, ...(R && { R: R.range[0] }), ...(P && { P: P.range[1] }) },
      unloaded: { ...corner, R: NO_LOAD, P: 0 },
    }),
  );
}
