import { fcTlbc } from "@fcsmpc/expert";
import { expect, test } from "vitest";
import { distill, stress } from "../../src/index.js";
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
