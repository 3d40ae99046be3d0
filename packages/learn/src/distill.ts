import { type Converter, createExpert, type Expert, type ExpertOptions } from "@fcsmpc/expert";
import { Random, seedSchema, validate } from "@fcsmpc/expert/internal";
import * as z from "zod";
import { concatenate, type Dataset, rangeOf } from "./data/dataset.js";
import { demonstrate } from "./data/demonstrations.js";
import { collectDisagreements, type RoundCounts } from "./data/disagreements.js";
import { randomEpisodes } from "./data/episodes.js";
import { Monitor, type Watch } from "./monitor.js";
import { Policy } from "./policy/policy.js";
import { partOf, type Recipe, type RecipeOptions, resolveRecipe } from "./recipe.js";
import { randomLayers } from "./training/initialize.js";
import { prune } from "./training/prune.js";
import { fitScaling, fold, scaleRows } from "./training/scaling.js";
import {
  accuracyOf,
  confusionOf,
  type EpochRecord,
  fit,
  type Schedule,
  type Student,
} from "./training/student.js";

export interface DistillOptions extends Watch {
  converter: Converter;
  expert?: ExpertOptions;
  /** Default "fast". */
  recipe?: RecipeOptions;
  /** Default 1. The same seed gives the same policy, to the byte. */
  seed?: number;
}

export interface Distillation {
  policy: Policy;
  /** On the expert's states, in episodes that training never saw. */
  accuracy: { validation: number; test: number };
  /** Counts of test samples, indexed [expert's mode][policy's mode]. */
  confusion: number[][];
  /** `train` includes what DAgger added. */
  samples: { train: number; validation: number; test: number };
  /** Round 0 is the offline training. */
  history: (EpochRecord & { epoch: number; round: number })[];
  rounds: (RoundCounts & { round: number })[];
}

/** What stays the same through a distillation. */
export interface Course {
  expert: Expert;
  recipe: Recipe;
  seed: number;
}

/** Where a distillation stands. */
export interface Standing extends Pick<Distillation, "history" | "rounds"> {
  student: Student;
  data: Record<"train" | "validation" | "test", Dataset>;
}

const optionsSchema = z.strictObject({
  converter: z.unknown(),
  expert: z.unknown().optional(),
  recipe: z.unknown().optional(),
  seed: seedSchema.default(1),
  onProgress: z.unknown().optional(),
  signal: z.unknown().optional(),
});

/** An expert's decision takes about as long as training on this many samples. It only paces the progress. */
const LABELLING_WORK = 8;

/** Pruning takes time with the cube of the width, and a layer as wide as this needs no help. */
const MOST_WIDENED = 192;

/** Validation and test data, each. Their episodes are thinned more, so that they span more of them. */
const heldOut = ({ data }: Recipe): Recipe["data"] => ({ ...data, samples: 20_000, stride: 10 });

const labellingWork = ({ samples, stride }: Recipe["data"]): number => samples * stride * LABELLING_WORK;

const roundsOf = ({ dagger }: Recipe): number => Math.min(dagger.rounds, dagger.budget);

/** The work of a whole distillation, in the units of a Monitor. */
export function workOf(recipe: Recipe): number {
  const epochs = recipe.epochs + (roundsOf(recipe) > 0 ? recipe.dagger.epochs : 0);
  return labellingWork(recipe.data) + 2 * labellingWork(heldOut(recipe)) + epochs * recipe.data.samples;
}

export function policyOf({ expert, recipe, seed }: Course, { student, data }: Standing): Policy {
  const { converter, scaling, layers } = student;
  const origin = { expert: expert.settings, recipe, seed, range: rangeOf(data.train), scaling };
  return new Policy(converter, fold(converter, scaling, layers), origin);
}

/** The width of the first hidden layer in each stage of the offline training. */
function widthsOf({ hidden, widening }: Recipe): number[] {
  const [width] = hidden;
  const widest = hidden.length === 1 ? Math.min(Math.round(width * widening), MOST_WIDENED) : width;
  return widest > width
    ? [1, 0.4, 0.15, 0].map((share) => width + Math.round(share * (widest - width)))
    : [width];
}

