// The entry of a worker thread, and the only file that lists the jobs.
import { visitJob } from "./data/visits.js";
import { distillJob } from "./distill-many.js";
import { frontJob, searchJob } from "./evaluation/baselines.js";
import { compareJob } from "./evaluation/evaluate.js";
import { checkJob } from "./evaluation/verify.js";
import type { Job } from "./jobs/pool.js";
import { tryoutJob } from "./refinement/cases.js";
import { evolutionJob } from "./refinement/evolution.js";
import { lookaheadJob } from "./refinement/lookahead.js";
import { replayJob } from "./stress/luck.js";
import { stressJob } from "./stress/stress.js";
import { transferJob } from "./studies/transfer-trial.js";
import { cloneJob, finishJob } from "./studies/trial.js";
import { trialJob } from "./tuning/trial.js";

const JOBS: Job<never, unknown>[] = [
  distillJob,
  visitJob,
  compareJob,
  checkJob,
  searchJob,
  frontJob,
  stressJob,
  replayJob,
  cloneJob,
  finishJob,
  transferJob,
  trialJob,
  tryoutJob,
  lookaheadJob,
  evolutionJob,
];

export async function perform({ kind, input }: { kind: string; input: never }): Promise<unknown> {
  const job = JOBS.find((each) => each.kind === kind);
  if (!job) throw new Error(`a worker has no job named ${kind}`);
  return job.perform(input);
}
