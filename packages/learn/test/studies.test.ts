import { fcTlbc, npcBuck } from "@fcsmpc/expert";
import { describe, expect, test } from "vitest";
import { logitsOf } from "../../core-as/test/support.js";
import { estimate, estimateRatio } from "../src/assess/statistics.js";
import {
  ablationStudy,
  distill,
  judgeClaims,
  parsePolicy,
  pretrainedPolicy,
  serializePolicy,
} from "../src/index.js";
import { select, verdictOf } from "../src/studies/claims.js";
import { scaleRows } from "../src/train/network/scaling.js";
import { small } from "./support.js";

test("an estimate has Student's interval, and none if a value is missing", () => {
  // The deviation of 1 to 5 is √2.5, so the half-width is 2.776·√0.5.
  expect(estimate([1, 2, 3, 4, 5])).toEqual({
    mean: 3,
    low: expect.closeTo(1.037, 3),
    high: expect.closeTo(4.963, 3),
  });
  expect(estimateRatio([0.5, 2]).mean).toBeCloseTo(1, 12);
  expect(estimate([1, null, 3])).toBeUndefined();
});

test.each([
  [1.1, 1.3, [1.02, null], "confirmed"],
  [1.0, 1.3, [1.02, null], "inconclusive"],
  [0.9, 1.01, [1.02, null], "not confirmed"],
  [0.91, 0.93, [0.9, 0.94], "confirmed"],
  [0.85, 0.99, [0.9, 0.94], "inconclusive"],
  [0.95, 0.99, [0.9, 0.94], "not confirmed"],
])("[%d, %d] against %j is %s", (low, high, holds, verdict) => {
  expect(verdictOf({ mean: (low + high) / 2, low, high }, holds)).toBe(verdict);
});

test("verdicts follow the results, pair by pair", () => {
  const rowsOf = (variant, costs) =>
    costs.flatMap((costRatio, seed) =>
      ["s2", "s3"].map((scenario) => ({
        study: "ablation",
        converter: "c",
        variant,
        seed,
        scenario,
        values: { costRatio },
      })),
    );
  const arms = {
    MPC: [1],
    FULL: [1, 2, 3],
    NO_DAGGER: [1, 2, 3],
    NO_DR: [1.1, 2.2, 3.3],
    NO_EXPERT: [null, null, null],
  };
  const claims = judgeClaims(
    Object.entries(arms).flatMap(([variant, costs]) => rowsOf(variant, costs)),
    { mean: 19, low: 17, high: 20 },
  );
  expect(Object.fromEntries(claims.map(({ claim, verdict }) => [claim, verdict]))).toEqual({
    "18× faster": "inconclusive",
    "expert labels are essential": "confirmed",
    "randomization gives the robustness": "confirmed",
    "DAgger helps": "not confirmed",
  });
});

test("a study resumes to the same numbers, reuses nothing of another config, and its FULL is plain distill", async () => {
  const options = {
    quick: true,
    seeds: [1, 2],
    recipe: {
      hidden: [8],
      epochs: 2,
      data: { samples: 2000, heldOut: 300 },
      dagger: { budget: 100, epochs: 2 },
    },
  };
  const store = new Map();
  const whole = await ablationStudy({ ...options, store });
  const half = new Map([...store].filter((_, i) => i % 2 === 0));
  const stages = [];
  expect(
    (await ablationStudy({ ...options, store: half, onProgress: ({ stage }) => stages.push(stage) })).rows,
  ).toEqual(whole.rows);
  expect(stages[0]).toBe("7 of 14 runs done");

  const stop = new AbortController();
  const onProgress = ({ stage }) => stop.abort(stage);
  await expect(
    ablationStudy({ ...options, expert: { horizon: 4 }, store, onProgress, signal: stop.signal }),
  ).rejects.toBe("0 of 14 runs done");

  const { policy } = whole.examples.find(({ variant }) => variant === "FULL");
  const direct = await distill({ converter: fcTlbc, recipe: policy.origin.recipe, seed: 1 });
  expect(serializePolicy(policy)).toBe(serializePolicy(direct.policy));
  expect(select(whole.rows, { variant: "FULL", seed: 1, scenario: "training" })[0].values.testAccuracy).toBe(
    direct.accuracy.test,
  );
});

describe("transfer", () => {
  const from = pretrainedPolicy(fcTlbc);
  const { hidden: _, ...recipe } = small;

  test("keeps what each hidden unit answers to, from 180 V to 80 V, and resets the output", async () => {
    const { policy } = await distill({
      converter: npcBuck,
      from,
      recipe: { ...recipe, epochs: 0, dagger: { rounds: 0 } },
    });
    /** The hidden units' sums at the state whose scaled inputs are `inputs`. */
    function sums({ converter, origin: { scaling }, layers, featureNames, modeNames }, inputs) {
      const state = Float32Array.from(inputs, (input, i) => input * scaling.spread[i] + scaling.centre[i]);
      const scaled = scaleRows(converter, scaling, { features: state, featureNames, modeNames });
      return logitsOf(
        [layers[0]],
        state.map((value, i) => value + (inputs[i] - scaled[i]) * scaling.spread[i]),
      );
    }
    const inputs = [0.5, -1, 0.3, 0.8, -0.4, 1.2];
    expect(sums(policy, inputs)).toEqual(sums(from, inputs).map((sum) => expect.closeTo(sum, 1)));
    expect(policy.layers[1].weights).not.toEqual(from.layers[1].weights);
    expect(parsePolicy(serializePolicy(policy)).origin.from).toEqual({
      converter: "fc-tlbc",
      seed: from.origin.seed,
    });
  });

  test("trains a working policy, and refuses another width", async () => {
    expect((await distill({ converter: npcBuck, from, recipe })).accuracy.test).toBeGreaterThan(0.88);
    await expect(distill({ converter: npcBuck, from, recipe: { hidden: [5] } })).rejects.toThrow(
      /hidden must be/,
    );
  });
});
