import FFT from "fft.js";

/** Points for each sample. Fewer would fold the corners between the samples back into the spectrum. */
const OVERSAMPLING = 4;

/** Whole cycles of the fundamental. Both `start` and a cycle's length count samples, and need not be whole. */
export interface Cycles {
  start: number;
  length: number;
  count: number;
}

let planned: FFT | undefined;

/**
 * The phasors of a vector whose samples are joined by straight lines. `samples` has α and β in turn. Line k turns
 * k / count times as fast as the fundamental, and backwards if k is negative.
 */
export function linesOf(
  samples: ArrayLike<number>,
  { start, length, count }: Cycles,
): (k: number) => [re: number, im: number] {
  const span = length * count;
  let size = 2;
  while (size < OVERSAMPLING * span) size *= 2;
  const [points, bins] = [new Float64Array(2 * size), new Float64Array(2 * size)];
  for (let i = 0; i < 2 * size; i++) {
    const time = start + (span * (i >> 1)) / size;
    const at = 2 * Math.floor(time) + (i & 1);
    points[i] = samples[at] + (time % 1) * (samples[at + 2] - samples[at]);
  }
  if (planned?.size !== size) planned = new FFT(size);
  planned.transform(bins, points);
  return (k) => [0, 1].map((part) => bins[2 * ((k + size) % size) + part] / size) as [number, number];
}
