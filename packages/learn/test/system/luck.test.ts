import { createExpert, createSimulator, fcTlbc } from "@fcsmpc/expert";
import { expect, test } from "vitest";
import { runContest } from "../../src/assess/judge.js";
import { attempt, runBatch } from "../../src/assess/runs.js";
import { DEFAULT_LIMITS } from "../../src/assess/tolerances.js";
import { pretrainedPolicy, serializePolicy } from "../../src/index.js";
import { randomCase } from "../../src/stress/cases.js";
import { separateLuck } from "../../src/stress/luck.js";

const expert = createExpert(fcTlbc);
const contest = {
  policy: serializePolicy(pretrainedPolicy(fcTlbc)),
  converter: fcTlbc,
  expert: expert.settings,
  limits: DEFAULT_LIMITS,
};

/** A pool that puts any controller in the policy's place. `change` edits each of its runs. */
function poolWith(controller, change = (run) => run) {
  const simulator = createSimulator(fcTlbc, controller);
  const run = async ({ input }) =>
    input.controller === contest.policy
      ? input.episodes.map((episode) => change(attempt(simulator, episode)))
      : runBatch(input);
  return { size: 1, run };
}

const judged = (controller, episodes) => runContest(contest, [episodes], { pool: poolWith(controller) });
const separate = async (controller, episodes, change) =>
  separateLuck(contest, await judged(controller, episodes), 1, { pool: poolWith(controller, change) });

const held = (vin) => ({ name: "random", duration: 0.02, profile: { t: [0], vin: [vin], R: [30] } });

/** The expert, but where `isBad` holds of vin it skips every eighth decision. */
function worse(isBad) {
  let [period, last] = [0, 0];
  return {
    reset() {
      period = 0;
    },
    decide(features) {
      if (period++ % 8 !== 7 || !isBad(features[4])) last = expert.decide(features);
      return last;
    },
  };
}

// Of 2,000 random episodes, those in which the expert of N = 6 exceeds the limit.
const unlucky = [722, 918].map((index) => randomCase(fcTlbc, 6, index));
const longer = createExpert(fcTlbc, { horizon: 6 });

test("the excesses of a better expert are luck, and stay on record", async () => {
  const { cases, replayed } = await separate(longer, unlucky);
  expect(cases.map(({ fault, lucky, costRatio }) => [fault, lucky, costRatio > 1.15])).toEqual(
    Array(2).fill([undefined, true, true]),
  );
  for (const { pooledRatio } of replayed) expect(pooledRatio).toBeLessThan(1.1);
});

test.each([
  ["breaks the current limit", (run) => ({ ...run, metrics: { ...run.metrics, currentViolations: 1 } })],
  ["diverges", () => ({ divergedAt: 0.01 })],
  [
    "fails the spec",
    (run) => ({ ...run, checks: [{ name: "ripple", measured: [2, 2], target: 0, limit: 1, passed: false }] }),
  ],
])("a cheap replay that %s clears nothing", async (_, change) => {
  const { cases } = await separate(
    worse(() => true),
    [held(110)],
    (run) => change({ ...run, cost: 1e-3 }),
  );
  expect(cases[0].fault).toBe("cost");
});

test("a worse controller keeps its faults, and the replays stop once it has failed", async () => {
  const { cases, replayed } = await separate(
    worse(() => true),
    [100, 105, 110, 115, 120, 125].map(held),
  );
  expect(cases.map(({ fault }) => fault)).toEqual(Array(6).fill("cost"));
  expect(replayed.map(({ lucky }) => lucky)).toEqual(Array(4).fill(false));
});

test("so does one that is worse only within 1 mV of one vin", async () => {
  const narrow = worse((vin) => Math.abs(vin - 110) < 1e-3);
  const { cases } = await separate(narrow, [109.99, 110].map(held));
  expect(cases.map(({ fault }) => fault)).toEqual([undefined, "cost"]);
});

test("no other fault is replayed", async () => {
  const faulty = ["diverged", "current", "spec"].map((fault) => ({ episode: held(110), fault, severity: 2 }));
  expect(await separateLuck(contest, faulty, 1, {})).toEqual({ cases: faulty, replayed: [] });
});

test("the controls are the experts of the horizons on either side", async () => {
  const { replayed } = await separate(
    worse(() => true),
    [held(110)],
  );
  for (const [i, horizon] of [4, 6].entries()) {
    const [{ costRatio }] = await judged(createExpert(fcTlbc, { horizon }), [held(110)]);
    expect(replayed[0].controls[i]).toMatchObject({ horizon, costRatio });
  }
});
