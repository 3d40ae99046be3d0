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
