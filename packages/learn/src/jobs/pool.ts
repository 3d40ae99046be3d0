import { Monitor, type Watch } from "./monitor.js";

/** Work that can move to another thread. Its input and its result are plain data. */
export interface Job<Input, Result> {
  /** The name by which a worker finds it. */
  kind: string;
  perform(input: Input, signal?: AbortSignal): Result | Promise<Result>;
  /** Paces the progress, in any unit. By default all inputs count the same. */
  work?(input: Input): number;
}

/** Runs independent jobs side by side. `createWorkerPool` in `@fcsmpc/learn/node` makes one. */
export interface Pool {
  readonly size: number;
  run(job: unknown, signal?: AbortSignal): Promise<unknown>;
}

export interface Parallel extends Watch {
  /** Without one, jobs run one after the other on this thread. The results are the same. */
  pool?: Pool;
}

export async function runJob<Input, Result>(
  job: Job<Input, Result>,
  input: Input,
  { pool, signal }: Parallel,
): Promise<Result> {
  signal?.throwIfAborted();
  return pool ? ((await pool.run({ kind: job.kind, input }, signal)) as Result) : job.perform(input, signal);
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

/** Runs a job on each input, with progress. */
export function runJobs<Input, Result>(
  stage: string,
  job: Job<Input, Result>,
  inputs: readonly Input[],
  options: Parallel,
): Promise<Result[]> {
  const tick = new Monitor(options, 1).stage(stage, 1);
  const workOf = (input: Input): number => job.work?.(input) ?? 1;
  const total = inputs.reduce((sum, input) => sum + workOf(input), 0);
  let [done, finished] = [0, 0];
  return inParallel(inputs, options.pool, async (input) => {
    const result = await runJob(job, input, options);
    done += workOf(input);
    await tick(++finished < inputs.length ? done / total : 1);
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
