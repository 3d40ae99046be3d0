import type { Input, JobName, Output } from "./jobs.js";
import { Runner } from "./runner.js";

/** A job that is out of date gets this long to finish. A new worker costs less than waiting longer. */
const PATIENCE_MS = 1000;

/** Runs a job on request, in a worker of its own. Of the requests that come while it is busy, it keeps only the last. */
export function latestOf<Name extends JobName>(
  name: Name,
  deliver: (input: Input<Name>, result: Output<Name> | Error, isLast: boolean) => void,
): (input: Input<Name>) => void {
  const runner = new Runner();
  let waiting: Input<Name> | undefined;
  let isBusy = false;
  let deadline: number | undefined;

  async function work(): Promise<void> {
    while (waiting) {
      const input = waiting;
      [waiting, isBusy] = [undefined, true];
      const result = await runner.run(name, input).catch((error: Error) => error);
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
