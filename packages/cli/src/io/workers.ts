import { availableParallelism } from "node:os";
import type { Pool } from "@fcsmpc/learn";
import { createWorkerPool } from "@fcsmpc/learn/node";

/** Runs a job with a pool of that many workers; with one, on this thread. */
export async function withWorkers<T>(count: number, job: (pool?: Pool) => Promise<T>): Promise<T> {
  // Under `ulimit -v`, dead WASM instances may hold the addresses that new threads need. See address-space.ts.
  globalThis.gc?.();
  const pool = count > 1 ? createWorkerPool(count) : undefined;
  try {
    return await job(pool);
  } finally {
    await pool?.close();
  }
}

/** The seconds of one thread's work, once they are shared among workers. More workers than cores gain nothing. */
export const sharedAmong = (count: number, seconds: number): number =>
  seconds / Math.min(count, availableParallelism());
