import { createExpert, fcTlbc } from "@fcsmpc/expert";
import { Random } from "@fcsmpc/expert/internal";
import { expect, onTestFinished, test, vi } from "vitest";
import { secondsInLoop } from "../src/assess/timing.js";
import { resolveRecipe } from "../src/policy/recipe.js";
import { scatter } from "../src/train/data/scatter.js";
import { initialState } from "../src/train/imitation/behaviour-cloning.js";
import { createTrainer } from "../src/train/network/engine.js";
import { scaleRows } from "../src/train/network/scaling.js";
import { classWeights, fit } from "../src/train/network/student.js";

test.each([1e-6, 1e-3, 2])(
  "a controller that takes %d s a decision is forecast so, from a short sample",
  (seconds) => {
    let clock = 0;
    const now = vi.spyOn(performance, "now").mockImplementation(() => 1000 * clock);
    onTestFinished(() => now.mockRestore());
    const expert = createExpert(fcTlbc);
    function decide(features) {
      clock += seconds;
      return expert.decide(features);
    }
    expect(secondsInLoop(fcTlbc, { decide }, 1e6) / (1e6 * seconds)).toBeCloseTo(1);
    expect(clock).toBeLessThanOrEqual(Math.max(1, 3 * seconds));
  },
);

test.each([3, 100, 9000])("a pause of the thread at decision %d is not taken for the pace", (pausedAt) => {
  let [clock, count] = [0, 0];
  const now = vi.spyOn(performance, "now").mockImplementation(() => 1000 * clock);
  onTestFinished(() => now.mockRestore());
  const expert = createExpert(fcTlbc);
  function decide(features) {
    clock += ++count === pausedAt ? 1 : 1e-6;
    return expert.decide(features);
  }
  expect(secondsInLoop(fcTlbc, { decide }, 1e6)).toBeLessThan(3);
});

test("TensorFlow.js can be stopped before each batch, and gives the bits of one call", async () => {
  const expert = createExpert(fcTlbc);
  const recipe = resolveRecipe({ hidden: [8, 8], epochs: 1, batchSize: 37, decay: "none" });
  const train = scatter(expert, 256, new Random("pace"));
  const data = { train, validation: train, test: train };
  const { student } = initialState({ expert, recipe, seed: 1 }, data);
  const ticks = new Set();
  const fitted = await fit(
    student,
    data,
    recipe,
    new Random("order"),
    async (done) => void ticks.add(256 * done),
  );
  expect([...ticks]).toEqual([0, 37, 74, 111, 148, 185, 222, 256]);

  const inputs = scaleRows(fcTlbc, student.scaling, train);
  const whole = await createTrainer("tfjs", student.layers, {
    inputs,
    labels: train.labels,
    weights: classWeights(train, 0),
  });
  const loss = whole.train(
    new Random("order").shuffle(new Int32Array(256).map((_, i) => i)),
    37,
    recipe.learningRate,
  );
  expect([fitted.history[0].loss, fitted.student.layers]).toEqual([loss, whole.layers()]);
});
