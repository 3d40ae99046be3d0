import { mean, sum } from "@fcsmpc/expert/internal";

/** A mean over seeds, with its 95% confidence interval. */
export interface Estimate {
  mean: number;
  low: number;
  high: number;
}

/** The 97.5% points of Student's t, for 1 to 19 degrees of freedom. */
const T = [
  12.706, 4.303, 3.182, 2.776, 2.571, 2.447, 2.365, 2.306, 2.262, 2.228, 2.201, 2.179, 2.16, 2.145, 2.131,
  2.12, 2.11, 2.101, 2.093,
];

export const MOST_SEEDS = T.length + 1;

export function deviation(values: readonly number[]): number {
  const centre = mean(values);
  return Math.sqrt(sum(values.map((value) => (value - centre) * (value - centre))) / (values.length - 1));
}

/** Undefined if any value is missing, as a mean of the rest would flatter. One value has no spread. */
export function estimate(values: readonly (number | null | undefined)[]): Estimate | undefined {
  if (values.length === 0 || !values.every((value): value is number => Number.isFinite(value)))
    return undefined;
  const centre = mean(values);
  const half = values.length > 1 ? (T[values.length - 2] * deviation(values)) / Math.sqrt(values.length) : 0;
  return { mean: centre, low: centre - half, high: centre + half };
}

/** For ratios: the geometric mean, with the interval of the logarithms. */
export function estimateRatio(ratios: readonly number[]): Estimate | undefined {
  const logarithm = estimate(ratios.map(Math.log));
  return (
    logarithm && {
      mean: Math.exp(logarithm.mean),
      low: Math.exp(logarithm.low),
      high: Math.exp(logarithm.high),
    }
  );
}

/** The share of the counts on the diagonal. */
export function accuracyOf(confusion: readonly number[][]): number {
  return sum(confusion.map((row, i) => row[i])) / sum(confusion.flat());
}
