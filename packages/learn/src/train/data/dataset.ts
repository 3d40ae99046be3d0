import type { Interval } from "@fcsmpc/core-as";
import { type AnyExpert, PREVIOUS_MODE } from "@fcsmpc/expert/internal";

/** States with the mode that the expert picks in each. */
export interface Dataset {
  featureNames: string[];
  modeNames: string[];
  /** Rows of features in V and A, end to end. */
  features: Float32Array;
  /** Indices into `modeNames`. */
  labels: Uint8Array;
}

/** No two of them share an episode. */
export type Splits = Record<"train" | "validation" | "test", Dataset>;

/** Gathers up to `capacity` samples. */
export class DatasetBuilder {
  readonly #dataset: Dataset;
  size = 0;

  constructor({ featureNames: names, modeNames }: AnyExpert, capacity: number) {
    this.#dataset = {
      featureNames: [...names],
      modeNames: [...modeNames],
      features: new Float32Array(capacity * names.length),
      labels: new Uint8Array(capacity),
    };
  }

  /** Adds these rows, while there is room. */
  add(from: Pick<Dataset, "features" | "labels">, rows: Iterable<number>): void {
    const { features, labels } = this.#dataset;
    const width = this.#dataset.featureNames.length;
    for (const row of rows) {
      if (this.size === labels.length) return;
      for (let i = 0; i < width; i++) features[this.size * width + i] = from.features[row * width + i];
      labels[this.size++] = from.labels[row];
    }
  }

  build(): Dataset {
    const { features, labels, featureNames: names } = this.#dataset;
    return {
      ...this.#dataset,
      features: features.subarray(0, this.size * names.length),
      labels: labels.subarray(0, this.size),
    };
  }
}

export function concatenate(first: Dataset, second: Dataset): Dataset {
  const features = new Float32Array(first.features.length + second.features.length);
  features.set(first.features);
  features.set(second.features, first.features.length);
  const labels = new Uint8Array(first.labels.length + second.labels.length);
  labels.set(first.labels);
  labels.set(second.labels, first.labels.length);
  return { ...first, features, labels };
}

/** The least and the greatest value of each feature. */
export function rangeOf({ featureNames: names, features }: Dataset): Record<string, Interval> {
  const entries = names
    .filter((name) => name !== PREVIOUS_MODE)
    .map((name, column) => {
      let [low, high] = [features[column], features[column]];
      for (let i = column; i < features.length; i += names.length) {
        low = Math.min(low, features[i]);
        high = Math.max(high, features[i]);
      }
      return [name, [low, high]];
    });
  return Object.fromEntries(entries);
}
