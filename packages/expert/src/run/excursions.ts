// Where a run goes that its policy never saw, or that the model does not describe.
import type { Interval, Recorded } from "@fcsmpc/core-as";
import { type AnyConverter, isInverter, signalNames } from "../describe/converter.js";
import { type Converter, rolesOf } from "../describe/dc/converter.js";
import { coefficientsOf, targetsOf } from "../describe/dc/matrices.js";

export interface Excursion {
  /** "training": outside the policy's training data. "model": a real converter's diodes would clamp here. */
  from: "training" | "model";
  /** Such as "vin above 140" or "vCf above vo". */
  condition: string;
  samples: number;
  /** In s. */
  firstTime: number;
}

/** A run is outside while the feature `above`, less the feature `below`, passes `bound`. One that is left out is 0. */
export interface Fence extends Pick<Excursion, "from" | "condition"> {
  above?: number;
  below?: number;
  bound: number;
}

/** Ripple at an edge is no excursion: this share of the range, or of vref, is allowed for. */
const TOLERANCE = 0.02;

/** Each flying capacitor's voltage lies above that of the one below it, or 0, and below that of the one above it, or its rail. */
function modelFences(converter: Converter): Fence[] {
  const names = signalNames(converter);
  const n = converter.states.length;
  const isSwitched = (index: number): boolean =>
    new Set(converter.modes.map((mode) => String(coefficientsOf(converter, mode)[index]))).size > 1;
  // A flying capacitor is switched, and holds a part of a rail. A filter's or a SEPIC's is no such.
  const inner = targetsOf(converter)
    .map((target, index) => ({ ...target, index }))
    .filter(({ index, constant, perVin }) => {
      const share = constant / converter.vref + perVin;
      return converter.states[index].unit === "V" && share > 0 && share < 1 && isSwitched(index);
    });
  const ladders = [
    [
      ...inner
        .filter(({ perVin }) => perVin === 0)
        .sort((a, b) => a.constant - b.constant)
        .map(({ index }) => index),
      rolesOf(converter).output,
    ],
    [
      ...inner
        .filter(({ perVin }) => perVin !== 0)
        .sort((a, b) => a.perVin - b.perVin)
        .map(({ index }) => index),
      n + 1,
    ],
  ];
  const shared = { from: "model" as const, bound: TOLERANCE * converter.vref };
  return ladders
    .filter((ladder) => ladder.length > 1)
    .flatMap((ladder) =>
      ladder.map((index, rung) =>
        rung === 0
          ? { ...shared, condition: `${names[index]} below 0`, below: index }
          : {
              ...shared,
              condition: `${names[ladder[rung - 1]]} above ${names[index]}`,
              above: ladder[rung - 1],
              below: index,
            },
      ),
    );
}

export function trainingFences(
  converter: AnyConverter,
  trained: Readonly<Record<string, Interval>> = {},
): Fence[] {
  const names = signalNames(converter);
  return Object.entries(trained).flatMap(([name, [low, high]]): Fence[] => {
    const index = names.indexOf(name);
    const slack = TOLERANCE * (high - low) + 1e-6 * Math.abs(high);
    return [
      {
        from: "training",
        condition: `${name} below ${Number(low.toPrecision(3))}`,
        below: index,
        bound: slack - low,
      },
      {
        from: "training",
        condition: `${name} above ${Number(high.toPrecision(3))}`,
        above: index,
        bound: high + slack,
      },
    ];
  });
}

export const fencesOf = (converter: AnyConverter, trained?: Readonly<Record<string, Interval>>): Fence[] => [
  ...(isInverter(converter) ? [] : modelFences(converter)),
  ...trainingFences(converter, trained),
];

/** Whether the features that start at `first` lie beyond a fence. */
export const isOutside = ({ above, below, bound }: Fence, features: ArrayLike<number>, first = 0): boolean =>
  (above === undefined ? 0 : features[first + above]) - (below === undefined ? 0 : features[first + below]) >
  bound;

/** Adds a chunk's samples outside the fences to `found`. `extremes` spare it the fences that the chunk never came near. */
export function findExcursions(
  fences: readonly Fence[],
  { features, modes, extremes }: Recorded,
  firstStep: number,
  period: number,
  found: Map<Fence, Excursion>,
): void {
  const width = features.length / modes.length;
  for (const fence of fences) {
    const { from, condition, above, below, bound } = fence;
    if (
      (above === undefined ? 0 : extremes.highest[above]) -
        (below === undefined ? 0 : extremes.lowest[below]) <=
      bound
    )
      continue;
    for (let row = 0; row < modes.length; row++) {
      if (!isOutside(fence, features, row * width)) continue;
      const excursion = found.get(fence) ?? {
        from,
        condition,
        samples: 0,
        firstTime: Number(((firstStep + row) * period).toPrecision(12)),
      };
      excursion.samples++;
      found.set(fence, excursion);
    }
  }
}
