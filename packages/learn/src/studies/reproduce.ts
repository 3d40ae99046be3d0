import {
  type Converter,
  createExpert,
  type Episode,
  type ExpertOptions,
  fcTlbc,
  InputError,
} from "@fcsmpc/expert";
import { anything, seedSchema, validate } from "@fcsmpc/expert/internal";
import * as z from "zod/mini";
import { durationOf } from "../assess/runs.js";
import { MOST_SEEDS } from "../assess/statistics.js";
import { parallelKeys, withMethods } from "../jobs/options.js";
import type { Parallel } from "../jobs/pool.js";
import { parsePolicy } from "../policy/file.js";
import type { Policy } from "../policy/policy.js";
import { type RecipeChanges, recipeOptionsSchema } from "../policy/recipe.js";
import { measurePace, type Pace, trainingWork, UNMEASURED } from "../train/imitation/pace.js";
import { workOf } from "../train/work.js";
import {
  type Arm,
  ablationArms,
  basicArms,
  paperRecipe,
  type StudySetup,
  sensitivityArms,
  testsOf,
  transferExperimentOf,
} from "./designs.js";
import { cloneJob, type ExperimentResult, finishJob } from "./experiment.js";
import { Scheduler, type Store } from "./scheduler.js";
import type { Tests, Values } from "./scores.js";
import { transferJob } from "./transfer.js";

const STUDIES = ["basic", "ablation", "sensitivity", "transfer"] as const;
export type StudyName = (typeof STUDIES)[number];

export interface StudyOptions extends Parallel {
  /** By default 1 to 5; with `quick`, 1 to 3. */
  seeds?: readonly number[];
  /** Small networks and brief training: a test of the pipeline, not of the paper. */
  quick?: boolean;
  store?: Store;
  /** The flying-capacitor boost, with any other settings. */
  converter?: Converter;
  expert?: ExpertOptions;
  /** Changes to the paper's recipe. */
  recipe?: RecipeChanges;
}

/** The figures of one controller and seed on one scenario, as means over its episodes. */
export interface StudyRow {
  study: StudyName;
  converter: string;
  /** The arm of the study, or "MPC" for the expert. */
  variant: string;
  /** The budget, intensity or number of samples, in a sweep. */
  x?: number;
  /** None for the expert, which has nothing random. */
  seed?: number;
  /** "training" has the accuracies. */
  scenario: string;
  values: Values;
}

export interface Studies {
  seeds: number[];
  rows: StudyRow[];
  /** The first seed's policies, each with the first episode of each of its tests. */
  examples: { study: StudyName; variant: string; policy: Policy; episodes: Record<string, Episode> }[];
}

const optionsSchema = z.strictObject({
  studies: z.optional(z.array(z.enum(STUDIES)).check(z.minLength(1))),
  seeds: z.optional(
    z.array(seedSchema).check(
      z.minLength(2),
      z.maxLength(MOST_SEEDS),
      z.refine((seeds) => new Set(seeds).size === seeds.length, "must all differ"),
    ),
  ),
  quick: z._default(z.boolean(), false),
  recipe: z._default(recipeOptionsSchema, {}),
  converter: anything,
  expert: anything,
  store: withMethods(["get", "set"], "an object with get and set, such as a Map"),
  ...parallelKeys,
});

/** A result with its place in a study. */
type StudyResult = Omit<StudyRow, "scenario" | "values"> &
  Partial<ExperimentResult> & { training: Values; tests: Tests };

const accuracies = ({ validation, test }: ExperimentResult["accuracy"]): Values => ({
  validationAccuracy: validation,
  testAccuracy: test,
});

/** The expert runs in its own loop, and labels the policy's. */
const scoringWork = (tests: Tests, { period }: Converter, { label, decide }: Pace): number =>
  (durationOf(Object.values(tests).flat()) / period) * (2 * label + decide);

function planArm(
  scheduler: Scheduler,
  study: StudyName,
  { variant, x, experiment }: Arm,
  quick: boolean,
  pace: Pace,
): () => StudyResult[] {
  const work = workOf({ recipe: experiment.recipe, pace });
  const offline = { ...experiment, recipe: { ...experiment.recipe, dagger: undefined } };
  const cloned = scheduler.add(0, {
    key: JSON.stringify(["clone", offline]),
    work: work.demonstrations + work.cloning,
    job: cloneJob,
    input: () => experiment,
  });
  const tests = testsOf(experiment.converter, quick);
  const finished = scheduler.add(1, {
    key: JSON.stringify(["finish", experiment, tests]),
    work: work.demonstrations + work.dagger + scoringWork(tests, experiment.converter, pace),
    job: finishJob,
    input: () => ({ experiment, tests, cloned: cloned() }),
  });
  return () => [
    {
      study,
      converter: experiment.converter.name,
      variant,
      x,
      seed: experiment.seed,
      tests,
      training: accuracies(finished().accuracy),
      ...finished(),
    },
  ];
}

