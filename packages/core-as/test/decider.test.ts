import { expect, onTestFinished, test, vi } from "vitest";
import { Decider } from "../src/index.js";

const layer = (weights) => ({ weights: Float32Array.from(weights), biases: new Float32Array(2) });
const sign = (gain = 1) => ({ kind: "network", layers: [layer([gain, -gain]), layer([gain, 0, 0, gain])] });

test("a decider checks and copies its spec at once, and takes an instance only when it decides", () => {
  const { Instance } = WebAssembly;
  let instances = 0;
  const spy = vi.spyOn(WebAssembly, "Instance").mockImplementation(
    class {
      constructor(module) {
        instances++;
        this.exports = new Instance(module).exports;
      }
    },
  );
  onTestFinished(() => spy.mockRestore());

  expect(() => new Decider(sign(Number.NaN), ["x"])).toThrow(/finite/);
  const spec = sign();
  const decider = new Decider(spec, ["x"]);
  spec.layers[0].weights.reverse();
  expect([decider.counts(), instances]).toEqual([{}, 0]);
  expect([...decider.logits([-3])]).toEqual([0, 3]);
  expect([[...decider.decideRows([2, -2])], instances]).toEqual([[0, 1], 1]);
});

test.each([1, 2, 5, 6, 8, 12, 13])("each of %i features is checked, and reaches its own input", (count) => {
  const names = Array.from({ length: count }, (_, i) => `x${i}`);
  const row = names.map((_, i) => i + 1);
  const identity = {
    weights: new Float32Array(count * count).map((_, i) => Number(i % (count + 1) === 0)),
    biases: new Float32Array(count),
  };
  const decider = new Decider({ kind: "network", layers: [identity, identity] }, names);
  expect(() => decider.decide(undefined)).toThrow(`must have ${count} values, not none`);
  expect([...decider.logits(row)]).toEqual(row);
  expect(() => decider.decide([...row, 0])).toThrow(`must have ${count} values`);
  for (const [i, name] of names.entries())
    for (const bad of [Number.NaN, -2e7, "1", undefined])
      expect(() => decider.decide(row.with(i, bad))).toThrow(`${name} must be a finite number`);
});

test.each([-1, 0.5, 1 + 1e-12, 2])("%f is not the index of one of two modes", (previous) => {
  const layers = [layer([0, 0, 1, 0, 0, 1]), layer([1, 0, 0, 1])];
  const decider = new Decider({ kind: "network", layers, previousMode: true }, ["x", "previousMode"]);
  expect([decider.decide([0, 0]), decider.decide([0, 1])]).toEqual([0, 1]);
  expect(() => decider.decide([0, previous])).toThrow(/previous mode's index must be a whole number/);
});
