/** The least whole factor that brings `length` samples down to about `most`. */
export const thinningFactor = (length: number, most: number): number => Math.max(1, Math.ceil(length / most));

const thinnedLength = (length: number, factor: number): number => 2 * Math.ceil(length / (2 * factor));

/**
 * Keeps the minimum and the maximum of every 2 · factor samples, in their order. The result reads as
 * a signal with `factor` times the period: a peak keeps its height and moves by less than a bucket.
 */
export function thin(values: Float64Array, factor: number): Float64Array {
  if (factor === 1) return values;
  const kept = new Float64Array(thinnedLength(values.length, factor));
  for (let pair = 0; pair < kept.length; pair += 2) {
    const bucket = values.subarray(pair * factor, (pair + 2) * factor);
    let low = 0;
    let high = 0;
    for (let i = 1; i < bucket.length; i++) {
      if (bucket[i] < bucket[low]) low = i;
      if (bucket[i] > bucket[high]) high = i;
    }
    kept[pair] = bucket[Math.min(low, high)];
    kept[pair + 1] = bucket[Math.max(low, high)];
  }
  return kept;
}

const GOLDEN = (Math.sqrt(5) - 1) / 2;

/**
 * Modes have no peaks, so this keeps one in every `factor`, as many as `thin` does. The pick moves
 * by the golden ratio: a fixed one would lock on to a switching pattern and hide the rest of it.
 */
export function thinModes(modes: Uint8Array, factor: number): Uint8Array {
  if (factor === 1) return modes;
  return new Uint8Array(thinnedLength(modes.length, factor)).map(
    (_, i) => modes[Math.min(Math.floor((i + ((i * GOLDEN) % 1)) * factor), modes.length - 1)],
  );
}
