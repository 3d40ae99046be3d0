// The searches on random linear systems, against every sequence tried in float64.
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { Batch, Decider } from "../src/index.js";
import { inputFormOf } from "../src/input-form.js";
import { exhaustive, expectBest, range, searches } from "./random-search.js";

const deciderOf = (spec, row) => new Decider(spec, row.map(String));
const check = (arbitrary, numRuns, body) =>
  fc.assert(fc.property(arbitrary, body), { seed: 1, numRuns, endOnFailure: true });

function expectExhaustive({ spec, rows }) {
  const decider = deciderOf(spec, rows[0]);
  for (const row of rows) expectBest(spec, row, decider.decide(row));
  expect(decider.counts().unproven ?? 0).toBe(0);
}

describe("what exhaustive search picks", () => {
  test("is picked by branch and bound, and by a beam that drops nothing", () => {
    check(searches({ isInputForm: false }), 25, ({ spec, rows }) => {
      expect(inputFormOf(spec.prediction, spec.horizon)).toBeUndefined();
      expectExhaustive({ spec, rows });
      expectExhaustive({ spec: { ...spec, kind: "beam", beamWidth: 4096 }, rows });
    });
  });

  test("is picked by the sphere decoder", () => {
    check(searches({ isInputForm: true }), 80, ({ spec, rows }) => {
      expect(inputFormOf(spec.prediction, spec.horizon)).toBeDefined();
      expectExhaustive({ spec, rows });
    });
  });
});

test("no search takes a forbidden transition, however narrow its beam or small its budget", () => {
  check(searches({ isInputForm: true, forbids: true }), 40, ({ spec, rows }) => {
    const general = { ...spec.prediction, levels: undefined };
    for (const change of [
      { kind: "beam", beamWidth: 1 },
      { kind: "beam", beamWidth: 7 },
      { maxExpansions: 1 },
      { maxExpansions: 1, prediction: general },
    ]) {
      const decider = deciderOf({ ...spec, horizon: 6, ...change }, rows[0]);
      for (const row of rows) expect(spec.prediction.allowed[row.at(-1)][decider.decide(row)]).toBe(true);
    }
  });
});

test("the decoder's decision does not depend on those before it", () => {
  check(searches({ isInputForm: true }), 20, ({ spec, rows }) => {
    const long = { ...spec, horizon: 6, maxExpansions: 2000 };
    const alone = rows.map((row) => deciderOf(long, row).decide(row));
    expect([...deciderOf(long, rows[0]).decideRows([...rows, ...rows].flat())]).toEqual([...alone, ...alone]);
  });
});

/** An integrator on `modes` levels of vin, whose target is the first signal. */
const staircase = (modes, more = {}) => ({
  kind: "exact",
  prediction: {
    slopes: range(modes).map((level) => [[0, 0, level]]),
    targets: [[1, 0, 0]],
    limits: [],
    levels: range(modes).map((level) => [level]),
    ...more,
  },
  weights: [1],
  horizon: 1,
  beamWidth: 1,
  maxExpansions: 100,
});

test("the decoder counts the last period of the longest horizon, with the most modes", () => {
  // Staying on level 1 costs 1² + 2² + … + 64². The best other plan pays for one change, to level 0 at once.
  const staying = (64 * 65 * 129) / 6;
  const row = [0, 0, 1, 1];
  const decide = (price) => {
    const switchingCosts = range(64).map((from) => range(64).map((to) => (from === to ? 0 : price)));
    const spec = { ...staircase(64), horizon: 64, maxExpansions: 1e6, switchingCosts };
    expect(inputFormOf(spec.prediction, spec.horizon)).toBeDefined();
    return deciderOf(spec, row).decide(row);
  };
  expect([staying - 10, staying + 10].map(decide)).toEqual([0, 1]);
});

test.each([32, 64])("chained rows keep their places with %i modes", (modes) => {
  const batch = new Batch(
    staircase(modes),
    Float32Array.from(range(modes).flatMap((level) => [0, 2 * level, 2])),
  );
  batch.decide(0, modes, true);
  expect([...batch.modes]).toEqual(range(modes));
});

test("a tie goes to the lower mode, and so does every decision with no vin", () => {
  const decider = new Decider(staircase(4), ["x", "target", "vin"]);
  expect([decider.decide([0, 3, 2]), decider.decide([0, 3, 0]), decider.decide([0, -4, -2])]).toEqual([
    1, 0, 2,
  ]);
  expect(exhaustive(staircase(4), [0, 3, 2]).map(({ cost }) => cost)).toEqual([9, 1, 1, 9]);
});

test("a model that grows past float32 is left to the general search", () => {
  const spec = { ...staircase(2, { slopes: [[[9, 0, 0]], [[9, 0, 1]]] }), horizon: 64 };
  expect(new Decider(spec, ["x", "target", "vin"]).decide([0, 0, 1])).toBe(0);
});

const no = [false, false];
test.each([
  [{ targets: [[1, 0]] }, /targets must have 3 values/],
  [{ limits: [{ terms: [Number.NaN], interval: [0, 1] }] }, /limited current must be a finite/],
  [{ rotation: { pairs: [2], angle: 0.1 } }, /index of a rotating signal/],
  [{ rotation: { pairs: [1], angle: 2 } }, /angle of a period/],
  [{ rotation: { pairs: [1], angle: 1, feature: 2 } }, /must be a held signal/],
  [{ allowed: [[true, true], no] }, /no transition is allowed from mode 1/],
  [{ allowed: range(2).map(() => [true, true]) }, /need switching costs/],
  [{ levels: [[0], []] }, /levels must have 1 values/],
])("refuses the prediction with %j", (change, message) => {
  expect(() => new Decider(staircase(2, change), ["x", "target", "vin"])).toThrow(message);
});
