import type { Tick, Watch } from "./monitor.js";

/** Work that can move to another thread. Its input and its result are plain data. */
export interface Job<Input, Result> {
  /** The name by which a worker finds it. */
  kind: string;
  perform(input: Input, signal?: AbortSignal): Result | Promise<Result>;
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

/**
 * Maps the items, as many at a time as the pool has workers. The results keep the items' order.
 * `sizeOf` paces the ticks, in any unit.
 */
export async function inParallel<Item, Result>(
  items: readonly Item[],
  pool: Pool | undefined,
  work: (item: Item) => Promise<Result>,
  tick?: Tick,
  sizeOf: (item: Item) => number = () => 1,
): Promise<Result[]> {
  const results: Result[] = [];
  const total = items.reduce((sum, item) => sum + sizeOf(item), 0);
  let [next, done, finished] = [0, 0, 0];
  async function lane(): Promise<void> {
    try {
      for (let index = next++; index < items.length; index = next++) {
        results[index] = await work(items[index]);
        done += sizeOf(items[index]);
        await tick?.(++finished < items.length ? done / total : 1);
      }
    } finally {
      // After a failure, the other lanes start nothing new.
      next = items.length;
    }
  }
  await Promise.all(Array.from({ length: pool?.size ?? 1 }, lane));
  return results;
}

export const runJobs = <Input, Result>(
  job: Job<Input, Result>,
  inputs: readonly Input[],
  options: Parallel = {},
  tick?: Tick,
): Promise<Result[]> => inParallel(inputs, options.pool, (input) => runJob(job, input, options), tick);

/** The items in at most `count` runs of equal length. A job costs a few milliseconds to set up. */
export function inBatches<Item>(items: readonly Item[], count: number): Item[][] {
  const size = Math.ceil(items.length / count);
  return Array.from({ length: size && Math.ceil(items.length / size) }, (_, i) =>
    items.slice(i * size, (i + 1) * size),
  );
}
