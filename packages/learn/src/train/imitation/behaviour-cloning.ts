// Behaviour cloning: supervised training on the expert's demonstrations alone.
import { Random } from "@fcsmpc/expert/internal";
import type { Monitor } from "../../jobs/monitor.js";
import { partOf, type Recipe } from "../../policy/recipe.js";
import type { Splits } from "../data/dataset.js";
import { randomLayers } from "../network/initialize.js";
import { prune } from "../network/prune.js";
import { fitScaling, inputCount, scaleRows } from "../network/scaling.js";
import { transferredLayers } from "../network/transfer.js";
import { type Pace, trainingWork, UNMEASURED } from "./pace.js";
import { type TrainingSetup, type TrainingState, train } from "./state.js";

/** Pruning takes time with the cube of the width, and a layer as wide as this needs no help. */
const MOST_WIDENED = 192;

/** The width of the first hidden layer in each stage of the offline training. */
function widthsOf({ hidden, widening }: Recipe): number[] {
  const [width] = hidden;
  const widest = hidden.length === 1 ? Math.min(Math.round(width * widening), MOST_WIDENED) : width;
  return widest > width
    ? [1, 0.4, 0.15, 0].map((share) => width + Math.round(share * (widest - width)))
    : [width];
}

/** The work of the offline training at each of its widths, with a validation after each epoch. */
export const cloningWork = (recipe: Recipe, pace: Pace): number[] =>
  widthsOf(recipe).map(
    (width, stage, { length }) =>
      partOf(recipe.epochs, length, stage) *
      (trainingWork(recipe.data.samples, width, pace) + recipe.data.heldOut * pace.decide),
  );

/** An untrained student, with its inputs scaled to the data. */
export function initialState({ expert, recipe, seed, source }: TrainingSetup, data: Splits): TrainingState {
  const { converter, modeNames } = expert;
  const shape = [inputCount(expert), widthsOf(recipe)[0], ...recipe.hidden.slice(1), modeNames.length];
  const fresh = randomLayers(shape, new Random("weights", seed));
  const layers = source ? transferredLayers(source, fresh) : fresh;
  return {
    student: { converter, scaling: fitScaling(converter, data.train, recipe.errorInputs), layers },
    data,
    history: [],
  };
}

/** Trains at each width in turn, and prunes from one to the next. */
export async function cloneBehaviour(
  setup: TrainingSetup,
  initial: TrainingState,
  monitor: Monitor,
): Promise<TrainingState> {
  const { recipe, pace = UNMEASURED } = setup;
  const widths = widthsOf(recipe);
  let state = initial;
  for (const [stage, width] of widths.entries()) {
    const { converter, scaling, layers } = state.student;
    const pruned =
      stage === 0 ? layers : prune(layers, scaleRows(converter, scaling, state.data.train), width);
    const hyperparameters = { ...recipe, epochs: partOf(recipe.epochs, widths.length, stage) };
    state = await train(
      setup,
      { ...state, student: { converter, scaling, layers: pruned } },
      0,
      hyperparameters,
      monitor.stage("training", cloningWork(recipe, pace)[stage]),
    );
  }
  return state;
}
