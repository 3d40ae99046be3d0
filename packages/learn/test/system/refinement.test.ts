// A worker thread loads the built package.
import { fcTlbc, gridNpc, npcDrive, scenarios } from "@fcsmpc/expert";
import { distill, evaluate, serializePolicy } from "@fcsmpc/learn";
import { createWorkerPool } from "@fcsmpc/learn/node";
import { afterAll, expect, test } from "vitest";
import { small } from "../support.js";

const pool = createWorkerPool(2);
afterAll(() => pool.close());

const best = (converter, refine, more = {}) =>
  distill({ converter, recipe: { ...small, name: "best", refine }, ...more });

test("both methods give the same bytes on one thread and on two workers", async () => {
  const refine = { episodes: 24, lookahead: 15, periods: 16, evolution: 2 };
  const [alone, shared] = [await best(gridNpc, refine), await best(gridNpc, refine, { pool })];
  expect(alone.refinement.map(({ method }) => method)).toEqual(["lookahead", "evolution"]);
  for (const { before, after } of alone.refinement) expect(after).not.toBe(before);
  expect(shared.refinement).toEqual(alone.refinement);
  expect(serializePolicy(shared.policy)).toBe(serializePolicy(alone.policy));
});

test("evolution lowers a boost policy's cost, and with no gain the starting policy stays", async () => {
  const { policy: start } = await distill({ converter: fcTlbc, recipe: small });
  const idle = await best(fcTlbc, { episodes: 8, evolution: 1 }, { pool });
  expect(idle.refinement[0].kept).toBe(false);
  expect(idle.policy.layers).toEqual(start.layers);

  const { policy, refinement } = await best(fcTlbc, { episodes: 600, evolution: 75 }, { pool });
  expect(refinement[0].kept).toBe(true);
  const [before, after] = [await evaluate(start, { pool }), await evaluate(policy, { pool })];
  expect(after.summary.costRatio).toBeLessThan(before.summary.costRatio);
});

test("the lookahead takes a drive's policy below the cost of its expert", async () => {
  const recipe = {
    name: "best",
    hidden: [32],
    epochs: 20,
    data: { samples: 100_000 },
    dagger: { rounds: 2, budget: 10_000, epochs: 10, screened: 0 },
    refine: { episodes: 40, lookahead: 40, periods: 64 },
  };
  const { policy, refinement } = await distill({ converter: npcDrive, recipe, pool });
  expect(refinement[0].kept).toBe(true);
  const unseen = [1, 2, 3, 4].map((seed) => scenarios.s3({ seed }));
  expect((await evaluate(policy, { scenarios: unseen, pool })).summary.costRatio).toBeLessThan(1);
});
