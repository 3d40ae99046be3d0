// What each study trains. docs/reproduction.md gives the reasons for what the paper leaves open.
import {
  type Converter,
  type Episode,
  type ExpertOptions,
  fcTlbcAsPrinted,
  npcBuck,
  scenarios,
} from "@fcsmpc/expert";
import { type Recipe, type RecipeChanges, resolveRecipe } from "../policy/recipe.js";
import type { Experiment } from "./experiment.js";
import type { Tests } from "./scores.js";
import type { TransferExperiment } from "./transfer.js";

export interface StudySetup {
  boost: Converter;
  expert: ExpertOptions;
  /** Changes to the paper's recipe. */
  recipe: RecipeChanges;
  quick: boolean;
}

/** One arm of a study, for one seed. */
export interface Arm {
  variant: string;
  /** Its place on a sweep's axis. */
  x?: number;
  experiment: Experiment;
}

const DAGGER_BUDGETS = [0, 500, 1000, 2000, 4000, 8000, 12_000];
const INTENSITIES = [10, 30, 50, 80, 100];
export const TARGET_SAMPLES = 4053;

const changed = (base: Recipe, change: RecipeChanges): Recipe =>
  resolveRecipe({
    ...base,
    ...(change.hidden && { engine: undefined }),
    ...change,
    data: { ...base.data, ...change.data },
    dagger: { ...base.dagger, ...change.dagger },
  });

/** A quick run trains briefly, and so needs larger steps. */
const QUICK: RecipeChanges = {
  hidden: [24],
  batchSize: 128,
  epochs: 8,
  learningRate: 0.01,
  decay: "cosine",
  data: { samples: 10_000, stride: 3, heldOut: 2000 },
  dagger: { rounds: 2, budget: 1000, epochs: 6, learningRate: 0.003 },
};

export const paperRecipe = ({ recipe, quick }: StudySetup): Recipe =>
  changed(changed(resolveRecipe("paper"), quick ? QUICK : {}), recipe);

/** The same for every arm and seed, and drawn from by no training. */
export function testsOf(converter: Converter, quick: boolean): Tests {
  const several = (name: "s2" | "s3", first: number): Episode[] =>
    Array.from({ length: quick ? 2 : 10 }, (_, i) =>
      scenarios[name]({ seed: first + i, duration: quick ? 0.2 : 1 })(converter),
    );
  return {
    s1: [scenarios.s1({ duration: quick ? 0.5 : 1 })(converter)],
    s2: several("s2", 101),
    s3: several("s3", 111),
  };
}

export function basicArms(setup: StudySetup, seed: number): Arm[] {
  const { boost, expert, quick } = setup;
  const recipes = {
    "paper recipe": paperRecipe(setup),
    "default recipe": changed(resolveRecipe("fast"), quick ? QUICK : {}),
  };
  return [boost, { ...boost, name: fcTlbcAsPrinted.name, modes: fcTlbcAsPrinted.modes }].flatMap(
    (converter) =>
      Object.entries(recipes).map(([variant, recipe]) => ({
        variant,
        experiment: { converter, expert, recipe, seed },
      })),
  );
}

export function ablationArms(setup: StudySetup, seed: number): Arm[] {
  const experiment = (change: RecipeChanges): Experiment => ({
    converter: setup.boost,
    expert: setup.expert,
    recipe: changed(paperRecipe(setup), change),
    seed,
  });
  const noDagger = experiment({ dagger: { budget: 0 } });
  return [
    { variant: "FULL", experiment: experiment({}) },
    { variant: "NO_DAGGER", experiment: noDagger },
    { variant: "NO_DR", experiment: experiment({ data: { nominal: 1, operatingPoint: 0 } }) },
    { variant: "NO_EXPERT", experiment: { ...noDagger, shuffledLabels: true } },
  ];
}

export function sensitivityArms(setup: StudySetup, seed: number): Arm[] {
  const epochs = setup.quick ? 4 : 40;
  const arm = (variant: string, x: number, change: RecipeChanges): Arm => ({
    variant,
    x,
    experiment: {
      converter: setup.boost,
      expert: setup.expert,
      recipe: changed(paperRecipe(setup), change),
      seed,
    },
  });
  return [
    ...DAGGER_BUDGETS.map((budget) =>
      arm("DAgger budget", budget, { dagger: { rounds: 1, budget, epochs } }),
    ),
    ...INTENSITIES.map((percent) =>
      arm("randomization", percent, { epochs, data: { intensity: percent / 100 }, dagger: { rounds: 0 } }),
    ),
  ];
}

const loadSteps = (name: string, R: number[]): Episode[] => [
  { name, duration: 0.06, profile: { t: [0, 0.02, 0.04], vin: [120, 120, 120], R } },
];

const TRANSFER_TESTS: Tests = {
  moderate: loadSteps("moderate", [20, 10, 10]),
  strong: loadSteps("strong", [40, 8, 40]),
};

export function transferExperimentOf(setup: StudySetup, seed: number): TransferExperiment {
  const { boost, expert, quick } = setup;
  const recipe = (samples: number, epochs: number): Recipe =>
    changed(paperRecipe(setup), {
      batchSize: 128,
      epochs: quick ? epochs / 4 : epochs,
      decay: "cosine",
      widening: 1,
      data: { samples, stride: quick ? 10 : 50 },
      dagger: { rounds: 0 },
    });
  return {
    source: { converter: boost, recipe: recipe(8203, 60) },
    target: { converter: npcBuck, recipe: recipe(TARGET_SAMPLES, 40) },
    // Weights and limits of the boost's expert would mean something else on the buck.
    expert: { ...expert, weights: undefined, currentLimit: undefined },
    seed,
    learningRates: quick ? [0.01, 0.03] : [0.001, 0.003, 0.01, 0.03, 0.1],
    sampleCounts: quick ? [500, TARGET_SAMPLES] : [250, 500, 1000, 2000, TARGET_SAMPLES, 8000, 16_000],
    tests: TRANSFER_TESTS,
  };
}
