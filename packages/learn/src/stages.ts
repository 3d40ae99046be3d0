// The stages of a distillation. `distill` runs them in a row; the studies also branch between them.
import type { Episode, Expert } from "@fcsmpc/expert";
import { Random } from "@fcsmpc/expert/internal";
import { concatenate, type Dataset, rangeOf, type Splits } from "./data/dataset.js";
import { demonstrate } from "./data/demonstrations.js";
import { collectDisagreements, likelyEpisodes, type RoundCounts } from "./data/disagreements.js";
import { EPISODE_STEPS, randomEpisodes } from "./data/episodes.js";
import type { Monitor, Tick } from "./monitor.js";
import { type Pace, UNMEASURED } from "./pace.js";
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
  /** It only paces the progress. */
  pace?: Pace;
}

/** Where a distillation stands. */
export interface Standing extends Pick<Distillation, "history" | "rounds"> {
  student: Student;
  data: Splits;
}

/** Pruning takes time with the cube of the width, and a layer as wide as this needs no help. */
const MOST_WIDENED = 192;

/** Validation and test data, each. Their episodes are thinned more, so that they span more of them. */
const heldOut = ({ data }: Recipe): Recipe["data"] => ({
  ...data,
  samples: data.heldOut,
  scattered: 0,
  stride: 10,
});

const labellingWork = ({ samples, stride }: Recipe["data"], { label }: Pace): number =>
  samples * stride * label;

/** A sample's time grows with the width, on top of a part that does not. */
export const trainingWork = (samples: number, width: number, pace: Pace): number =>
  (samples * pace.train * (20 + width)) / (20 + pace.width);

/** The work of the offline training at each of its widths, with a validation after each epoch. */
const cloningWork = (recipe: Recipe, pace: Pace): number[] =>
  widthsOf(recipe).map(
    (width, stage, { length }) =>
      partOf(recipe.epochs, length, stage) *
      (trainingWork(recipe.data.samples, width, pace) + recipe.data.heldOut * pace.decide),
  );

/** The work of each step of a DAgger round, counted from 1. */
function roundWork(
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

const sum = (values: number[]): number => values.reduce((a, b) => a + b, 0);

/** The work of each stage, in the units of a Monitor: seconds, if the pace is measured. */
export function workOf(recipe: Recipe, pace = UNMEASURED): Record<"gather" | "clone" | "refine", number> {
  return {
    gather: labellingWork(recipe.data, pace) + 2 * labellingWork(heldOut(recipe), pace),
    clone: sum(cloningWork(recipe, pace)),
    refine: sum(
      Array.from({ length: recipe.dagger.rounds }, (_, i) =>
        sum(Object.values(roundWork(recipe, i + 1, pace))),
      ),
    ),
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
  tick: Tick,
): Promise<Standing> {
  const random = new Random("order", course.seed, standing.history.length);
  const { student, history } = await fit(standing.student, standing.data, schedule, random, tick);
  const records = history.map((record, i) => ({ epoch: standing.history.length + i + 1, round, ...record }));
  return { ...standing, student, history: [...standing.history, ...records] };
}

/** The expert's demonstrations. */
export async function gather(
  { expert, recipe, seed, pace = UNMEASURED }: Course,
  monitor: Monitor,
): Promise<Splits> {
  const from = (stream: string, data: Recipe["data"]): Promise<Dataset> =>
    demonstrate(expert, data, stream, seed, monitor.stage("expert data", labellingWork(data, pace)));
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
  const { recipe, pace = UNMEASURED } = course;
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
      monitor.stage("training", cloningWork(recipe, pace)[stage]),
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
  const { expert, recipe, seed, pace = UNMEASURED } = course;
  const { rounds, budget, agreeing, epochs, learningRate, screened } = recipe.dagger;
  const episodes = randomEpisodes(expert.converter, recipe.data, "dagger", seed);
  let standing = cloned;
  for (let round = 1; round <= rounds; round++) {
    const quota = { disagreements: partOf(budget, rounds, round - 1), agreeing };
    const policy = policyOf(course, standing);
    const work = roundWork(recipe, round, pace);
    const screening = monitor.stage(`DAgger round ${round}`, work.screen);
    const hard = screened > 0 ? await hardCases(policy, expert, screened, seed, round, screening) : [];
    const tick = monitor.stage(`DAgger round ${round}`, work.collect);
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
      monitor.stage(`DAgger round ${round}`, work.train),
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
