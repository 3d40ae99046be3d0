import { type Cycles, spectralLines } from "@fcsmpc/expert/internal";

/** α and β in turn. */
export const interleaved = (alpha: ArrayLike<number>, beta: ArrayLike<number>): Float64Array =>
  new Float64Array(2 * alpha.length).map((_, i) => (i % 2 ? beta : alpha)[i >> 1]);

/**
 * The spectrum of a vector whose samples are joined by straight lines, up to half the sampling rate.
 * Entry k lies at k / count times the fundamental's frequency. It is the rms of that component over the
 * three phases, in % of `base`, or else of the fundamental's. Undefined if the samples end too soon, or have no fundamental.
 */
export function spectrumOf(
  alpha: ArrayLike<number>,
  beta: ArrayLike<number>,
  { start, length, count }: Cycles,
  base?: number,
): number[] | undefined {
  const span = length * count;
  if (Math.ceil(start + span) >= alpha.length) return undefined;
  const lineAt = spectralLines(interleaved(alpha, beta), { start, length, count });
  // The positive and the negative sequence.
  const amplitude = (k: number): number => Math.hypot(...lineAt(k), ...(k > 0 ? lineAt(-k) : []));
  const fundamental = base ?? amplitude(count);
  if (!(fundamental > 0)) return undefined;
  return Array.from({ length: Math.floor(span / 2) + 1 }, (_, k) => (100 * amplitude(k)) / fundamental);
}
