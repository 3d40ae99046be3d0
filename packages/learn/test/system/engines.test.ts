import { fcTlbc, scenarios } from "@fcsmpc/expert";
import { Random } from "@fcsmpc/expert/internal";
import { expect, test } from "vitest";
import { distill, evaluate } from "../../src/index.js";
import { createTrainer, loadTfjs, randomLayers } from "../../src/internal.js";
import { small } from "../support.js";

const flat = (layers) => layers.flatMap(({ weights, biases }) => [...weights, ...biases]);
const gap = (a, b) => Math.max(...flat(a).map((value, i, _, other = flat(b)) => Math.abs(value - other[i])));

test("loading TensorFlow.js leaves the process's crash handlers alone", async () => {
  const counts = () =>
    ["uncaughtException", "unhandledRejection"].map((event) => process.listenerCount(event));
  const before = counts();
  expect((await loadTfjs()).getBackend()).toBe("wasm");
  expect(counts()).toEqual(before);
});

test.each([[[6, 32, 4]], [[6, 128, 4]], [[5, 7, 2]], [[11, 10, 13]]])(
  "the engines agree on gradients, and on the weights after ten steps, for %j",
  async (shape) => {
    const random = new Random("engines", ...shape);
    const layers = randomLayers(shape, random);
    const samples = {
      inputs: new Float32Array(950 * shape[0]).map(() => random.uniform(-2, 2)),
      labels: new Uint8Array(950).map(() => random.below(shape[2])),
      weights: new Float32Array(950).map(() => random.uniform(0.2, 3)),
    };
    const order = random.shuffle(Int32Array.from(samples.labels.keys()));
    const trainers = [
      await createTrainer("simd", layers, samples),
      await createTrainer("tfjs", layers, samples),
    ];

    const [simd, tfjs] = trainers.map((trainer) => trainer.gradient(order.subarray(0, 100)));
    expect(simd.loss).toBeCloseTo(tfjs.loss, 5);
    expect(gap(simd.layers, tfjs.layers)).toBeLessThan(1e-6);

    const losses = trainers.map((trainer) => trainer.train(order, 100, 0.01));
    expect(losses[0]).toBeCloseTo(losses[1], 5);
    expect(gap(trainers[0].layers(), trainers[1].layers())).toBeLessThan(2e-5);
    expect(gap(trainers[0].layers(), layers)).toBeGreaterThan(0.05);
  },
);

test.each([{ engine: "simd" }, { engine: "tfjs" }, { hidden: [12, 8] }])(
  "%j trains a working policy",
  async (change) => {
    const { policy } = await distill({ converter: fcTlbc, recipe: { ...small, ...change } });
    const { summary } = await evaluate(policy, { scenarios: [scenarios.s1(), scenarios.s3({ seed: 5 })] });
    expect(summary.costRatio).toBeLessThan(1.3);
    expect(summary.currentViolations.policy).toBe(0);
    expect((await loadTfjs()).memory().numTensors).toBeLessThan(100);
  },
);
