import type { Interval } from "@fcsmpc/expert";
import type { Condition } from "@fcsmpc/expert/internal";

/** The greatest of 1, 2, 5, 10, 20… (or a tenth of those, and so on) that is at most `value`. */
export function roundStep(value: number): number {
  const decade = 10 ** Math.floor(Math.log10(value));
  return decade * ([5, 2].find((factor) => factor * decade <= value) ?? 1);
}

/** Drops the noise that sums of decimals gather. */
export const tidy = (value: number, digits = 10): number => Number(value.toPrecision(digits));

export const ascending = (...values: number[]): number[] => [...new Set(values)].sort((a, b) => a - b);

/** The multiples of `step` in an interval. */
export function multiples([low, high]: Interval, step: number): number[] {
  const [first, last] = [Math.ceil(tidy(low / step)), Math.floor(tidy(high / step))];
  return Array.from({ length: last - first + 1 }, (_, i) => tidy((first + i) * step));
}

/** A range that holds the nominal value, and is wide enough to slide and step in. `size` stands in for a nominal 0. */
export function roomOf({ range: [low, high], nominal, isClamped }: Condition, size = 1): Interval {
  const margin = isClamped ? 0 : 0.1 * Math.abs(nominal || size);
  return [Math.min(low, tidy(nominal - margin)), Math.max(high, tidy(nominal + margin))];
}

const STOPS = 50;

/** Round values for a slider over a range: evenly spaced, or by ratio where it spans decades. */
export function stopsOver([low, high]: Interval, nominal: number): number[] {
  const between =
    low > 0 && high > 20 * low
      ? Array.from({ length: STOPS }, (_, i) => tidy(low * (high / low) ** (i / STOPS), 2))
      : multiples([low, high], roundStep((high - low) / STOPS));
  return ascending(low, nominal, high, ...between.filter((value) => value > low && value < high));
}
