// The ways to make one decision. Each walks through all the recorded states, a window at a time, so
// that the branch predictor cannot learn a short list of them by heart.
import { Batch, type ControllerSpec, type Layer } from "@fcsmpc/core-as";
import { banksOf, type Symmetry, signOf } from "@fcsmpc/core-as/internal";
import type { Controller } from "@fcsmpc/expert";
import { type AnyController, CoreController, sectorOf } from "@fcsmpc/expert/internal";
import type { Tfjs } from "@fcsmpc/learn/internal";
import type { Contender } from "./race.js";

export const batchOf = (controller: AnyController, rows: Float32Array): Batch =>
  new Batch(CoreController.specOf(controller) as ControllerSpec, rows);

/** Each row by itself, as a caller of `decide` has it. */
export function statesIn(rows: Float32Array, { featureNames }: AnyController): Float64Array[] {
  const values = Float64Array.from(rows);
  const width = featureNames.length;
  return Array.from({ length: rows.length / width }, (_, row) =>
    values.subarray(row * width, (row + 1) * width),
  );
}

/** The start of the next window of `size` among `count` states. */
function windows(count: number, size: number): () => number {
  let first = 0;
  return () => {
    first = first + 2 * size <= count ? first + size : 0;
    return first;
  };
}

/** A slow controller takes a smaller window, so that a call lasts no more than about this many ms. */
const LONGEST_CALL = 40;

/** How many of a piece of work fit in a call, from 1 to `most`. The best of three tries, as the first is cold. */
function fitting(work: () => unknown, most: number): number {
  function count(): number {
    const start = performance.now();
    let done = 0;
    do work();
    while (++done < most && performance.now() - start < LONGEST_CALL);
    return done;
  }
  return Math.max(count(), count(), count());
}

/** Decisions inside a WASM loop. If `chained`, each waits for the one before it. */
export function inLoop(controller: AnyController, rows: Float32Array, chained = false): Contender {
  const batch = batchOf(controller, rows);
  const probe = windows(batch.modes.length, 1);
  const operations = fitting(() => batch.decide(probe(), 1), Math.min(2048, batch.modes.length));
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
export function called(controller: Controller, states: readonly Float64Array[], most: number): Contender {
  const probe = windows(states.length, 1);
  const operations = fitting(() => controller.decide(states[probe()]), Math.min(most, states.length));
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

/** How a network takes the previous mode, which is the last feature. */
export interface Memory {
  /** Whether its last inputs are that mode, one-hot. */
  readsPreviousMode?: boolean;
  /** Indexed [previous mode][mode], if some transitions are forbidden. Such a network reads the previous mode. */
  allowed?: boolean[][];
}

function argmax(logits: ArrayLike<number>, allowed?: readonly boolean[]): number {
  let best = allowed ? allowed.indexOf(true) : 0;
  for (let mode = best + 1; mode < logits.length; mode++)
    if (logits[mode] > logits[best] && (!allowed || allowed[mode])) best = mode;
  return best;
}

/** The network's inputs that are features as they come. */
const analogInputs = (layers: readonly Layer[], { readsPreviousMode }: Memory): number =>
  layers[0].weights.length / layers[0].biases.length -
  (readsPreviousMode ? layers[layers.length - 1].biases.length : 0);

/** A copy that V8 stores as unboxed doubles. */
function doubles(values: readonly number[]): number[] {
  const copy = [0.5];
  for (const [i, value] of values.entries()) copy[i] = value;
  return copy;
}

/** The forward pass in plain TypeScript, in the fastest form that we found: plain arrays, no allocation, and no branch on a value. */
export function plainPolicy(layers: readonly Layer[], memory: Memory = {}): Controller {
  const { readsPreviousMode, allowed } = memory;
  // A row holds a unit's weights, then its bias.
  const plain = layers.map(({ weights, biases }) => ({
    rows: Array.from(biases, (bias, unit) =>
      doubles([...weights.filter((_, at) => at % biases.length === unit), bias]),
    ),
    sums: doubles([...biases]),
  }));
  const input = doubles(plain[0].rows[0].slice(0, analogInputs(layers, memory)));
  return {
    decide(features) {
      for (let i = 0; i < input.length; i++) input[i] = features[i];
      const previous = features[input.length] | 0;
      let values = input;
      for (let layer = 0; layer < plain.length; layer++) {
        const { rows, sums } = plain[layer];
        const count = values.length;
        // Of one-hot inputs, only one weight counts.
        const hot = layer === 0 && readsPreviousMode ? count + previous : 0;
        for (let unit = 0; unit < rows.length; unit++) {
          const row = rows[unit];
          let sum = hot ? row[row.length - 1] + row[hot] : row[row.length - 1];
          for (let i = 0; i < count; i++) sum += row[i] * values[i];
          sums[unit] = layer < plain.length - 1 ? (sum + Math.abs(sum)) * 0.5 : sum;
        }
        values = sums;
      }
      return argmax(values, allowed?.[previous]);
    },
  };
}

/** The same for a network with symmetry: a plain one for each bank, behind the turn into the first sector. */
export function plainSymmetricPolicy(
  layers: readonly Layer[],
  symmetry: Symmetry,
  allowed?: boolean[][],
): Controller {
  const banks = banksOf(layers).map((bank, previous) =>
    plainPolicy(bank, { allowed: allowed && [allowed[previous]] }),
  );
  const count = symmetry.boundaries[0].length;
  const turned = doubles(Array(count + 1).fill(0));
  return {
    decide(features) {
      const { cos, sin, modes } = sectorOf(symmetry, features);
      for (let i = 0; i < count; i++) turned[i] = features[i];
      for (const i of symmetry.pairs) {
        turned[i] = cos * features[i] + sin * features[i + 1];
        turned[i + 1] = cos * features[i + 1] - sin * features[i];
      }
      for (const i of symmetry.alternating ?? []) turned[i] *= signOf({ cos });
      return modes.indexOf(banks[modes[features[count]]].decide(turned));
    },
  };
}

/** The same network as a TensorFlow.js layers model, through `predict`. */
export function tfjsPolicy(
  tf: Tfjs,
  layers: readonly Layer[],
  shape: readonly number[],
  memory: Memory,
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
  const analog = analogInputs(layers, memory);
  return {
    decide(features) {
      const previous = features[analog];
      const input = new Float32Array(shape[0]).map((_, i) =>
        i < analog ? features[i] : Number(i - analog === previous),
      );
      return tf.tidy(() =>
        argmax(
          [model.predict(tf.tensor2d(input, [1, shape[0]]))].flat()[0].dataSync(),
          memory.allowed?.[previous],
        ),
      );
    },
    dispose: () => void model.dispose(),
  };
}
