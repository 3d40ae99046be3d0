import type { Episode } from "@fcsmpc/expert";
import { Monitor, type Watch } from "../monitor.js";
import type { Job, JobResult } from "./jobs.js";

/** Runs independent jobs side by side. `createWorkerPool` in `@fcsmpc/learn/node` makes one. */
export interface Pool {
  readonly size: number;
  run(job: unknown, signal?: AbortSignal): Promise<unknown>;
}

export interface Parallel extends Watch {
  /** Without one, jobs run one after the other on this thread. The results are the same. */
  pool?: Pool;
}

export async function runJob<J extends Job>(job: J, { pool, signal }: Parallel): Promise<JobResult<J>> {
  signal?.throwIfAborted();
  if (pool) return (await pool.run(job, signal)) as JobResult<J>;
  // Loaded here, as the jobs are made of the very functions that hand jobs out.
  const { perform } = await import("./jobs.js");
  return (await perform(job, signal)) as JobResult<J>;
}

/** Maps the items, as many at a time as the pool has workers. The results keep the items' order. */
export async function inParallel<Item, Result>(
  items: readonly Item[],
  pool: Pool | undefined,
  work: (item: Item) => Promise<Result>,
): Promise<Result[]> {
  const results: Result[] = [];
  let next = 0;
  async function lane(): Promise<void> {
    try {
      for (let index = next++; index < items.length; index = next++)
        results[index] = await work(items[index]);
    } finally {
      // After a failure, the other lanes start nothing new.
      next = items.length;
    }
  }
  await Promise.all(Array.from({ length: pool?.size ?? 1 }, lane));
  return results;
}

export const durationOf = (episodes: readonly Episode[]): number =>
  episodes.reduce((sum, { duration }) => sum + duration, 0);

const lengthOf = ({ input }: Job): number => ("episodes" in input ? durationOf(input.episodes) : 1);

/** Runs jobs of one kind, with progress. */
export function runJobs<J extends Job>(
  stage: string,
  jobs: readonly J[],
  options: Parallel,
): Promise<JobResult<J>[]> {
  const tick = new Monitor(options, 1).stage(stage, 1);
  const total = jobs.reduce((sum, job) => sum + lengthOf(job), 0);
  let [done, finished] = [0, 0];
  return inParallel<J, JobResult<J>>(jobs, options.pool, async (job): Promise<JobResult<J>> => {
    const result = await runJob(job, options);
    done += lengthOf(job);
    await tick(++finished < jobs.length ? done / total : 1);
    return result;
  });
}

/** The items in at most `count` runs of equal length. A job costs a few milliseconds to set up. */
export function inBatches<Item>(items: readonly Item[], count: number): Item[][] {
  const size = Math.ceil(items.length / count);
  return Array.from({ length: size && Math.ceil(items.length / size) }, (_, i) =>
    items.slice(i * size, (i + 1) * size),
  );
}
