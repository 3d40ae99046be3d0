// Closed loops under one set of settings, and the work that they take.
import { type Check, createExpert, createSimulator, type Episode } from "@fcsmpc/expert";
import { modelOf } from "@fcsmpc/expert/internal";
import { attempt, checksOf } from "../assess/compare.js";
import type { Job } from "../jobs/pool.js";
import { strain } from "./score.js";
import type { Control } from "./settings.js";

/** Work is counted, never timed, so that every machine gives the same result. Its unit is about a second of one core. */
const WORK = { period: 0.7e-6, beam: 2e-9, exact: 1.6e-9, episode: 1e-3, setUp: 4e-3, setUpOfPair: 2e-5 };

/** `expansions` are those that an exact search has counted. Without them, it is taken for a beam search. */
export function workOf({ converter, expert }: Control, periods: number, expansions?: number): number {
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

export interface Trial {
  /** The checks of each episode, up to the one at which it gave up. */
  runs: Check[][];
  work: number;
}

/** It gives up once the strain is above `most.strain`, or the work above `most.work`. */
export const trialJob: Job<
  Control & { episodes: Episode[]; most?: { strain: number; work: number } },
  Trial
> = {
  kind: "tune",
  perform({ episodes, most, ...control }) {
    const expert = createExpert(control.converter, control.expert);
    const simulator = createSimulator(expert.converter, expert);
    const trial: Trial = { runs: [], work: 0 };
    const setUp = WORK.setUp + WORK.setUpOfPair * expert.modeNames.length * expert.modeNames.length;
    let periods = 0;
    for (const episode of episodes) {
      const checks = checksOf(attempt(simulator, episode), episode.name);
      // The inrush of a cold start is the circuit's.
      trial.runs.push(checks.filter(({ name }) => episode.start !== "cold" || name !== "current"));
      periods += episode.duration / expert.converter.period;
      trial.work = setUp + WORK.episode * trial.runs.length + workOf(control, periods, simulator.expansions);
      if (most && (trial.work > most.work || strain(trial.runs.flat()) > most.strain)) break;
    }
    return trial;
  },
};
