// A worker thread loads the built package.
import { fcTlbc, InputError, scenarios } from "@fcsmpc/expert";
import { distill, distillMany, evaluate, pretrainedPolicy, serializePolicy } from "@fcsmpc/learn";
import { createWorkerPool } from "@fcsmpc/learn/node";
import { afterAll, expect, test } from "vitest";
import { small } from "../support.js";

const pool = createWorkerPool(2);
afterAll(() => pool.close());

test("episodes on two workers give the results of one thread", async () => {
  const cases = Array.from({ length: 70 }, (_, seed) => scenarios.s3({ seed, duration: 0.005 }));
  const policy = pretrainedPolicy(fcTlbc);
  expect(await evaluate(policy, { scenarios: cases, pool })).toEqual(
    await evaluate(policy, { scenarios: cases }),
  );
});

test("one distillation gives the same bytes when workers label its episodes", async () => {
  const options = {
    converter: fcTlbc,
    recipe: { ...small, epochs: 2, dagger: { ...small.dagger, epochs: 2, screened: 60 } },
  };
  const kinds = new Set();
  const watched = {
    size: 2,
    run(job, signal) {
      kinds.add(job.kind);
      return pool.run(job, signal);
    },
  };
  const [alone, shared] = [await distill(options), await distill({ ...options, pool: watched })];
  expect([...kinds]).toEqual(["visit", "episodes"]);
  expect(serializePolicy(shared.policy)).toBe(serializePolicy(alone.policy));
  expect(shared.rounds).toEqual(alone.rounds);
});

test("trainings on two workers give the bytes of one thread, with the exact expert as the teacher", async () => {
  const runs = [1, 2].map((seed) => ({
    converter: fcTlbc,
    expert: { search: "exact" },
    recipe: small,
    seed,
  }));
  const texts = (results) => results.map(({ policy }) => serializePolicy(policy));
  expect(texts(await distillMany(runs, { pool }))).toEqual(
    texts([await distill(runs[0]), await distill(runs[1])]),
  );
});

test("bad input and a signal reach the caller from a worker", async () => {
  const cutShort = { converter: fcTlbc, expert: { search: "exact", maxExpansions: 6 } };
  await expect(distillMany([cutShort], { pool })).rejects.toThrow(/labels may not be optimal/);
  await expect(distillMany([{ converter: fcTlbc, seed: -1 }], { pool })).rejects.toThrow(InputError);
  await expect(
    distillMany([{ converter: fcTlbc }], { pool, signal: AbortSignal.timeout(50) }),
  ).rejects.toMatchObject({ name: "TimeoutError" });
});
