// What needs Node: worker threads.
import { requireInteger } from "@fcsmpc/core-as";
import { InputError } from "@fcsmpc/expert";
import { Tinypool } from "tinypool";
import type { Pool } from "./jobs/pool.js";

export interface WorkerPool extends Pool {
  /** Stops the workers. */
  close(): Promise<void>;
}

/** A pool of `size` threads, for the `pool` option. */
export function createWorkerPool(size: number): WorkerPool {
  requireInteger("the number of workers", size, 1, 256);
  const threads = new Tinypool({
    filename: new URL("./jobs/jobs.js", import.meta.url).href,
    name: "perform",
    minThreads: size,
    maxThreads: size,
    execArgv: [],
  });
  return {
    size,
    async run(job, signal) {
      try {
        // A signal of its own for each job keeps listeners from piling up on the caller's.
        return await threads.run(job, { signal: signal && AbortSignal.any([signal]) });
      } catch (error) {
        signal?.throwIfAborted();
        // An error loses its class on the way from a worker, but its stack still names it.
        const { stack, message } = error as Error;
        throw stack?.startsWith("InputError") ? new InputError(message) : error;
      }
    },
    close: () => threads.destroy(),
  };
}
