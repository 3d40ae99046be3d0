// The stages of a distillation. `distill` runs them in a row; the studies also branch between them.
import type { Episode, Expert } from "@fcsmpc/expert";
import { Random } from "@fcsmpc/expert/internal";
import { concatenate, type Dataset, rangeOf, type Splits } from "./data/dataset.js";
import { demonstrate } from "./data/demonstrations.js";
import { collectDisagreements, type RoundCounts } from "./data/disagreements.js";
import { randomEpisodes } from "./data/episodes.js";
import type { Monitor } from "./monitor.js";
import { Policy } from "./policy/policy.js";
import { partOf, type Recipe } from "./recipe.js";
import { hardCases } from "./stress/hard-cases.js";
import { randomLayers } from "./training/initialize.js";
import { prune } from "./training/prune.js";
import { fitScaling, fold, inputCount, scaleRows } from "./training/scaling.js";
import {
  accuracyOf,
  confusionOf,
  type EpochRecord,
  fit,
  type Schedule,
  type Student,
} from "./training/student.js";
import { transferredLayers } from "./training/transfer.js";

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
  /** The policy whose hidden layers it starts from. */
  source?: Policy;
  /** Whether the data is the user's, and not the expert's. */
  ownData?: boolean;
}

/** Where a distillation stands. */
export interface Standing extends Pick<Distillation, "history" | "rounds"> {
  student: Student;
  data: Splits;
}

/** An expert's decision takes about as long as training on this many samples. It only paces the progress. */
const LABELLING_WORK = 3;
const SCREENING_WORK = 5000 * LABELLING_WORK;
/** Pruning takes time with the cube of the width, and a layer as wide as this needs no help. */
const MOST_WIDENED = 192;

/** Validation and test data, each. Their episodes are thinned more, so that they span more of them. */
const heldOut = ({ data }: Recipe): Recipe["data"] => ({
  ...data,
  samples: data.heldOut,
  scattered: 0,
  stride: 10,
});

const labellingWork = ({ samples, stride }: Recipe["data"]): number => samples * stride * LABELLING_WORK;

/** The work of each stage, in the units of a Monitor. */
export function workOf(recipe: Recipe): Record<"gather" | "clone" | "refine", number> {
  return {
    gather: labellingWork(recipe.data) + 2 * labellingWork(heldOut(recipe)),
    clone: recipe.epochs * recipe.data.samples,
    refine:
      recipe.dagger.rounds > 0
        ? recipe.dagger.epochs * recipe.data.samples +
          recipe.dagger.rounds * recipe.dagger.screened * SCREENING_WORK
        : 0,
  };
}

export function policyOf(
  { expert, recipe, seed, source, ownData }: Course,
  { student, data }: Standing,
): Policy {
  const { converter, scaling, layers } = student;
  const from = source && { from: { converter: source.converter.name, seed: source.origin.seed } };
  const origin = {
    expert: expert.settings,
    recipe,
    seed,
    ...from,
    ...(ownData && { ownData }),
    range: rangeOf(data.train),
    scaling,
  };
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

/** The expert's demonstrations. */
export async function gather({ expert, recipe, seed }: Course, monitor: Monitor): Promise<Splits> {
  const from = (stream: string, data: Recipe["data"]): Promise<Dataset> =>
    demonstrate(expert, data, stream, seed, monitor.stage("expert data", labellingWork(data)));
  return {
    train: await from("train", recipe.data),
    validation: await from("validation", heldOut(recipe)),
    test: await from("test", heldOut(recipe)),
  };
}

/** An untrained student, with its inputs scaled to the data. */
export function enrol({ expert, recipe, seed, source }: Course, data: Splits): Standing {
  const { converter, modeNames } = expert;
  const shape = [inputCount(expert), widthsOf(recipe)[0], ...recipe.hidden.slice(1), modeNames.length];
  const fresh = randomLayers(shape, new Random("weights", seed));
  const layers = source ? transferredLayers(source, fresh) : fresh;
  return {
    student: { converter, scaling: fitScaling(converter, data.train, recipe.errorInputs), layers },
    data,
    history: [],
    rounds: [],
  };
}

/** Behaviour cloning: trains on the demonstrations alone. */
export async function clone(course: Course, enrolled: Standing, monitor: Monitor): Promise<Standing> {
  const { recipe } = course;
  const widths = widthsOf(recipe);
  let standing = enrolled;
  for (const [stage, width] of widths.entries()) {
    const { converter, scaling, layers } = standing.student;
    const pruned =
      stage === 0 ? layers : prune(layers, scaleRows(converter, scaling, standing.data.train), width);
    const schedule = { ...recipe, epochs: partOf(recipe.epochs, widths.length, stage) };
    standing = await train(
      course,
      { ...standing, student: { converter, scaling, layers: pruned } },
      0,
      schedule,
      monitor,
    );
  }
  return standing;
}

/** Each hard episode with a usual one after it, and then only usual ones. */
function* alternating(hard: readonly Episode[], usual: Iterator<Episode, never>): Generator<Episode, never> {
  for (let i = 0; ; i++) {
    if (i < hard.length) yield hard[i];
    yield usual.next().value;
  }
}

/** Disagreement-based DAgger: the paper's Algorithm 1, with its budget split over the rounds. */
export async function refine(course: Course, cloned: Standing, monitor: Monitor): Promise<Standing> {
  const { expert, recipe, seed } = course;
  const { rounds, budget, agreeing, epochs, learningRate, screened } = recipe.dagger;
  const episodes = randomEpisodes(expert.converter, recipe.data, "dagger", seed);
  let standing = cloned;
  for (let round = 1; round <= rounds; round++) {
    const quota = { disagreements: partOf(budget, rounds, round - 1), agreeing };
    const policy = policyOf(course, standing);
    const screening = monitor.stage(`DAgger round ${round}`, screened * SCREENING_WORK);
    const hard = screened > 0 ? await hardCases(policy, expert, screened, seed, round, screening) : [];
    const tick = monitor.stage(`DAgger round ${round}`, 0);
    const random = new Random("dagger", seed, round);
    const { dataset, counts } = await collectDisagreements(
      policy,
      expert,
      alternating(hard, episodes),
      quota,
      random,
      tick,
    );
    const data = { ...standing.data, train: concatenate(standing.data.train, dataset) };
    const schedule = { ...recipe, learningRate, epochs: partOf(epochs, rounds, round - 1) };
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
