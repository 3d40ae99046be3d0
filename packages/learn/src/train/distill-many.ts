import { type AnyConverter, InputError } from "@fcsmpc/expert";
import { validate } from "@fcsmpc/expert/internal";
import * as z from "zod/mini";
import { onlyStage } from "../jobs/monitor.js";
import { parallelKeys } from "../jobs/options.js";
import { type Job, type Parallel, runJobs } from "../jobs/pool.js";
import { parsePolicy, serializePolicy } from "../policy/file.js";
import { type DistillOptions, distill } from "./distill.js";
import type { Distillation } from "./offline.js";

const argumentsSchema = z.object({
  runs: z.array(z.object({})),
  options: z.object(parallelKeys),
});

/** Policies travel as the text of their files. */
export const distillJob: Job<
  Omit<DistillOptions<AnyConverter>, keyof Parallel | "from"> & { from?: string },
  Omit<Distillation, "policy"> & { policy: string }
> = {
  kind: "distill",
  async perform({ from, ...options }, signal) {
    const result = await distill({ ...options, from: from === undefined ? from : parsePolicy(from), signal });
    return { ...result, policy: serializePolicy(result.policy) };
  },
};

/** Several distillations, side by side if there is a pool. Each gives what `distill` would. */
export async function distillMany<C extends AnyConverter>(
  runs: readonly Omit<DistillOptions<C>, keyof Parallel>[],
  options: Parallel = {},
): Promise<Distillation<C>[]> {
  validate(argumentsSchema, { runs, options }, "distillMany");
  if (options.pool && runs.some((run: DistillOptions<C>) => run.onProgress || run.signal || run.pool))
    throw new InputError(
      "distillMany: onProgress and signal cannot go to a worker with a run, nor can a pool. Put them in the options",
    );
  const inputs = runs.map((run) => ({ ...run, from: run.from && serializePolicy(run.from) }));
  return (await runJobs(distillJob, inputs, options, onlyStage(options, "distilling"))).map((result) => ({
    ...result,
    policy: parsePolicy<C>(result.policy),
  }));
}
