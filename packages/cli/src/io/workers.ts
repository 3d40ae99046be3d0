import { availableParallelism } from "node:os";
import type { Pool } from "@fcsmpc/learn";
import { createWorkerPool } from "@fcsmpc/learn/node";
import { isRestarted } from "./address-space.js";

/**
 * The workers of a job that is partly serial, unless the user says: one a core, but more than eight gain little. Under
 * `ulimit -v` the addresses may not do for a pool.
 */
export const someWorkers = (): number => (isRestarted() ? 1 : Math.min(8, availableParallelism()));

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
