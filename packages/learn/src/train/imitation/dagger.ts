// DAgger: the policy drives the converter, the expert labels the states that it reaches,
// and training goes on with those added.
import type { Episode } from "@fcsmpc/expert";
import { Random } from "@fcsmpc/expert/internal";
import type { Monitor } from "../../jobs/monitor.js";
import { partOf, type Recipe } from "../../policy/recipe.js";
import { concatenate } from "../data/dataset.js";
import { EPISODE_STEPS, randomEpisodes } from "../data/episodes.js";
import { collectDisagreements, likelyEpisodes, type RoundCounts } from "./disagreements.js";
import { hardCases } from "./hard-cases.js";
import { type Pace, trainingWork, UNMEASURED } from "./pace.js";
import { policyOf, type TrainingSetup, type TrainingState, train } from "./state.js";

/** The state after DAgger, with what each round collected. */
export interface DaggerState extends TrainingState {
  rounds: (RoundCounts & { round: number })[];
}

/** The work of each step of a DAgger round, counted from 1. */
export function roundWork(
  { data, dagger, hidden }: Recipe,
  round: number,
  pace: Pace,
): Record<"screen" | "collect" | "train", number> {
  const { rounds, budget, agreeing, epochs, screened } = dagger;
  const episode = EPISODE_STEPS * (pace.label + pace.decide);
  const samples = data.samples + (budget * (1 + agreeing) * round) / rounds;
  return {
    screen: screened * episode,
    collect: likelyEpisodes(budget / rounds) * episode,
    train:
      partOf(epochs, rounds, round - 1) *
      (trainingWork(samples, hidden[0], pace) + data.heldOut * pace.decide),
  };
}

/** Each hard episode with a usual one after it, and then only usual ones. */
function* alternating(hard: readonly Episode[], usual: Iterator<Episode, never>): Generator<Episode, never> {
  for (let i = 0; ; i++) {
    if (i < hard.length) yield hard[i];
    yield usual.next().value;
  }
}

/** Disagreement-based DAgger: the paper's Algorithm 1, with its budget split over the rounds. */
export async function runDagger(
  setup: TrainingSetup,
  cloned: TrainingState,
  monitor: Monitor,
): Promise<DaggerState> {
  const { expert, recipe, seed, pace = UNMEASURED, parallel } = setup;
  const { rounds, budget, agreeing, epochs, learningRate, screened } = recipe.dagger;
  const episodes = randomEpisodes(expert.converter, recipe.data, "dagger", seed);
  const collected: DaggerState["rounds"] = [];
  let state = cloned;
  for (let round = 1; round <= rounds; round++) {
    const quota = { disagreements: partOf(budget, rounds, round - 1), agreeing };
    // A guard would hide the errors at the current limit, which the network should learn from.
    const policy = policyOf(setup, state).withoutGuard();
    const work = roundWork(recipe, round, pace);
    const screening = monitor.stage(`DAgger round ${round}`, work.screen);
    const hard = screened > 0 ? await hardCases(setup, policy, round, screening) : [];
    const tick = monitor.stage(`DAgger round ${round}`, work.collect);
    const random = new Random("dagger", seed, round);
    const { dataset, counts } = await collectDisagreements(
      policy,
      expert,
      alternating(hard, episodes),
      quota,
      random,
      tick,
      parallel,
    );
    collected.push({ round, ...counts });
    const data = { ...state.data, train: concatenate(state.data.train, dataset) };
    const hyperparameters = { ...recipe, learningRate, epochs: partOf(epochs, rounds, round - 1) };
    state = await train(
      setup,
      { ...state, data },
      round,
      hyperparameters,
      monitor.stage(`DAgger round ${round}`, work.train),
    );
  }
  return { ...state, rounds: collected };
}
