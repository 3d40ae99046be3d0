import type { Comparison, Input } from "./jobs.js";
import { Runner } from "./runner.js";

/** A comparison that is out of date gets this long to finish. A new worker costs less than waiting longer. */
const PATIENCE_MS = 1000;

/** Compares on request. Of the requests that come while it is busy, it keeps only the last. */
export function latestComparison(
  deliver: (input: Input<"compare">, result: Comparison | Error, isLast: boolean) => void,
): (input: Input<"compare">) => void {
  const runner = new Runner();
  let waiting: Input<"compare"> | undefined;
  let isBusy = false;
  let deadline: number | undefined;

  async function work(): Promise<void> {
    while (waiting) {
      const input = waiting;
      [waiting, isBusy] = [undefined, true];
      const result = await runner.run("compare", input).catch((error: Error) => error);
      clearTimeout(deadline);
      [deadline, isBusy] = [undefined, false];
      if (result) deliver(input, result, !waiting);
    }
  }

  return (input) => {
    waiting = input;
    if (isBusy) deadline ??= window.setTimeout(() => runner.stop(), PATIENCE_MS);
    else void work();
  };
}
