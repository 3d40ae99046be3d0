// The episodes of a refinement, and how a controller does in them.

import type { ControllerSpec } from "@fcsmpc/core-as";
import type { AnyConverter, Episode } from "@fcsmpc/expert";
import {
  type AnyController,
  CoreController,
  episodeOf,
  hintsOf,
  initialState,
  LeanSimulator,
  modelOf,
  PREVIOUS_MODE,
  Random,
  type RunErrors,
  randomBuild,
  randomProfile,
} from "@fcsmpc/expert/internal";
import { type Batch, controllerOf } from "../../assess/runs.js";
import type { Tick } from "../../jobs/monitor.js";
import { inBatches, type Job, runJobs } from "../../jobs/pool.js";
import { anyAngle, harshEpisode } from "../data/episodes.js";
import type { TrainingSetup } from "../imitation/state.js";
import { lossOf, type Objective, type RefinementCase } from "./objective.js";

/** An episode is as long as a scenario holds its inputs, up to this, which fits one chunk of a rollout. */
export const MOST_PERIODS = 4000;

/** The distance of vin from a still input, as a share of it, and the current's first error, as shares of its step. */
const HOPPING = { near: 0.001, error: [0.4, 0.7] } as const;

/**
 * At a vin where one mode holds the current still, a policy can hop over that mode for ever, between the levels on both
 * sides of it, at many times the cost. It takes a small inductor and an error of about half a step, which random episodes
 * meet too seldom to train it away. So this one starts there.
 */
function hoppingEpisode(converter: AnyConverter, still: number, duration: number, random: Random): Episode {
  const { legs, currentStep } = modelOf(converter);
  const vin = still * (1 + random.uniform(-HOPPING.near, HOPPING.near));
  const episode: Episode = {
    name: "hopping",
    duration,
    profile: { ...randomProfile(converter, random, 1, duration), vin: [vin] },
    ...randomBuild(converter, random),
    noiseSeed: random.below(2 ** 32),
  };
  const error = (2 * random.below(2) - 1) * random.uniform(...HOPPING.error) * currentStep;
  const steady = initialState(converter, episodeOf(converter, episode));
  return { ...episode, start: steady.map((value, i) => value + error * legs[0].current[i]) };
}

/** A third are harsh, and a twelfth may tempt a policy to hop. The others step once, early, between random points on random components. */
export function episodeAt(converter: AnyConverter, stream: string, seed: number, index: number): Episode {
  const random = new Random("refinement", stream, seed, index);
  const duration = Math.min(MOST_PERIODS, modelOf(converter).holdSteps) * converter.period;
  if (index % 3 === 2) return { ...harshEpisode(converter, random), duration };
  const still = hintsOf(converter).stillInputs();
  if (index % 12 === 1 && still.length > 0)
    return hoppingEpisode(converter, still[random.below(still.length)], duration, random);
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

export const leanSimulatorOf = (controller: AnyController): LeanSimulator =>
  new LeanSimulator(
    controller.converter,
    specOf(controller),
    controller.featureNames.at(-1) === PREVIOUS_MODE,
  );

/** The loss needs each state's own error, and none of the metrics and checks that the job `episodes` spends time on. */
export const errorsJob: Job<Batch, (RunErrors | undefined)[]> = {
  kind: "errors",
  perform(batch) {
    const simulator = leanSimulatorOf(controllerOf(batch));
    return batch.episodes.map((episode) => simulator.run(episode));
  },
};

async function errorsIn(
  { expert: { converter }, parallel }: TrainingSetup,
  controller: Batch["controller"],
  all: readonly Episode[],
  tick?: Tick,
): Promise<(RunErrors | undefined)[]> {
  const batches = inBatches(all, 16).map((episodes) => ({ converter, controller, episodes }));
  return (await runJobs(errorsJob, batches, parallel, tick)).flat();
}

/** The loss in each case. `policy` is the text of a file. */
export async function lossesIn(
  setup: TrainingSetup,
  policy: string,
  cases: readonly RefinementCase[],
  objective: Objective,
): Promise<number[]> {
  const loss = lossOf(setup.expert.converter, objective);
  const episodes = cases.map(({ episode }) => episode);
  return (await errorsIn(setup, policy, episodes)).map((run, i) => loss(run, cases[i].expert));
}

/** The same episode, held at its last point from a steady start. */
function steadied({ profile: { t, ...columns }, start: _, ...episode }: Episode): Episode {
  const last = Object.entries(columns).map(([name, values]) => [name, [(values as number[])[t.length - 1]]]);
  return { ...episode, profile: { t: [0], ...Object.fromEntries(last) } };
}

/**
 * Evolution sees only an episode's whole cost, in which one step of the reference outweighs all the distortion. So most
 * of an inverter's episodes are steady, and most of those are harsh, as the spec is about the worst corner.
 */
function distortionEpisodeAt(converter: AnyConverter, stream: string, seed: number, index: number): Episode {
  const episode = episodeAt(converter, stream, seed, 3 * index + (index % 4 === 0 ? 0 : 2));
  return index % 4 === 3 ? episode : steadied(episode);
}

/** Those of `count` episodes that the expert gets through. No other job draws from these streams. */
export async function casesOf(
  setup: TrainingSetup,
  stream: string,
  count: number,
  tick: Tick,
): Promise<RefinementCase[]> {
  const { expert, seed, recipe } = setup;
  const draw = recipe.symmetry ? distortionEpisodeAt : episodeAt;
  const episodes = Array.from({ length: count }, (_, i) => draw(expert.converter, stream, seed, i));
  const runs = await errorsIn(setup, expert.settings, episodes, tick);
  return runs.flatMap((run, i) => (run ? { episode: episodes[i], expert: run } : []));
}
