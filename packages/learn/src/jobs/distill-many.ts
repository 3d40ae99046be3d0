import { InputError } from "@fcsmpc/expert";
import { validate } from "@fcsmpc/expert/internal";
import * as z from "zod/mini";
import type { DistillOptions } from "../distill.js";
import type { Watch } from "../monitor.js";
import { parallelKeys } from "../options.js";
import { parsePolicy, serializePolicy } from "../policy/file.js";
import type { Distillation } from "../stages.js";
import { type Parallel, runJobs } from "./pool.js";

const argumentsSchema = z.object({
  runs: z.array(z.object({})),
  options: z.object(parallelKeys),
});

/** Several distillations, side by side if there is a pool. Each gives what `distill` would. */
export async function distillMany(
  runs: readonly Omit<DistillOptions, keyof Watch>[],
  options: Parallel = {},
): Promise<Distillation[]> {
  validate(argumentsSchema, { runs, options }, "distillMany");
  if (options.pool && runs.some((run: DistillOptions) => run.onProgress || run.signal))
    throw new InputError(
      "distillMany: onProgress and signal cannot go to a worker with a run. Put them beside the pool",
    );
  const jobs = runs.map((run) => ({
    kind: "distill" as const,
    input: { ...run, from: run.from && serializePolicy(run.from) },
  }));
  return (await runJobs("distilling", jobs, options)).map((result) => ({
    ...result,
    policy: parsePolicy(result.policy),
  }));
}
