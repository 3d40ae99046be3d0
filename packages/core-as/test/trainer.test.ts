import fc from "fast-check";
import { expect, test } from "vitest";
import { FusedTrainer } from "../src/index.js";
import { floats, layersOf, logitsOf } from "./support.js";

const [[layers, inputs]] = fc.sample(fc.tuple(layersOf([5, 7, 3]), floats(5 * 70, 2)), {
  seed: 1,
  numRuns: 1,
});
const labels = new Uint8Array(70).map((_, i) => i % 3);
const weights = new Float32Array(70).map((_, i) => 0.5 + (i % 4));
const all = Int32Array.from(labels.keys());

function lossOf(network) {
  return [...all].reduce((sum, i) => {
    const logits = logitsOf(network, inputs.subarray(5 * i, 5 * i + 5));
    const total = logits.reduce((odds, logit) => odds + Math.exp(logit), 0);
    return sum + (weights[i] * (Math.log(total) - logits[labels[i]])) / 70;
  }, 0);
}

test("the loss is the weighted cross-entropy, and the gradient its slope", () => {
  const found = new FusedTrainer(layers, { inputs, labels, weights }).gradient(all);
  expect(found.loss).toBeCloseTo(lossOf(layers), 4);
  for (const [index, layer] of layers.entries()) {
    for (const part of ["weights", "biases"]) {
      for (const [i, value] of layer[part].entries()) {
        const at = (step) =>
          lossOf(layers.with(index, { ...layer, [part]: Array.from(layer[part]).with(i, value + step) }));
        expect(found.layers[index][part][i]).toBeCloseTo((at(1e-6) - at(-1e-6)) / 2e-6, 4);
      }
    }
  }
});

test("bad samples and indices never reach the kernel", () => {
  const build = (change) => new FusedTrainer(layers, { inputs, labels, weights, ...change });
  expect(() => build({ inputs: inputs.with(3, Number.NaN) })).toThrow(/finite/);
  expect(() => build({ labels: labels.with(3, 3) })).toThrow(/label must be below 3/);
  expect(() => build({}).train(Int32Array.of(70), 1, 0.1)).toThrow(
    /index must be a whole number from 0 to 69/,
  );
  expect(() => build({}).train(all, 0, 0.1)).toThrow(/batch size/);
});
