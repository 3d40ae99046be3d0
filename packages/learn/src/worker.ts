// The entry of a worker thread, and the only file that lists the jobs.

import { episodesJob } from "./assess/runs.js";
import type { Job } from "./jobs/pool.js";
import { frontJob } from "./studies/baselines.js";
import { cloneJob, finishJob } from "./studies/experiment.js";
import { transferJob } from "./studies/transfer.js";
import { visitJob } from "./train/data/visits.js";
import { distillJob } from "./train/distill-many.js";
import { errorsJob } from "./train/refinement/cases.js";
import { evolutionJob } from "./train/refinement/evolution.js";
import { lookaheadJob } from "./train/refinement/lookahead.js";
import { raceJob } from "./tune/race.js";

const JOBS: Job<never, unknown>[] = [
  distillJob,
  visitJob,
  episodesJob,
  frontJob,
  cloneJob,
  finishJob,
  transferJob,
  raceJob,
  errorsJob,
  lookaheadJob,
  evolutionJob,
];

export async function perform({ kind, input }: { kind: string; input: never }): Promise<unknown> {
  const job = JOBS.find((each) => each.kind === kind);
  if (!job) throw new Error(`a worker has no job named ${kind}`);
  return job.perform(input);
}
