import type { Distillation, DistillOptions } from "../distill.js";
import type { Watch } from "../monitor.js";
import { parsePolicy } from "../policy/file.js";
import { type Parallel, runJobs } from "./pool.js";

/** Several distillations, side by side if there is a pool. Each gives what `distill` would. */
export async function distillMany(
  runs: readonly Omit<DistillOptions, keyof Watch>[],
  options: Parallel = {},
): Promise<Distillation[]> {
  const jobs = runs.map((input) => ({ kind: "distill" as const, input }));
  return (await runJobs("distilling", jobs, options)).map((result) => ({
    ...result,
    policy: parsePolicy(result.policy),
  }));
}
