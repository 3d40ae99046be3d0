// Closed loops under one set of settings, and the work that they take.

import type { Check, Episode } from "@fcsmpc/expert";
import { modelOf } from "@fcsmpc/expert/internal";
import { findingsOf, runBatch } from "../assess/runs.js";
import { withoutInrush } from "../assess/tolerances.js";
import type { Job } from "../jobs/pool.js";
import { penalty } from "./score.js";
import type { Control } from "./settings.js";

/** Work is counted, never timed, so that every machine gives the same result. Its unit is about a second of one core. */
const WORK = { period: 0.7e-6, beam: 2e-9, exact: 1.6e-9, episode: 1e-3, setUp: 4e-3, setUpOfPair: 2e-5 };

/** `expansions` are those that an exact search has counted. Without them, it is taken for a beam search. */
export function countedWork({ converter, expert }: Control, periods: number, expansions?: number): number {
  const { modes, layout } = modelOf(converter);
  const children = modes.length * layout.states;
  let [kept, parents] = [1, 0];
  for (let depth = 0; depth < expert.horizon; depth++) {
    parents += kept;
    kept = Math.min(expert.beamWidth, kept * modes.length);
  }
  return (
    periods * WORK.period + children * (expansions ? expansions * WORK.exact : periods * parents * WORK.beam)
  );
}

export interface Raced {
  /** The checks of each episode, up to the one at which it gave up. */
  runs: Check[][];
  work: number;
}

/** A batch under an expert, which gives up once the penalty is above `most.penalty`, or the work above `most.work`. */
export const raceJob: Job<
  Control & { episodes: Episode[]; most?: { penalty: number; work: number } },
  Raced
> = {
  kind: "race",
  perform({ episodes, most, ...control }) {
    const { converter, expert } = control;
    const modes = modelOf(converter).modes.length;
    const setUp = WORK.setUp + WORK.setUpOfPair * modes * modes;
    const runs: Check[][] = [];
    let [periods, work] = [0, 0];
    runBatch({ converter, controller: expert, episodes }, (run, episode, { expansions }) => {
      runs.push(withoutInrush(converter, episode, findingsOf(run, episode.name).checks));
      periods += episode.duration / converter.period;
      work = setUp + WORK.episode * runs.length + countedWork(control, periods, expansions);
      return most !== undefined && (work > most.work || penalty(runs.flat()) > most.penalty);
    });
    return { runs, work };
  },
};
