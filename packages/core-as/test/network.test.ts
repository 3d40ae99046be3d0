import fc from "fast-check";
import { expect, test } from "vitest";
import { Decider } from "../src/index.js";
import { floats, layersOf, logitsOf } from "./support.js";

const size = (min, max) => fc.noBias(fc.integer({ min, max }));
const shapes = fc.oneof(
  size(1, 130).map((units) => [6, units, 4]),
  fc.tuple(size(1, 11), fc.oneof(size(1, 9), size(10, 70)), size(2, 30)),
  fc
    .tuple(size(5, 11), fc.array(size(1, 20), { minLength: 1, maxLength: 3 }), size(2, 16))
    .map((parts) => parts.flat()),
);
const deciderOf = (layers, inputs) =>
  new Decider({ kind: "network", layers }, [..."abcdefghijk".slice(0, inputs)]);
const layer = (inputs, biases, weight = 0) => ({
  weights: new Float32Array(inputs * biases.length).fill(weight),
  biases: Float32Array.from(biases),
});

test("the forward pass equals a scalar one at every shape", () => {
  const cases = shapes.chain((shape) => fc.tuple(layersOf(shape), floats(shape[0], 3)));
  fc.assert(
    fc.property(cases, ([layers, features]) => {
      const decider = deciderOf(layers, features.length);
      const logits = [...decider.logits(features)];
      for (const [mode, logit] of logitsOf(layers, features).entries())
        expect(logits[mode]).toBeCloseTo(logit, 3);
      expect(decider.decide(features)).toBe(logits.indexOf(Math.max(...logits)));
    }),
    { seed: 1, numRuns: 200 },
  );
});

test.each([
  [[-3, -1, -1, -2], 1],
  [[-5, -5, -5, -5, -2, -2], 4],
])("of equal logits %j the lower mode wins, and padding never does", (biases, mode) => {
  expect(deciderOf([layer(6, [0]), layer(1, biases)], 6).decide([1, 2, 3, 4, 5, 6])).toBe(mode);
});

test("weights that are not finite, do not fit or could overflow are refused", () => {
  expect(() => deciderOf([layer(6, [Number.NaN]), layer(1, [0, 0])], 6)).toThrow(
    /biases of layer 1 must be a finite/,
  );
  expect(() => deciderOf([layer(6, [0]), layer(2, [0, 0])], 6)).toThrow(
    /weights of layer 2 must have 2 values/,
  );
  expect(() =>
    deciderOf(
      [6, 1, 1].map((inputs) => layer(inputs, [0], 1e11)),
      6,
    ),
  ).toThrow(/could overflow/);
});
