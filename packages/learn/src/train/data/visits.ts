// The runs from which a dataset is drawn, in their order, on this thread or on a pool's.

import { type Episode, modeNames } from "@fcsmpc/expert";
import { type Batch, buildLoop, type Loop } from "../../assess/runs.js";
import { inBatches, type Job, type Parallel, runJobs } from "../../jobs/pool.js";
import type { Dataset } from "./dataset.js";
import { visit } from "./visit.js";

/** The usable part of a visit, in the few arrays that cross threads quickly. The expert gave the labels. */
export interface Labelled extends Pick<Dataset, "features" | "labels"> {
  /** The modes of whichever drove the converter. */
  picks: Uint8Array;
  isLost: boolean;
}

/** The labels are the teacher's, if the loop has one. */
function labeller(loop: Loop): (episode: Episode) => Labelled[] {
  const { controller, teacher, simulator } = buildLoop(loop);
  const { featureNames } = teacher ?? controller;
  return (episode) =>
    Array.from(visit(loop.converter, simulator, episode), ({ trace, usable }) => {
      const { signals, modes } = trace.seen ?? trace;
      const width = featureNames.length;
      const features = new Float32Array(usable * width);
      for (const [i, name] of featureNames.entries()) {
        const column = signals[name];
        for (let step = 0; step < usable; step++) features[step * width + i] = column[step];
      }
      const labels = (trace.teacherModes ?? modes).subarray(0, usable);
      return { features, labels, picks: modes, isLost: usable < modes.length };
    });
}

export const visitJob: Job<Batch, Labelled[][]> = {
  kind: "visit",
  perform: (batch) => batch.episodes.map(labeller(batch)),
};

/** The most episodes of one job. Their samples take some megabytes. */
const BATCH = 200;
/** Episodes times modes. A job's set-up outweighs less work than this. */
const WORTH_A_JOB = 256;

/**
 * Each episode's visits, for as long as `needed` is above 0. That is the least number of episodes that the caller
 * will still take. No other is drawn or run, so a pool changes neither the data nor the errors.
 */
export async function* visitsOf(
  loop: Loop,
  episodes: Iterator<Episode, never>,
  needed: () => number,
  options: Parallel,
): AsyncGenerator<Labelled[]> {
  const { pool } = options;
  let label: ReturnType<typeof labeller> | undefined;
  for (let count = needed(); count > 0; count = needed()) {
    if (!pool || count * modeNames(loop.converter).length < WORTH_A_JOB) {
      label ??= labeller(loop);
      yield label(episodes.next().value);
      continue;
    }
    const wave = Array.from({ length: Math.min(count, BATCH * pool.size) }, () => episodes.next().value);
    const batches = inBatches(wave, pool.size).map((batch) => ({ ...loop, episodes: batch }));
    yield* (await runJobs(visitJob, batches, options)).flat();
  }
}
