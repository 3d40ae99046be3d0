import {
  type AnyConverter,
  type Converter,
  createExpert,
  designFaults,
  type ExpertOptions,
  type ExpertSettings,
  InputError,
  type SpecVerdict,
} from "@fcsmpc/expert";
import { anything, between, seedSchema, validate } from "@fcsmpc/expert/internal";
import * as z from "zod/mini";
import { periodsOf } from "../assess/steps.js";
import { secondsInLoop } from "../assess/timing.js";
import { MOST_SEARCHED_STEPS } from "../assess/worst-case.js";
import { onlyStage, partOfWatch } from "../jobs/monitor.js";
import { parallelKeys } from "../jobs/options.js";
import type { Parallel } from "../jobs/pool.js";
import { searchedCases, type TuningCase, wholeTours } from "./cases.js";
import { isWorse, measure, pick, type TuningChecks, verdictOf, withinCurrentLimit } from "./measure.js";
import { countedWork } from "./race.js";
import { CHALLENGES, Search } from "./search.js";
import {
  type Control,
  changedKeys,
  controlWith,
  derivedSettings,
  FEEDFORWARD,
  PREDICTION,
  settingsOf,
} from "./settings.js";

export interface TuneOptions<C extends AnyConverter = Converter> extends Parallel {
  converter: C;
  expert?: ExpertOptions;
  /** Default 1. The same seed gives the same settings, with any number of workers. */
  seed?: number;
  /** A factor on the most work that the search may do, from 0.01 to 100. Default 1. */
  effort?: number;
}

export interface Tuning<C extends AnyConverter = Converter> {
  /** With the tuned weights and outer loop. Nothing else in it has changed. */
  converter: C;
  expert: ExpertSettings;
  /** Each setting that changed, by its key in a config. */
  changes: { setting: string; before: number | boolean | string; after: number | boolean | string }[];
  before: TuningChecks;
  after: TuningChecks;
  /** Of the tuned expert, on the corners and in a search for the worst case. */
  verdict: SpecVerdict;
  /** How many settings the search has tried. */
  trials: number;
}

const optionsSchema = z.strictObject({
  converter: z.unknown(),
  expert: anything,
  seed: z._default(seedSchema, 1),
  effort: z._default(between(0.01, 100), 1),
  ...parallelKeys,
});

const RANDOM_CASES = 16;
/** The search's work, or that of `passes` runs of all its cases where a large converter makes that more. */
const BUDGET = { work: 45, passes: 12 };
/** Where all the steps take less work than this, the search can afford the whole tour as well. */
const CHEAP_PASS = 1;
/** The share of the progress that the search takes. */
const SEARCHING = 0.85;

function planOf(options: TuneOptions<AnyConverter>): {
  start: Control;
  cases: TuningCase[];
  seed: number;
  budget: number;
} {
  const { seed, effort } = validate(optionsSchema, options, "tune");
  const { converter, settings: expert } = createExpert(options.converter, options.expert);
  const [fault] = designFaults(converter);
  if (fault) throw new InputError(`${converter.name} cannot work, however it is tuned: ${fault}`);
  const start = { converter, expert };
  const cases = searchedCases(converter, seed, RANDOM_CASES);
  const periods = Math.min(
    ...[settingsOf(start), ...derivedSettings(start)].map((each) =>
      periodsOf(controlWith(start, each).converter),
    ),
  );
  const pass = expert.search === "beam" ? countedWork(start, periods * cases.length) : 0;
  const tours = pass > 0 && pass < CHEAP_PASS ? wholeTours(converter) : [];
  return {
    start,
    cases: [...cases, ...tours],
    seed,
    budget: effort * Math.max(BUDGET.work, BUDGET.passes * pass),
  };
}

/** The most seconds that `tune` will take on one thread, from a quick measurement. */
export function tuneSeconds(options: TuneOptions<AnyConverter>): number {
  const { start, cases, budget: first } = planOf(options);
  const budget = first * (1 + CHALLENGES.count * CHALLENGES.share);
  const expert = createExpert(start.converter, start.expert);
  const measured =
    periodsOf(start.converter) * (2 * cases.length + (2 + CHALLENGES.count) * MOST_SEARCHED_STEPS);
  // An exact search's work is known only once it has run.
  return start.expert.search === "beam"
    ? secondsInLoop(start.converter, expert, measured + budget / countedWork(start, 1))
    : secondsInLoop(start.converter, expert, measured) + budget;
}

/** Searches for the weights, the outer loop and the switching weight with which the expert meets the spec across the ranges. */
export async function tune<C extends AnyConverter>(options: TuneOptions<C>): Promise<Tuning<C>> {
  const { start, cases, seed, budget } = planOf(options);
  const tick = onlyStage(partOfWatch(options, 0, SEARCHING), "searching");
  const search = new Search(start, cases, seed, options);
  const finalists = await search.run(budget, tick);

  const given = settingsOf(start);
  const isKept = changedKeys(given, finalists[0]).length === 0;
  const kept = controlWith(start, given);
  const measured = isKept ? 1 : 0.92;
  const before = await measure(kept, seed, partOfWatch(options, SEARCHING, measured));
  const reached = isKept
    ? await withinCurrentLimit(before, seed, options)
    : await pick(
        finalists.map((each) => controlWith(start, each)),
        seed,
        partOfWatch(options, measured, 0.99),
      );
  options.onProgress?.({ stage: "checking the spec", fraction: 1 });
  const after = isWorse(reached, before) ? before : reached;
  const best = after.control;
  const settings = settingsOf(best);

  const shown = (key: string, value = 0): number | boolean | string =>
    key === PREDICTION ? ["euler", "exact"][value] : key === FEEDFORWARD ? value > 0 : value;
  const [wide, narrow] = [kept, best].map(({ expert }) => `[${expert.currentLimit.join(", ")}]`);
  return {
    ...(best as Control<C>),
    changes: [
      ...changedKeys(given, settings).map((setting) => ({
        setting,
        before: shown(setting, given[setting]),
        after: shown(setting, settings[setting]),
      })),
      ...(wide === narrow ? [] : [{ setting: "expert.currentLimit", before: wide, after: narrow }]),
    ],
    before: before.checks,
    after: after.checks,
    verdict: verdictOf(after),
    trials: search.trials,
  };
}
