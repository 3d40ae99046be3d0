// What a network and its guard read in place of the features, if the model has a view.
import type { View } from "@fcsmpc/core-as/internal";
import type { Model } from "./model.js";

export const inView = (model: Model): Model => model.view?.model ?? model;

/** A function from a row of features to the network's row, with the previous mode last. It reuses its result. */
export function viewerOf({
  features,
  sums,
  model,
}: View & { model: Model }): (row: ArrayLike<number>) => Float64Array {
  const values = new Float64Array(features + 1 + sums.length + 1).fill(1);
  const inputs = values.subarray(-model.features.length - 1);
  const [all, ends] = [sums.flat(), sums.map((_, i) => sums.slice(0, i + 1).flat().length)];
  const [gains, a, b] = [
    Float64Array.from(all, ([gain]) => gain),
    ...[1, 2].map((k) => Int32Array.from(all, (each) => each[k])),
  ];
  return (row) => {
    for (let i = 0; i < features; i++) values[i] = row[i];
    for (let i = 0, k = 0; i < ends.length; i++) {
      let sum = 0;
      for (; k < ends[i]; k++) sum += gains[k] * values[a[k]] * values[b[k]];
      values[features + 1 + i] = sum;
    }
    inputs[inputs.length - 1] = row[features - 1];
    return inputs;
  };
}
