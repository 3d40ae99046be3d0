import {
  type AnyConverter,
  builtInInverters,
  createExpert,
  fcTlbc,
  featureNames,
  InputError,
  modeNames,
} from "@fcsmpc/expert";
import { hasDelay } from "@fcsmpc/expert/internal";
import { type AnyPolicy, compactPolicy, type Pool, pretrainedPolicy, type Recipe } from "@fcsmpc/learn";
import {
  leastInstructions,
  measurePace,
  STRESS_TRAINING,
  secondsInLoop,
  setupOf,
  type TrainingSetup,
  workOf,
} from "@fcsmpc/learn/internal";
import { clockOf } from "../config/clock.js";
import { type ConfigFlags, loadConfig } from "../config/config.js";
import { announceWarnings, readPolicy } from "../config/controller.js";
import { type OutputFlags, reserveFolder, toJson } from "../io/output.js";
import { announce, confirmed, note, print, printTable, watched, wrapped } from "../io/terminal.js";
import { sharedAmong, someWorkers, withWorkers } from "../io/workers.js";
import { type Budget, choiceTable, inSentence } from "../report/choice.js";
import { readDataset } from "../table/dataset.js";
import type { TableOptions } from "../table/read.js";
import { type Assessment, distillAndAssess, type ExpertResults } from "./distill-assessment.js";
import {
  type Choice,
  choiceAmong,
  growingRecipes,
  hopelessChoice,
  networkCandidate,
  searchCandidates,
} from "./distill-choice.js";
import { deliver, FILES, SEARCH_FILE, staleWarnings } from "./distill-output.js";

export interface DistillFlags extends ConfigFlags, OutputFlags, TableOptions {
  recipe?: Recipe["name"];
  hidden?: number[];
  engine?: Recipe["engine"];
  symmetry?: boolean;
  teacher?: "expert" | "exact";
  from?: string;
  data?: string;
  stress?: boolean;
  guard?: boolean;
  clock?: string;
  workers?: number;
}

/** The spec's tour, the unseen episodes, those that are shown, and their waveforms. */
const COMPARED_PERIODS = 28 * 50_000;

/** Of the compact policies, that of the built-in inverter which has the converter's features and modes. */
async function sourceNamed(name: string, converter: AnyConverter): Promise<AnyPolicy> {
  if (name === "pretrained") return pretrainedPolicy(fcTlbc);
  if (name !== "compact") return readPolicy(name);
  const outline = (each: AnyConverter): string => String([featureNames(each), modeNames(each)]);
  const alike = builtInInverters.find((each) => outline(each) === outline(converter));
  if (!alike)
    throw new InputError(
      `--from compact: no built-in inverter has the features and modes of ${converter.name}`,
    );
  return compactPolicy(alike);
}

interface Means {
  pool?: Pool;
  workers: number;
  guard?: boolean;
}

async function trained(
  setup: TrainingSetup,
  { pool, workers, guard }: Means,
  known?: ExpertResults,
): Promise<Assessment> {
  let evaluating = 0;
  const seconds = await confirmed(async () => {
    setup.pace = await measurePace(setup.expert, setup.recipe);
    const { demonstrations, cloning, dagger, refinement } = workOf(setup);
    // The expert runs in its own loop, and labels the policy's.
    const ofExpert = secondsInLoop(setup.expert.converter, setup.expert, 2 * COMPARED_PERIODS);
    const evaluation = sharedAmong(workers, ofExpert + COMPARED_PERIODS * setup.pace.decide);
    const whole = sharedAmong(workers, demonstrations + refinement) + cloning + dagger + evaluation;
    evaluating = evaluation / whole;
    return whole;
  });
  return watched(
    (watch) => distillAndAssess(setup, { guard, evaluating, known }, { pool, ...watch }),
    seconds,
  );
}

/** The setups grow in size. It stops at the first network that passes, or once the expert has failed, which no size mends. */
async function chosen(
  [first, ...larger]: TrainingSetup[],
  budget: Budget,
  means: Means,
): Promise<{ choice: Choice; assessment?: Assessment }> {
  const candidates = await watched((watch) => searchCandidates(first.expert, { pool: means.pool, ...watch }));
  const choice = hopelessChoice(first.expert, budget, candidates, leastInstructions(first, means.guard));
  if (choice) return { choice };
  let assessment = await trained(first, means);
  for (const next of [...larger, undefined]) {
    const tried = await networkCandidate(assessment);
    candidates.push(tried);
    if (!next || tried.passed || assessment.verdict.rows.some(({ expert }) => expert?.passed === false))
      break;
    note(`the ${inSentence(tried.name)} fails, so one of ${next.recipe.hidden} units is next`);
    assessment = await trained(next, means, assessment.ofExpert);
  }
  return { assessment, choice: await choiceAmong(budget, candidates, assessment.policy) };
}

export async function run(flags: DistillFlags): Promise<void> {
  const config = await loadConfig(flags, {
    expert: { search: flags.teacher && (flags.teacher === "exact" ? "exact" : "beam") },
    recipe: {
      name: flags.recipe,
      hidden: flags.hidden,
      engine: flags.engine,
      symmetry: flags.symmetry,
      dagger: flags.stress ? STRESS_TRAINING : undefined,
    },
  });
  const { converter, expert, seed } = config;
  const budget =
    flags.clock === undefined ? undefined : { clock: await clockOf(flags.clock), period: converter.period };
  const from = flags.from === undefined ? undefined : await sourceNamed(flags.from, converter);
  const folder = await reserveFolder("distill", flags, flags.clock ? [...FILES, SEARCH_FILE] : FILES);
  const warnings = announceWarnings(config, "training");
  const data =
    flags.data === undefined
      ? undefined
      : await readDataset(flags.data, createExpert(converter, expert), { ...flags, onNote: note });
  const { recipeChanges } = config;
  const recipes =
    budget && !from
      ? growingRecipes(createExpert(converter, expert), recipeChanges, Boolean(flags.hidden))
      : [recipeChanges];
  const setups = recipes.map((recipe) => setupOf({ converter, expert, seed, from, data, recipe }));
  const { workers = someWorkers(), guard, json } = flags;
  if (budget && !hasDelay(converter.hardware))
    warnings.push(
      ...announce([
        "a processor applies each mode a period late, and these settings have no delay: add --preset hardware",
      ]),
    );

  // The workers start up while the pace is measured.
  const { assessment, choice } = await withWorkers(workers, async (pool) =>
    budget
      ? chosen(setups, budget, { pool, workers, guard })
      : { assessment: await trained(setups[0], { pool, workers, guard }), choice: undefined },
  );
  if (assessment)
    return deliver(
      { config, folder, warnings, from, needsFlags: Boolean(from || data || guard), json },
      assessment,
      choice,
    );
  process.exitCode = 1;
  if (choice && !json) {
    printTable(choiceTable(choice, choice.candidates));
    print(`\n${wrapped(choice.conclusion)}`);
  }
  if (flags.out !== undefined) warnings.push(...announce(staleWarnings(flags.out, [...FILES, SEARCH_FILE])));
  if (json) print(toJson({ converter: converter.name, passed: false, warnings, clock: choice }));
}
