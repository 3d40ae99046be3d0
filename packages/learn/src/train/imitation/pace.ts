// How fast this machine does the steps of a distillation. That paces its progress, and reaches no result.

import { Decider } from "@fcsmpc/core-as";
import { type AnyExpert, Random } from "@fcsmpc/expert/internal";
import { ENOUGH, secondsInLoop, secondsPerStep } from "../../assess/timing.js";
import type { Recipe } from "../../policy/recipe.js";
import { randomEpisodes } from "../data/episodes.js";
import { createTrainer } from "../network/engine.js";
import { randomLayers } from "../network/initialize.js";
import { inputCount } from "../network/scaling.js";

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

/** A deep network is timed with layers no wider than this, and its time is scaled by the number of weights. */
const WIDEST_TIMED = 384;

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
