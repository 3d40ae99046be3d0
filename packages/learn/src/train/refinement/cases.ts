// The episodes of a refinement, and how a controller does in them.

import type { ControllerSpec } from "@fcsmpc/core-as";
import type { AnyConverter, Episode } from "@fcsmpc/expert";
import {
  type AnyController,
  CoreController,
  modelOf,
  PREVIOUS_MODE,
  Random,
  randomBuild,
  randomProfile,
  type Tryout,
  Tryouts,
} from "@fcsmpc/expert/internal";
import { controllerOf, type Portable } from "../../assess/portable.js";
import type { Tick } from "../../jobs/monitor.js";
import { inBatches, inParallel, type Job, runJob } from "../../jobs/pool.js";
import { anyAngle, harshEpisode } from "../data/episodes.js";
import type { TrainingSetup } from "../imitation/state.js";
import type { Case } from "./objective.js";

/** An episode is as long as a scenario holds its inputs, up to this, which fits one chunk of a rollout. */
export const MOST_PERIODS = 4000;

/** A third are harsh. The others step once, early, between random points on random components. */
function episodeAt(converter: AnyConverter, stream: string, seed: number, index: number): Episode {
  const random = new Random("refinement", stream, seed, index);
  const duration = Math.min(MOST_PERIODS, modelOf(converter).holdSteps) * converter.period;
  if (index % 3 === 2) return { ...harshEpisode(converter, random), duration };
  return {
    name: "step",
    duration,
    profile: randomProfile(converter, random, 2, random.uniform(0.01, 0.05) * duration),
    ...randomBuild(converter, random),
    noiseSeed: random.below(2 ** 32),
    ...anyAngle(converter, random),
  };
}

export const specOf = (controller: AnyController): ControllerSpec =>
  CoreController.specOf(controller) as ControllerSpec;

export const tryoutsOf = (controller: AnyController): Tryouts =>
  new Tryouts(controller.converter, specOf(controller), controller.featureNames.at(-1) === PREVIOUS_MODE);

export const tryoutJob: Job<
  { converter: AnyConverter; controller: Portable; episodes: Episode[] },
  (Tryout | undefined)[]
> = {
  kind: "tryout",
  perform({ converter, controller, episodes }) {
    const tryouts = tryoutsOf(controllerOf(converter, controller));
    return episodes.map((episode) => tryouts.run(episode));
  },
};

export async function tryOut(
  { expert: { converter }, parallel = {} }: TrainingSetup,
  controller: Portable,
  all: readonly Episode[],
  tick?: Tick,
): Promise<(Tryout | undefined)[]> {
  let done = 0;
  const runs = await inParallel(inBatches(all, 16), parallel.pool, async (episodes) => {
    const batch = await runJob(tryoutJob, { converter, controller, episodes }, parallel);
    done += episodes.length;
    await tick?.(done / all.length);
    return batch;
  });
  return runs.flat();
}

/** Those of `count` episodes that the expert gets through. No other job draws from these streams. */
export async function casesOf(
  setup: TrainingSetup,
  stream: string,
  count: number,
  tick: Tick,
): Promise<Case[]> {
  const { expert, seed } = setup;
  const episodes = Array.from({ length: count }, (_, i) => episodeAt(expert.converter, stream, seed, i));
  const runs = await tryOut(setup, expert.settings, episodes, tick);
  return runs.flatMap((run, i) => (run ? { episode: episodes[i], expert: run } : []));
}
