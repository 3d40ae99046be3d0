// The entry of a worker thread, and the only file that lists the jobs.

import { compareJob } from "./assess/evaluate.js";
import { stressJob } from "./assess/judge.js";
import { checkJob } from "./assess/verify.js";
import type { Job } from "./jobs/pool.js";
import { replayJob } from "./stress/luck.js";
import { frontJob, searchJob } from "./studies/baselines.js";
import { transferJob } from "./studies/transfer-trial.js";
import { cloneJob, finishJob } from "./studies/trial.js";
import { visitJob } from "./train/data/visits.js";
import { distillJob } from "./train/distill-many.js";
import { tryoutJob } from "./train/refinement/cases.js";
import { evolutionJob } from "./train/refinement/evolution.js";
import { lookaheadJob } from "./train/refinement/lookahead.js";
import { trialJob } from "./tune/trial.js";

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