async function train(
  course: Course,
  standing: Standing,
  round: number,
  schedule: Schedule,
  monitor: Monitor,
): Promise<Standing> {
  const tick = monitor.stage(
    round === 0 ? "training" : `DAgger round ${round}`,
    schedule.epochs * course.recipe.data.samples,
  );
  const random = new Random("order", course.seed, standing.history.length);
  const { student, history } = await fit(standing.student, standing.data, schedule, random, tick);
  const records = history.map((record, i) => ({ epoch: standing.history.length + i + 1, round, ...record }));
  return { ...standing, student, history: [...standing.history, ...records] };
}

/** Behaviour cloning: gathers the expert's demonstrations, and trains on them. */
export async function clone(course: Course, monitor: Monitor): Promise<Standing> {
  const { expert, recipe, seed } = course;
  const { converter, featureNames, modeNames } = expert;
  const gather = (stream: string, data: Recipe["data"]): Promise<Dataset> =>
    demonstrate(expert, data, stream, seed, monitor.stage("expert data", labellingWork(data)));
  const data = {
    train: await gather("train", recipe.data),
    validation: await gather("validation", heldOut(recipe)),
    test: await gather("test", heldOut(recipe)),
  };
  const scaling = fitScaling(converter, data.train, recipe.errorInputs);
  const widths = widthsOf(recipe);
  const shape = [featureNames.length, widths[0], ...recipe.hidden.slice(1), modeNames.length];
  const layers = randomLayers(shape, new Random("weights", seed));
  let standing: Standing = { student: { converter, scaling, layers }, data, history: [], rounds: [] };
  for (const [stage, width] of widths.entries()) {
    const { student } = standing;
    if (stage > 0)
      standing.student = {
        ...student,
        layers: prune(student.layers, scaleRows(converter, scaling, data.train.features), width),
      };
    standing = await train(
      course,
      standing,
      0,
      { ...recipe, epochs: partOf(recipe.epochs, widths.length, stage) },
      monitor,
    );
  }
  return standing;
}

/** Disagreement-based DAgger: the paper's Algorithm 1, with its budget split over the rounds. */
export async function refine(course: Course, cloned: Standing, monitor: Monitor): Promise<Standing> {
  const { expert, recipe, seed } = course;
  const episodes = randomEpisodes(expert.converter, recipe.data, "dagger", seed);
  let standing = cloned;
  for (let round = 1; round <= roundsOf(recipe); round++) {
    const quota = {
      disagreements: partOf(recipe.dagger.budget, roundsOf(recipe), round - 1),
      agreeing: recipe.dagger.agreeing,
    };
    const tick = monitor.stage(`DAgger round ${round}`, 0);
    const random = new Random("dagger", seed, round);
    const { dataset, counts } = await collectDisagreements(
      policyOf(course, standing),
      expert,
      episodes,
      quota,
      random,
      tick,
    );
    const data = { ...standing.data, train: concatenate(standing.data.train, dataset) };
    const schedule = {
      ...recipe,
      learningRate: recipe.dagger.learningRate,
      epochs: partOf(recipe.dagger.epochs, roundsOf(recipe), round - 1),
    };
    standing = await train(
      course,
      { ...standing, data, rounds: [...standing.rounds, { round, ...counts }] },
      round,
      schedule,
      monitor,
    );
  }
  return standing;
}

export function conclude(course: Course, standing: Standing): Distillation {
  const { student, data, history, rounds } = standing;
  const confusion = confusionOf(student, data.test);
  return {
    policy: policyOf(course, standing),
    accuracy: { validation: accuracyOf(confusionOf(student, data.validation)), test: accuracyOf(confusion) },
    confusion,
    samples: {
      train: data.train.labels.length,
      validation: data.validation.labels.length,
      test: data.test.labels.length,
    },
    history,
    rounds,
  };
}

/** Distils the expert for a converter into a policy: domain-randomized data, training, then DAgger. */
export async function distill(options: DistillOptions): Promise<Distillation> {
  const { seed } = validate(optionsSchema, options, "distill");
  const course = {
    expert: createExpert(options.converter, options.expert),
    recipe: resolveRecipe(options.recipe),
    seed,
  };
  const monitor = new Monitor(options, workOf(course.recipe));
  return conclude(course, await refine(course, await clone(course, monitor), monitor));
}
