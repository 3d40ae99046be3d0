import type { DistillOptions } from "../distill.js";
import type { Watch } from "../monitor.js";
import { parsePolicy, serializePolicy } from "../policy/file.js";
import type { Distillation } from "../stages.js";
import { type Parallel, runJobs } from "./pool.js";

/** Several distillations, side by side if there is a pool. Each gives what `distill` would. */
export async function distillMany(
  runs: readonly Omit<DistillOptions, keyof Watch>[],
  options: Parallel = {},
): Promise<Distillation[]> {
  const jobs = runs.map((run) => ({
    kind: "distill" as const,
    input: { ...run, from: run.from && serializePolicy(run.from) },
  }));
  return (await runJobs("distilling", jobs, options)).map((result) => ({
    ...result,
    policy: parsePolicy(result.policy),
  }));
}
