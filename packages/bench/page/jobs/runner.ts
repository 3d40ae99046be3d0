import type { Watch } from "@fcsmpc/learn";
import type { Input, JobName, Output } from "./jobs.js";
import type { Reply } from "./worker.js";

/** Runs one job at a time in a worker, which it starts when it needs one. */
export class Runner {
  #worker?: Worker;
  #abandon?: () => void;

  /** Gives undefined if it is stopped first. */
  run<Name extends JobName>(
    name: Name,
    input: Input<Name>,
    onProgress?: Watch["onProgress"],
  ): Promise<Output<Name> | undefined> {
    this.#worker ??= new Worker(new URL("./worker.ts", import.meta.url), { type: "module" });
    const worker = this.#worker;
    return new Promise((resolve, reject) => {
      this.#abandon = () => resolve(undefined);
      worker.onmessage = ({ data }: MessageEvent<Reply>) => {
        if ("progress" in data) onProgress?.(data.progress);
        else if ("fault" in data) reject(new Error(data.fault));
        else resolve(data.output as Output<Name>);
      };
      worker.onerror = ({ message }) => {
        reject(new Error(message ?? "the page could not load its worker: is the server still running?"));
        this.stop();
      };
      worker.postMessage({ name, input });
    });
  }

  /** Ends the worker, even in the middle of a kernel, and so frees its memory. */
  stop(): void {
    this.#worker?.terminate();
    this.#worker = undefined;
    this.#abandon?.();
  }
}
