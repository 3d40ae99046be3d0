// One training of a study, in two jobs, so that trials that differ only in DAgger share their first half.
import { type Converter, createExpert, type ExpertOptions } from "@fcsmpc/expert";
import { Random } from "@fcsmpc/expert/internal";
import { Monitor } from "../monitor.js";
import { serializePolicy } from "../policy/file.js";
import type { Recipe } from "../recipe.js";
import { type Course, clone, conclude, enrol, gather, refine, type Standing } from "../stages.js";
import { type Scores, score, type Tests } from "./scores.js";

export interface Trial {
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
  history: Standing["history"];
}

export interface TrialResult {
  policy: string;
  accuracy: { validation: number; test: number };
  scores: Scores;
}

async function begin(trial: Trial, signal?: AbortSignal): Promise<[Course, Standing, Monitor]> {
  const course = { ...trial, expert: createExpert(trial.converter, trial.expert) };
  const monitor = new Monitor({ signal }, 1);
  const data = await gather(course, monitor);
  if (trial.shuffledLabels)
    data.train.labels.set(new Random("labels", trial.seed).shuffle(Int32Array.from(data.train.labels)));
  return [course, enrol(course, data), monitor];
}

export async function cloneTrial(trial: Trial, signal?: AbortSignal): Promise<Cloned> {
  const { student, history } = await clone(...(await begin(trial, signal)));
  return {
    layers: student.layers.map(({ weights, biases }) => ({ weights: [...weights], biases: [...biases] })),
    history,
  };
}

/** The data is made again, which takes less time than to store it. */
export async function finishTrial(
  { trial, cloned, tests }: { trial: Trial; cloned: Cloned; tests: Tests },
  signal?: AbortSignal,
): Promise<TrialResult> {
  const [course, standing, monitor] = await begin(trial, signal);
  const layers = cloned.layers.map(({ weights, biases }) => ({
    weights: Float32Array.from(weights),
    biases: Float32Array.from(biases),
  }));
  const resumed = { ...standing, student: { ...standing.student, layers }, history: cloned.history };
  const { policy, accuracy } = conclude(course, await refine(course, resumed, monitor));
  return { policy: serializePolicy(policy), accuracy, scores: score(policy, tests) };
}
