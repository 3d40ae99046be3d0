import { sampleCount, type TimeRange, type WaveformData } from "./data.js";

const FEWEST_PERIODS = 4;

export const fullRange = (data: WaveformData): TimeRange => [0, Math.max(sampleCount(data), 1) * data.period];

/** The nearest range that lies within the data, or undefined if that is all of it. */
export function confine([from, to]: TimeRange, data: WaveformData): TimeRange | undefined {
  const [, end] = fullRange(data);
  const span = Math.max(to - from, FEWEST_PERIODS * data.period);
  if (span > end - data.period / 2) return undefined;
  const start = Math.min(Math.max((from + to - span) / 2, 0), end - span);
  return [start, start + span];
}

/** The part of a range between two fractions of it. Fractions outside [0, 1] pan or zoom out. */
export const part = ([from, to]: TimeRange, left: number, right: number): TimeRange => [
  from + left * (to - from),
  from + right * (to - from),
];

/** Writes a time in ms, with just the decimals that tell apart times `step` apart. Both are in s. */
export function milliseconds(time: number, step: number): string {
  const decimals = String(Number((step * 1e3).toFixed(6))).split(".")[1]?.length ?? 0;
  return (time * 1e3).toFixed(decimals);
}
