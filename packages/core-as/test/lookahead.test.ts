import fc from "fast-check";
import { expect, test } from "vitest";
import { Decider, InputError, Lookahead } from "../src/index.js";

/** Two states, a rotating vector and a held signal, under three modes. Its numbers are small multiples of 1/64. */
function problemOf(values, delayed) {
  let next = 0;
  const take = (count, scale) => Array.from({ length: count }, () => (scale * values[next++]) / 64);
  const layer = (inputs, units) => ({
    weights: Float32Array.from(take(inputs * units, 1)),
    biases: Float32Array.from(take(units, 1)),
  });
  return {
    controller: { kind: "network", layers: [layer(8, 4), layer(4, 3)], previousMode: true },
    prediction: {
      slopes: [0, 1, 2].map(() => [take(5, 0.125), take(5, 0.125)]),
      targets: [0, 1].map(() => [0, 0, 0, 0]),
      rotation: { pairs: [2], angle: 0.1 },
      limits: [],
    },
    penalties: [0, 1, 2, 3, 4].map((i) => ({ terms: take(5, 1), interval: [-0.1 * i, 0.2 * i] })),
    switchingCosts: [0, 1, 2].map(() => take(3, 1).map(Math.abs)),
    delayed,
    periods: 6,
  };
}

const dot = (a, b) => a.reduce((sum, value, i) => sum + value * b[i], 0);

function plainCost(
  { controller, prediction, penalties, switchingCosts, delayed, periods },
  z,
  previous,
  mode,
) {
  const decider = new Decider(controller, [..."abcdef"]);
  const [cos, sin] = [Math.cos(0.1), Math.sin(0.1)];
  let sum = 0;
  for (let k = 0; k < periods; k++) {
    const states = prediction.slopes[delayed ? previous : mode].map((row, i) => z[i] + dot(row, z));
    z = [...states, cos * z[2] - sin * z[3], sin * z[2] + cos * z[3], z[4]];
    const outside = penalties.map(({ terms, interval: [low, high] }) =>
      Math.max(0, dot(terms, z) - high, low - dot(terms, z)),
    );
    sum += (1 - (k / periods) ** 2) ** 2 * (dot(outside, outside) + switchingCosts[previous][mode]);
    [previous, mode] = [mode, decider.decide([...z, mode])];
  }
  return sum;
}

const numbers = fc.array(fc.integer({ min: -64, max: 64 }), { minLength: 120, maxLength: 120 });
const anyMode = fc.integer({ min: 0, max: 2 });

test("a lookahead costs what a plain loop does", () => {
  const property = fc.property(numbers, fc.boolean(), anyMode, anyMode, (values, delayed, previous, mode) => {
    const [spec, start] = [problemOf(values, delayed), values.slice(-5).map((value) => value / 17)];
    expect(new Lookahead(spec).costOf(start, previous, mode)).toBeCloseTo(
      plainCost(spec, start, previous, mode),
      2,
    );
  });
  fc.assert(property, { seed: 1, numRuns: 40 });
});

test("a lookahead refuses what it cannot take", () => {
  const spec = problemOf(Array(120).fill(1), false);
  const lookahead = new Lookahead(spec);
  expect(() => lookahead.costOf([0, 0, Number.NaN, 0, 0], 0, 0)).toThrow(InputError);
  expect(() => lookahead.costOf([0, 0, 0, 0, 0], 0, 3)).toThrow(/mode's index/);
  expect(() => new Lookahead({ ...spec, penalties: [{ terms: [1], interval: [0, 0] }] })).toThrow(
    /penalties/,
  );
});
