// The ways to make one decision. Each walks through all the recorded states, a window at a time, so
// that the branch predictor cannot learn a short list of them by heart.
import { Batch, type ControllerSpec, type Layer } from "@fcsmpc/core-as";
import type { Controller } from "@fcsmpc/expert";
import { CoreController } from "@fcsmpc/expert/internal";
import type { Policy } from "@fcsmpc/learn";
import type { Tfjs } from "@fcsmpc/learn/internal";
import type { Contender } from "./race.js";

export const batchOf = (controller: CoreController, rows: Float32Array): Batch =>
  new Batch(CoreController.specOf(controller) as ControllerSpec, rows);

/** The start of the next window of `size` among `count` states. */
function windows(count: number, size: number): () => number {
  let first = 0;
  return () => {
    first = first + 2 * size <= count ? first + size : 0;
    return first;
  };
}

/** Decisions inside a WASM loop. If `chained`, each waits for the one before it. */
export function inLoop(controller: CoreController, rows: Float32Array, chained = false): Contender {
  const batch = batchOf(controller, rows);
  const operations = Math.min(2048, batch.modes.length);
  const next = windows(batch.modes.length, operations);
  return {
    operations,
    run() {
      const first = next();
      batch.decide(first, operations, chained);
      return batch.modes[first];
    },
  };
}

/** A call of `decide` from JavaScript for each state. */
export function called(
  controller: Controller,
  states: readonly Float64Array[],
  operations: number,
): Contender {
  const next = windows(states.length, operations);
  return {
    operations,
    run() {
      let sum = 0;
      for (let row = next(), end = row + operations; row < end; row++) sum += controller.decide(states[row]);
      return sum;
    },
  };
}

const argmax = (logits: ArrayLike<number>): number => {
  let best = 0;
  for (let mode = 1; mode < logits.length; mode++) if (logits[mode] > logits[best]) best = mode;
  return best;
};

/** A copy that V8 stores as unboxed doubles. */
function doubles(values: readonly number[]): number[] {
  const copy = [0.5];
  for (const [i, value] of values.entries()) copy[i] = value;
  return copy;
}

/** The forward pass in plain TypeScript, in the fastest form that we found: plain arrays, no allocation, no branch. */
export function plainPolicy(layers: readonly Layer[]): Controller {
  // A row holds a unit's weights, then its bias.
  const plain = layers.map(({ weights, biases }) => ({
    rows: Array.from(biases, (bias, unit) =>
      doubles([...weights.filter((_, at) => at % biases.length === unit), bias]),
    ),
    sums: doubles([...biases]),
  }));
  const input = doubles(plain[0].rows[0].slice(1));
  return {
    decide(features) {
      for (let i = 0; i < input.length; i++) input[i] = features[i];
      let values = input;
      for (let layer = 0; layer < plain.length; layer++) {
        const { rows, sums } = plain[layer];
        const count = values.length;
        for (let unit = 0; unit < rows.length; unit++) {
          const row = rows[unit];
          let sum = row[count];
          for (let i = 0; i < count; i++) sum += row[i] * values[i];
          sums[unit] = layer < plain.length - 1 ? (sum + Math.abs(sum)) * 0.5 : sum;
        }
        values = sums;
      }
      return argmax(values);
    },
  };
}

/** A network's inputs from the features: a previous mode goes in one-hot. */
export function withOneHot(network: Controller, { readsPreviousMode, modeNames }: Policy): Controller {
  if (!readsPreviousMode) return network;
  return {
    decide(features) {
      const analog = Array.from(features);
      const previous = analog.pop();
      return network.decide([...analog, ...modeNames.map((_, mode) => Number(mode === previous))]);
    },
  };
}

/** The same network as a TensorFlow.js layers model, through `predict`. */
export function tfjsPolicy(
  tf: Tfjs,
  layers: readonly Layer[],
  shape: readonly number[],
): Controller & { dispose(): void } {
  const model = tf.sequential({
    layers: layers.map((_, i) =>
      tf.layers.dense({
        inputShape: [shape[i]],
        units: shape[i + 1],
        activation: i < layers.length - 1 ? "relu" : "linear",
      }),
    ),
  });
  tf.tidy(() =>
    model.setWeights(
      layers.flatMap(({ weights, biases }, i) => [
        tf.tensor2d(weights, [shape[i], shape[i + 1]]),
        tf.tensor1d(biases),
      ]),
    ),
  );
  return {
    decide: (features) =>
      tf.tidy(() =>
        argmax([model.predict(tf.tensor2d(Float32Array.from(features), [1, shape[0]]))].flat()[0].dataSync()),
      ),
    dispose: () => void model.dispose(),
  };
}
