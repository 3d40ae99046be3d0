// Quick measurements of how fast this machine does a job's steps. They pace its progress, and reach no result.
import { Decider } from "@fcsmpc/core-as";
import { type AnyConverter, type Controller, createSimulator, type Episode, scenarios } from "@fcsmpc/expert";
import type { AnyExpert } from "@fcsmpc/expert/internal";
import { Random } from "@fcsmpc/expert/internal";
import { randomEpisodes } from "../data/episodes.js";
import { attempt } from "../evaluation/compare.js";
import type { Recipe } from "../recipe.js";
import { createTrainer } from "../training/engine.js";
import { randomLayers } from "../training/initialize.js";
import { inputCount } from "../training/scaling.js";

/** The seconds that each step of a distillation takes. */
export interface Pace {
  /** A period under the expert. */
  label: number;
  /** A decision of the student. */
  decide: number;
  /** A sample of training, with a first hidden layer of `width` units. */
  train: number;
  width: number;
}

/** Stands in where nobody follows the progress. Only its ratios count. */
export const UNMEASURED: Pace = { label: 3, decide: 0, train: 1, width: 32 };

/** A sample's time grows with the width, on top of a part that does not. */
export const trainingWork = (samples: number, width: number, pace: Pace): number =>
  (samples * pace.train * (20 + width)) / (20 + pace.width);

/** A measurement starts no new round after this many seconds. */
const BUDGET = 0.25;
const ENOUGH = 16_384;
/** A deep network is timed with layers no wider than this, and its time is scaled by the number of weights. */
const WIDEST_TIMED = 384;

/** Times rounds of doubling size. `round` returns how many steps it took. */
function secondsPerStep(round: (size: number, index: number) => number, enough = ENOUGH): number {
  let [seconds, steps, spent, done] = [0, 0, 0, 0];
  // While a round takes little longer than the shortest, it is mostly set-up, and says nothing of a step.
  // One long round may be a pause of the thread, so it takes two.
  let [previous, last, shortest, quickest] = [0, 0, Infinity, Infinity];
  const hasTime = (): boolean => spent < (Math.min(previous, last) < 4 * shortest ? 8 * BUDGET : BUDGET);
  for (let index = 0; index < 2 || (hasTime() && done < enough); index++) {
    const started = performance.now();
    const count = round(Math.min(2 ** index, ENOUGH), index);
    const elapsed = (performance.now() - started) / 1000;
    // Earlier rounds count for less, as they pay for the set-up and for code that is not yet optimized.
    const memory = index > 1 ? 0.7 : 0;
    [seconds, steps] = [memory * seconds + elapsed, memory * steps + count];
    [spent, done] = [spent + elapsed, done + count];
    [previous, last, shortest] = [last, elapsed, Math.min(shortest, elapsed)];
    quickest = Math.min(quickest, elapsed / count);
  }
  // One pause of the thread would otherwise be taken for the pace.
  return Math.min(seconds / steps, 3 * quickest || Infinity);
}

/** The seconds that so many periods take in closed loop, timed on the starts of episodes like those of `episodeAt`. */
export function secondsInLoop(
  converter: AnyConverter,
  controller: Controller,
  periods: number,
  episodeAt: (index: number) => Episode = (seed) => scenarios.s3({ seed })(converter),
): number {
  const simulator = createSimulator(converter, controller);
  function round(size: number, index: number): number {
    const episode = episodeAt(index);
    const duration = Math.min(episode.duration, size * converter.period);
    const { divergedAt = duration } = attempt(simulator, { ...episode, duration });
    return Math.max(1, divergedAt / converter.period);
  }
  return periods * secondsPerStep(round, Math.min(ENOUGH, periods / 100));
}

/** The seconds that the expert takes for a period of the episodes that training draws. */
export function labellingPace(expert: AnyExpert, { data }: Recipe): number {
  const episodes = randomEpisodes(expert.converter, data, "pace", 0);
  const periods = 100 * ENOUGH;
  return secondsInLoop(expert.converter, expert, periods, () => episodes.next().value) / periods;
}

const weightsIn = (shape: number[]): number =>
  shape.slice(1).reduce((sum, units, i) => sum + units * shape[i], 0);

export async function measurePace(expert: AnyExpert, recipe: Recipe): Promise<Pace> {
  const { hidden, engine } = recipe;
  const [inputs, modes] = [inputCount(expert), expert.modeNames.length];
  const timed = hidden.length > 1 ? hidden.map((units) => Math.min(units, WIDEST_TIMED)) : hidden;
  const scale = weightsIn([inputs, ...hidden, modes]) / weightsIn([inputs, ...timed, modes]);
  const random = new Random("pace");
  const layers = randomLayers([inputs, ...timed, modes], random);
  const batch = Math.min(recipe.batchSize, 256);
  const rows = Float32Array.from({ length: batch * inputs }, () => random.uniform(-1, 1));
  const order = new Int32Array(batch).map((_, i) => i);
  const perSample = (step: () => unknown): number =>
    scale *
    secondsPerStep((size) => {
      for (let i = 0; i < size; i++) step();
      return size * batch;
    });

  const names = Array.from({ length: inputs }, (_, i) => `input ${i}`);
  const decider = new Decider({ kind: "network", layers }, names);
  const labels = new Uint8Array(batch).map(() => random.below(modes));
  const trainer = await createTrainer(engine, layers, {
    inputs: rows,
    labels,
    weights: new Float32Array(batch).fill(1),
  });
  try {
    return {
      label: labellingPace(expert, recipe),
      decide: perSample(() => decider.decideRows(rows)),
      train: perSample(() => trainer.train(order, batch, 1e-4)),
      width: hidden[0],
    };
  } finally {
    trainer.dispose?.();
  }
}
