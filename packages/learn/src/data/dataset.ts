import type { Interval } from "@fcsmpc/core-as";
import type { Trace } from "@fcsmpc/expert";
import type { AnyExpert } from "@fcsmpc/expert/internal";
import { PREVIOUS_MODE } from "@fcsmpc/expert/internal";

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

/** Gathers up to `capacity` samples from traces. */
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

  /** Adds what the controller read at `steps`, while there is room. The teacher labels them, if there is one. */
  add(trace: Trace, steps: Iterable<number>): void {
    const { signals, modes } = trace.seen ?? trace;
    const { teacherModes = modes } = trace;
    const { features, labels, featureNames: names } = this.#dataset;
    const columns = names.map((name) => signals[name]);
    for (const step of steps) {
      if (this.size === labels.length) return;
      for (let i = 0; i < columns.length; i++) features[this.size * columns.length + i] = columns[i][step];
      labels[this.size++] = teacherModes[step];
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
