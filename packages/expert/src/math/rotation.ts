import type { Rotation } from "@fcsmpc/core-as";

/** The cosine and sine, by a series: runtimes round Math.cos differently. */
export function unitVector(angle: number): [number, number] {
  if (Math.abs(angle) > 1) {
    const [cos, sin] = unitVector(angle / 2);
    return [cos * cos - sin * sin, 2 * sin * cos];
  }
  let [cos, sin] = [1, 1];
  for (let n = 18; n > 0; n -= 2) {
    cos = 1 - (cos * angle * angle) / (n * (n - 1));
    sin = 1 - (sin * angle * angle) / (n * (n + 1));
  }
  return [cos, sin * angle];
}

/** The values with each vector that starts at one of `pairs` turned by an angle. */
export function turnedBy(values: readonly number[], pairs: readonly number[], angle: number): number[] {
  const [cos, sin] = unitVector(angle);
  const after = [...values];
  for (const i of pairs) {
    after[i] = cos * values[i] - sin * values[i + 1];
    after[i + 1] = sin * values[i] + cos * values[i + 1];
  }
  return after;
}

/** The features with their rotating signals a period on. */
export function turned(features: number[], rotation?: Rotation): number[] {
  if (!rotation) return features;
  const { pairs, angle, feature } = rotation;
  return turnedBy(features, pairs, angle * (feature === undefined ? 1 : features[feature]));
}

/** The features with each vector that is given as a direction at its length. */
export const lengthened = (features: number[], rotation?: Rotation): number[] =>
  rotation?.length === undefined
    ? features
    : features.map((value, i) =>
        rotation.pairs.includes(i) || rotation.pairs.includes(i - 1)
          ? value * features[rotation.length ?? 0]
          : value,
      );
