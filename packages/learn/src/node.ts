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
    filename: new URL("./worker.js", import.meta.url).href,
    name: "perform",
    minThreads: size,
    maxThreads: size,
    execArgv: [],
  });
  const broken = new AbortController();
  threads.on("error", (error) => broken.abort(error));
  const watched = new WeakSet<object>();
  /** Tinypool takes no notice of a thread that exits with no error, and would wait for its job for ever. */
  function watchThreads(): void {
    for (const thread of threads.threads.filter((each) => !watched.has(each))) {
      watched.add(thread);
      thread.once("exit", (code) => {
        if (!threads.threads.includes(thread)) return;
        broken.abort(new Error(`a worker exited with code ${code} before its work was done`));
        if (threads.threads.includes(thread)) thread.emit("error", broken.signal.reason);
        watchThreads();
      });
    }
  }
  watchThreads();
  return {
    size,
    async run(job, given) {
      // A signal of its own for each job keeps listeners from piling up on the caller's.
      const signal = AbortSignal.any([broken.signal, ...(given ? [given] : [])]);
      try {
        return await threads.run(job, { signal });
      } catch (error) {
        // A job that fails or is aborted may have had its thread replaced.
        watchThreads();
        signal.throwIfAborted();
        // An error loses its class on the way from a worker, but its stack still names it.
        const { stack, message } = error as Error;
        throw stack?.startsWith("InputError") ? new InputError(message) : error;
      }
    },
    close: () => threads.destroy(),
  };
}
