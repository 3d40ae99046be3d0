import { fcTlbc } from "@fcsmpc/expert";
import { expect, test } from "vitest";
import { distill, parsePolicy, pretrainedPolicy, serializePolicy, stress } from "../../src/index.js";
import { small } from "../support.js";

test("an untrained policy fails the stress test, where the expert has no fault", async () => {
  const { policy } = await distill({
    converter: fcTlbc,
    recipe: { ...small, epochs: 0, dagger: { rounds: 0 } },
  });
  const { passed, failureRate, groups } = await stress(policy, { episodes: 5 });
  expect([passed, failureRate.failures]).toEqual([false, 5]);
  expect(groups.find(({ name }) => name === "random").circuitFaults).toBe(0);
});

const healthy = {
  cost: 1,
  metrics: { currentViolations: 0 },
  checks: [{ name: "switchingFrequency", measured: [1, 1], target: 0, limit: null, passed: true }],
  unjudged: [],
};

test("the expert keeps a current limit that was tuned, unless the converter's has changed", async () => {
  const file = JSON.parse(serializePolicy(pretrainedPolicy(fcTlbc)));
  const policy = parsePolicy(JSON.stringify({ ...file, expert: { ...file.expert, currentLimit: [-3, 53] } }));
  const pool = { size: 1, run: async ({ input }) => input.episodes.map(() => healthy) };
  const limitOn = async (current) => {
    const converter = { ...fcTlbc, limits: { ...fcTlbc.limits, current } };
    return (await stress(policy, { converter, episodes: 1, pool })).expert.currentLimit;
  };
  expect(await limitOn(fcTlbc.limits.current)).toEqual([-3, 53]);
  expect(await limitOn([-2, 52])).toEqual([-2, 52]);
});

test("a test in which the expert too loses every random episode does not pass", async () => {
  // A pool that answers as if both had a current violation in each random episode, and no failed check anywhere.
  const run = (episode) =>
    episode.name === "random" ? { ...healthy, metrics: { currentViolations: 1 } } : healthy;
  const pool = { size: 1, run: async ({ input }) => input.episodes.map(run) };
  const { passed, verdict, failureRate } = await stress(pretrainedPolicy(fcTlbc), { episodes: 3, pool });
  expect([passed, verdict.passed, failureRate.episodes]).toEqual([false, true, 0]);
});
