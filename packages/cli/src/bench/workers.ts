import { type Spread, spreadOf } from "@fcsmpc/bench/internal";
import { spread, type Table, times } from "@fcsmpc/bench/view";
import { scenarios } from "@fcsmpc/expert";
import type { AnyPolicy } from "@fcsmpc/learn";
import { distillMany, evaluate, type Pool, serializePolicy, type Watch } from "@fcsmpc/learn";
import { createWorkerPool } from "@fcsmpc/learn/node";

export type Workers = { job: string; speedUp: Spread; identical: boolean }[];

/** The same independent jobs on one worker and on two, in turns. */
export async function workers(policy: AnyPolicy, quick: boolean, { onProgress }: Watch): Promise<Workers> {
  const { converter } = policy;
  const episodes = Array.from({ length: quick ? 4 : 20 }, (_, seed) => scenarios.s3({ seed }));
  const recipe = { epochs: quick ? 2 : 10, data: { samples: 20_000, stride: 2 }, dagger: { rounds: 0 } };
  const runs = [1, 2, 3, 4, 5, 6]
    .slice(quick ? 4 : 0)
    .map((seed) => ({ converter, expert: policy.origin.expert, recipe, seed }));
  const jobs = Object.entries({
    episodes: async (pool: Pool) => JSON.stringify(await evaluate(policy, { scenarios: episodes, pool })),
    trainings: async (pool: Pool) =>
      (await distillMany(runs, { pool })).map((result) => serializePolicy(result.policy)).join(),
  });
  const rounds = quick ? 1 : 7;
  const pools = [1, 2].map(createWorkerPool);
  try {
    const results: Workers = [];
    for (const [job, work] of jobs) {
      const ratios: number[] = [];
      const outputs = new Set<string>();
      // The first round warms the workers up.
      for (let round = 0; round <= rounds; round++) {
        const elapsed: number[] = [];
        for (const pool of pools) {
          const start = performance.now();
          outputs.add(await work(pool));
          elapsed.push(performance.now() - start);
        }
        if (round > 0) ratios.push(elapsed[0] / elapsed[1]);
        onProgress?.({ stage: "timing workers", fraction: (results.length + round / rounds) / jobs.length });
      }
      results.push({ job, speedUp: spreadOf(ratios), identical: outputs.size === 1 });
    }
    return results;
  } finally {
    await Promise.all(pools.map((pool) => pool.close()));
  }
}

export const workersTable = (results: Workers): Table => ({
  title: "Two workers against one",
  head: ["independent jobs", "speed-up", "results"],
  rows: results.map(({ job, speedUp, identical }) => [
    job,
    spread(speedUp, times),
    identical ? "identical" : "DIFFERENT",
  ]),
});
