// What behaviour cloning and DAgger share: their setup, the state that they pass on, and a run of epochs.
import type { Findings } from "@fcsmpc/expert";
import { type AnyExpert, Random } from "@fcsmpc/expert/internal";
import type { Tick } from "../../jobs/monitor.js";
import type { Parallel } from "../../jobs/pool.js";
import { Policy } from "../../policy/policy.js";
import type { Recipe } from "../../policy/recipe.js";
import { usualGuard } from "../../policy/usual-guard.js";
import { rangeOf, type Splits } from "../data/dataset.js";
import { fold } from "../network/scaling.js";
import { type EpochRecord, fit, type Hyperparameters, type Student } from "../network/student.js";
import type { Pace } from "./pace.js";

/** What stays the same through a distillation. */
export interface TrainingSetup {
  expert: AnyExpert;
  recipe: Recipe;
  seed: number;
  /** The policy whose hidden layers it starts from. */
  source?: Policy;
  /** The user's data, in place of the expert's demonstrations. */
  ownData?: Splits;
  /** The expert's checks across the ranges, if they are made already. */
  expertChecks?: Findings;
  /** It only paces the progress. */
  pace?: Pace;
  /** Where the expert labels. */
  parallel?: Parallel;
}

/** The student so far, and the data that it learns from. */
export interface TrainingState {
  student: Student;
  data: Splits;
  /** Round 0 is behaviour cloning, and the others are DAgger's. */
  history: (EpochRecord & { epoch: number; round: number })[];
}

export function policyOf(
  { expert, recipe, seed, source, ownData }: TrainingSetup,
  { student, data }: TrainingState,
): Policy {
  const { converter, scaling, layers, isSymmetric } = student;
  const from = source && { from: { converter: source.converter.name, seed: source.origin.seed } };
  const origin = {
    expert: expert.settings,
    recipe,
    seed,
    ...from,
    ...(ownData && { ownData: true as const }),
    range: rangeOf(data.train),
    scaling,
  };
  const guard = recipe.name !== "paper" && !ownData ? usualGuard(converter) : undefined;
  return new Policy(converter, fold(converter, scaling, layers, isSymmetric), origin, guard);
}

/** Trains the student further, and adds the epochs to its history. */
export async function train(
  setup: TrainingSetup,
  state: TrainingState,
  round: number,
  hyperparameters: Hyperparameters,
  tick: Tick,
): Promise<TrainingState> {
  const random = new Random("order", setup.seed, state.history.length);
  const { student, history } = await fit(state.student, state.data, hyperparameters, random, tick);
  const records = history.map((record, i) => ({ epoch: state.history.length + i + 1, round, ...record }));
  return { ...state, student, history: [...state.history, ...records] };
}