function planTransfer(
  scheduler: Scheduler,
  setup: StudySetup,
  seed: number,
  pace: Pace,
): () => StudyResult[] {
  const input = transferExperimentOf(setup, seed);
  const { epochs, hidden } = input.target.recipe;
  const source = workOf({ recipe: input.source.recipe, pace });
  const samples = input.sampleCounts.reduce((a, b) => a + b);
  const work =
    source.demonstrations +
    input.learningRates.length * (source.cloning + 2 * trainingWork(samples * epochs, hidden[0], pace)) +
    input.sampleCounts.length * workOf({ recipe: input.target.recipe, pace }).demonstrations +
    2 * scoringWork(input.tests, input.target.converter, pace);
  const result = scheduler.add(1, {
    key: JSON.stringify(["transfer", input]),
    work,
    job: transferJob,
    input: () => input,
  });
  const shared = { study: "transfer" as const, seed, tests: input.tests };
  return () => [
    {
      ...shared,
      converter: input.source.converter.name,
      variant: "Source",
      training: { testAccuracy: result().sourceAccuracy },
    },
    ...result().targets.map(({ samples, learningRate, ...target }) => ({
      ...shared,
      ...target,
      converter: input.target.converter.name,
      x: samples,
      training: { ...accuracies(target.accuracy), learningRate },
    })),
  ];
}

function rowsOf(results: readonly StudyResult[]): StudyRow[] {
  const experts = new Map<string, StudyRow[]>();
  const policies = results.flatMap(({ study, converter, variant, x, seed, training, scores }) => {
    const rows = (
      byScenario: Record<string, Values>,
      who: Pick<StudyRow, "variant" | "x" | "seed">,
    ): StudyRow[] =>
      Object.entries(byScenario).map(([scenario, values]) => ({
        study,
        converter,
        ...who,
        scenario,
        values,
      }));
    if (scores) experts.set(`${study} ${converter}`, rows(scores.expert, { variant: "MPC" }));
    return rows({ training, ...scores?.policy }, { variant, ...(x !== undefined && { x }), seed });
  });
  return [...[...experts.values()].flat(), ...policies];
}

type ReproduceOptions = StudyOptions & { studies?: readonly StudyName[] };

async function plan(
  options: ReproduceOptions,
  isTimed: boolean,
): Promise<{ scheduler: Scheduler; planned: (() => StudyResult[])[]; seeds: number[] }> {
  const {
    studies = STUDIES,
    quick,
    recipe,
    seeds = quick ? [1, 2, 3] : [1, 2, 3, 4, 5],
  } = validate(optionsSchema, options, "the study");
  const { converter: boost, settings: expert } = createExpert(options.converter ?? fcTlbc, options.expert);
  if (JSON.stringify(boost.modes) !== JSON.stringify(fcTlbc.modes) || boost.period !== fcTlbc.period) {
    throw new InputError(`the studies are of the paper's boost at its period, which ${boost.name} is not`);
  }
  const setup = { boost, expert, recipe, quick };
  const pace = isTimed ? await measurePace(createExpert(boost, expert), paperRecipe(setup)) : UNMEASURED;
  const scheduler = new Scheduler();
  const arms = { basic: basicArms, ablation: ablationArms, sensitivity: sensitivityArms };
  const planned = STUDIES.filter((study) => studies.includes(study)).flatMap((study) =>
    seeds.flatMap((seed) =>
      study === "transfer"
        ? planTransfer(scheduler, setup, seed, pace)
        : arms[study](setup, seed).map((arm) => planArm(scheduler, study, arm, quick, pace)),
    ),
  );
  return { scheduler, planned, seeds };
}

/** The seconds that the runs which the store lacks will take on one thread, from a quick measurement. */
export const reproduceSeconds = async (options: ReproduceOptions): Promise<number> =>
  (await plan(options, true)).scheduler.workLeft(options.store);

/** Runs the paper's studies, by default all four. They share the runs that they have in common. */
export async function reproduce(
  options: StudyOptions & { studies?: readonly StudyName[] } = {},
): Promise<Studies> {
  const { scheduler, planned, seeds } = await plan(options, options?.onProgress !== undefined);
  await scheduler.run(options);

  const results = planned.flatMap((read) => read());
  const examples = results.flatMap(({ study, variant, seed, policy, tests }) => {
    const episodes = Object.fromEntries(Object.entries(tests).map(([name, [first]]) => [name, first]));
    return policy && seed === seeds[0] && study !== "sensitivity"
      ? [{ study, variant, policy: parsePolicy(policy), episodes }]
      : [];
  });
  return { seeds, rows: rowsOf(results), examples };
}

async function runStudy(study: StudyName, options?: StudyOptions): Promise<Studies> {
  // Spreading a number or a text would hide it, and start the whole study.
  validate(z.nullish(z.object({})), options, "the study");
  return reproduce({ ...options, studies: [study] });
}

/** Expert against policy on s1–s3, with both recipes, on the corrected and the printed boost. */
export const basicStudy = (options?: StudyOptions): Promise<Studies> => runStudy("basic", options);
/** FULL, NO_DAGGER, NO_DR and NO_EXPERT. */
export const ablationStudy = (options?: StudyOptions): Promise<Studies> => runStudy("ablation", options);
/** Sweeps of DAgger's budget and of the randomization's intensity. */
export const sensitivityStudy = (options?: StudyOptions): Promise<Studies> =>
  runStudy("sensitivity", options);
/** From the boost to the buck: MPC, Scratch and Transfer. */
export const transferStudy = (options?: StudyOptions): Promise<Studies> => runStudy("transfer", options);
