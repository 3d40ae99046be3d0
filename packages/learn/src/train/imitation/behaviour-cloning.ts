// Behaviour cloning: supervised training on the expert's demonstrations alone.
import { Random } from "@fcsmpc/expert/internal";
import type { Monitor } from "../../jobs/monitor.js";
import { partOf, type Recipe } from "../../policy/recipe.js";
import type { Splits } from "../data/dataset.js";
import { randomLayers } from "../network/initialize.js";
import { pruneStudent } from "../network/prune.js";
import { fitScaling, inputCount } from "../network/scaling.js";
import { inFirstSector, splitIntoBanks } from "../network/sectors.js";
import { transferredLayers } from "../network/transfer.js";
import { type Pace, trainingWork, UNMEASURED } from "./pace.js";
import { type TrainingSetup, type TrainingState, train } from "./state.js";

/** Pruning takes time with the cube of the width, and a layer as wide as this needs no help. */
const MOST_WIDENED = 192;

/** The width of the first hidden layer in each stage of the offline training. */
function widthsOf({ hidden, widening, symmetry }: Recipe): number[] {
  const [width] = hidden;
  const widest = hidden.length === 1 ? Math.min(Math.round(width * widening), MOST_WIDENED) : width;
  const widths =
    widest > width ? [1, 0.4, 0.15, 0].map((share) => width + Math.round(share * (widest - width))) : [width];
  // With symmetry, one network first learns from all previous modes, and then becomes each one's bank.
  return symmetry ? [widths[0], ...widths] : widths;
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
  const scaling = fitScaling(
    converter,
    recipe.symmetry ? inFirstSector(converter, data.train) : data.train,
    recipe.errorInputs,
  );
  const isSymmetric = source?.origin.recipe.symmetry;
  return { student: { converter, scaling, layers, ...(isSymmetric && { isSymmetric }) }, data, history: [] };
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
    const { data } = state;
    const student =
      stage === 0 || (recipe.symmetry && stage === 1)
        ? state.student
        : pruneStudent(state.student, data.train, width);
    const hyperparameters = { ...recipe, epochs: partOf(recipe.epochs, widths.length, stage) };
    const tick = monitor.stage("training", cloningWork(recipe, pace)[stage]);
    const trainOn = (splits: Splits): Promise<TrainingState> =>
      train(setup, { ...state, student, data: splits }, 0, hyperparameters, tick);
    if (recipe.symmetry && !student.isSymmetric) {
      const [turned, validation] = [data.train, data.validation].map((each) =>
        inFirstSector(student.converter, each),
      );
      const shared = await trainOn({ ...data, train: turned, validation });
      state = {
        ...shared,
        data,
        student: { ...student, layers: splitIntoBanks(shared.student.layers), isSymmetric: true },
      };
    } else state = await trainOn(data);
  }
  return state;
}
