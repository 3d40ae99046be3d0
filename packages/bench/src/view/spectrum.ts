import FFT from "fft.js";

/** Points for each sample. Fewer would fold the corners between the samples back into the spectrum. */
const OVERSAMPLING = 4;

/** Whole cycles of the fundamental. Both `start` and a cycle's length count samples, and need not be whole. */
export interface Cycles {
  start: number;
  length: number;
  count: number;
}

/**
 * The spectrum of a vector whose samples are joined by straight lines, up to half the sampling rate.
 * Entry k lies at k / count times the fundamental's frequency. It is the rms of that component over the
 * three phases, in % of the fundamental's. Undefined if the samples end too soon, or have no fundamental.
 */
export function spectrumOf(
  alpha: ArrayLike<number>,
  beta: ArrayLike<number>,
  { start, length, count }: Cycles,
): number[] | undefined {
  const span = length * count;
  if (Math.ceil(start + span) >= alpha.length) return undefined;
  const size = 2 ** Math.ceil(Math.log2(OVERSAMPLING * span));
  const points = new Float64Array(2 * size).map((_, i) => {
    const [values, at] = [i % 2 ? beta : alpha, start + (span * (i >> 1)) / size];
    const before = Math.floor(at);
    return values[before] + (at - before) * (values[before + 1] - values[before]);
  });
  const bins = new Float64Array(2 * size);
  new FFT(size).transform(bins, points);
  const square = (k: number): number => bins[2 * k] ** 2 + bins[2 * k + 1] ** 2;
  // The positive and the negative sequence.
  const amplitude = (k: number): number => Math.sqrt(square(k) + (k > 0 ? square(size - k) : 0));
  const fundamental = amplitude(count);
  if (!(fundamental > 0)) return undefined;
  return Array.from({ length: Math.floor(span / 2) + 1 }, (_, k) => (100 * amplitude(k)) / fundamental);
}
