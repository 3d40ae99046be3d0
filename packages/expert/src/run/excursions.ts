// Where a run goes that its policy never saw, or that the model does not describe.
import type { Interval, Recorded } from "@fcsmpc/core-as";
import { type AnyConverter, signalNames } from "../describe/converter.js";
import { type Excursion, FENCE_SLACK, type Fence } from "../model/fence.js";

export function trainingFences(
  converter: AnyConverter,
  trained: Readonly<Record<string, Interval>> = {},
): Fence[] {
  const names = signalNames(converter);
  return Object.entries(trained).flatMap(([name, [low, high]]): Fence[] => {
    const index = names.indexOf(name);
    const slack = FENCE_SLACK * (high - low) + 1e-6 * Math.abs(high);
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
