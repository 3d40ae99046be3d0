import type { Interval, Sums } from "@fcsmpc/core-as";

/**
 * The one rule for a current violation at the samples: how far a run left the safe interval, in A. It is above 0 exactly if the run had
 * a violation. Further currents have intervals of their own, which only the count of violations knows.
 */
export const currentExcess = (
  [low, high]: Interval,
  {
    violations,
    lowestCurrent,
    highestCurrent,
  }: Pick<Sums, "violations" | "lowestCurrent" | "highestCurrent">,
): number => (violations > 0 ? Math.max(highestCurrent - high, low - lowestCurrent, Number.MIN_VALUE) : 0);
