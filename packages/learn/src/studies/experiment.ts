// One training of a study, in two jobs, so that experiments that differ only in DAgger share their first half.
import { type Converter, createExpert, type ExpertOptions } from "@fcsmpc/expert";
import { Random } from "@fcsmpc/expert/internal";
import { Monitor } from "../jobs/monitor.js";
import type { Job } from "../jobs/pool.js";
import { serializePolicy } from "../policy/file.js";
import type { Recipe } from "../policy/recipe.js";
import { cloneBehaviour, initialState } from "../train/imitation/behaviour-cloning.js";
import { runDagger } from "../train/imitation/dagger.js";
import { collectDemonstrations } from "../train/imitation/splits.js";
import type { TrainingSetup, TrainingState } from "../train/imitation/state.js";
import { evaluateOffline } from "../train/offline.js";
import { type Scores, score, type Tests } from "./scores.js";

export interface Experiment {
  converter: Converter;
  expert: ExpertOptions;
  recipe: Recipe;
  seed: number;
  /** Deals the training labels out at random, so that they say nothing of their states. */
  shuffledLabels?: boolean;
}

/** A student after its offline training, as plain data. */
export interface Cloned {
  layers: { weights: number[]; biases: number[] }[];
  history: TrainingState["history"];
}

interface ClonedExperiment {
  experiment: Experiment;
  cloned: Cloned;
  tests: Tests;
}

export interface ExperimentResult {
  policy: string;
  accuracy: { validation: number; test: number };
  scores: Scores;
}

async function begin(
  experiment: Experiment,
  signal?: AbortSignal,
): Promise<[TrainingSetup, TrainingState, Monitor]> {
  const setup = { ...experiment, expert: createExpert(experiment.converter, experiment.expert) };
  const monitor = new Monitor({ signal }, 1);
  const data = await collectDemonstrations(setup, monitor);
  if (experiment.shuffledLabels)
    data.train.labels.set(new Random("labels", experiment.seed).shuffle(Int32Array.from(data.train.labels)));
  return [setup, initialState(setup, data), monitor];
}

async function clone(experiment: Experiment, signal?: AbortSignal): Promise<Cloned> {
  const { student, history } = await cloneBehaviour(...(await begin(experiment, signal)));
  return {
    layers: student.layers.map(({ weights, biases }) => ({ weights: [...weights], biases: [...biases] })),
    history,
  };
}

/** The data is made again, which takes less time than to store it. */
async function finish(
  { experiment, cloned, tests }: ClonedExperiment,
  signal?: AbortSignal,
): Promise<ExperimentResult> {
  const [setup, state, monitor] = await begin(experiment, signal);
  const layers = cloned.layers.map(({ weights, biases }) => ({
    weights: Float32Array.from(weights),
    biases: Float32Array.from(biases),
  }));
  const resumed = { ...state, student: { ...state.student, layers }, history: cloned.history };
  const { policy, accuracy } = evaluateOffline(setup, await runDagger(setup, resumed, monitor));
  return { policy: serializePolicy(policy), accuracy, scores: await score(policy, tests) };
}

export const cloneJob: Job<Experiment, Cloned> = { kind: "clone", perform: clone };
export const finishJob: Job<ClonedExperiment, ExperimentResult> = { kind: "finish", perform: finish };
