import {
  type AnyConverter,
  type Check,
  type Converter,
  createExpert,
  designFaults,
  type Episode,
  type ExpertOptions,
  type ExpertSettings,
  InputError,
  type SpecVerdict,
  specVerdict,
} from "@fcsmpc/expert";
import { anything, between, seedSchema, specEpisodes, validate, worstChecks } from "@fcsmpc/expert/internal";
import * as z from "zod/mini";
import { parallelKeys } from "../jobs/options.js";
import { inBatches, type Parallel, runJobs } from "../jobs/pool.js";
import { Monitor, partOfWatch } from "../progress/monitor.js";
import { secondsInLoop } from "../progress/pace.js";
import { episodeOf, periodsOf, randomCases, searchedCases } from "./cases.js";
import { strain, worstSeverity } from "./score.js";
import { Search } from "./search.js";
import {
  type Control,
  changedKeys,
  controlWith,
  derivedSettings,
  FEEDFORWARD,
  type Settings,
  settingsOf,
} from "./settings.js";
import { trialJob, workOf } from "./trial.js";

export interface TuneOptions<C extends AnyConverter = Converter> extends Parallel {
  converter: C;
  expert?: ExpertOptions;
  /** Default 1. The same seed gives the same settings, with any number of workers. */
  seed?: number;
  /** A factor on the most work that the search may do, from 0.01 to 100. Default 1. */
  effort?: number;
}

/** The worst check of each quantity. */
export interface TuningChecks {
  /** At random operating points and components that the search did not use. */
  unseen: Check[];
  /** On the spec's tour of the corners of the ranges, which the search does use. */
  corners: Check[];
}

export interface Tuning<C extends AnyConverter = Converter> {
  /** With the tuned weights and outer loop. Nothing else in it has changed. */
  converter: C;
  expert: ExpertSettings;
  /** Each setting that changed, by its key in a config. */
  changes: { setting: string; before: number | boolean; after: number | boolean }[];
  before: TuningChecks;
  after: TuningChecks;
  /** Of the tuned expert, on the unseen points and the corners. */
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

const RANDOM_CASES = { searched: 16, unseen: 24 };
/** The search's work, or that of `passes` runs of all its cases where a large converter makes that more. */
const BUDGET = { work: 45, passes: 8 };
/** The share of the progress that the search takes. */
const SEARCHING = 0.85;

function planOf(options: TuneOptions<AnyConverter>) {
  const { seed, effort } = validate(optionsSchema, options, "tune");
  const { converter, settings: expert } = createExpert(options.converter, options.expert);
  const [fault] = designFaults(converter);
  if (fault) throw new InputError(`${converter.name} cannot work, however it is tuned: ${fault}`);
  const start = { converter, expert };
  const cases = searchedCases(converter, seed, RANDOM_CASES.searched);
  const periods = Math.min(
    ...[settingsOf(start), ...derivedSettings(start)].map((each) =>
      periodsOf(controlWith(start, each).converter),
    ),
  );
  const pass = expert.search === "beam" ? workOf(start, periods * cases.length) : 0;
  return { start, cases, seed, budget: effort * Math.max(BUDGET.work, BUDGET.passes * pass) };
}

/** The most seconds that `tune` will take on one thread, from a quick measurement. */
export function tuneSeconds(options: TuneOptions<AnyConverter>): number {
  const { start, cases, budget } = planOf(options);
  const periods = periodsOf(start.converter) * cases.length;
  const pass = secondsInLoop(start.converter, createExpert(start.converter, start.expert), periods);
  return 2 * pass + budget * (start.expert.search === "beam" ? pass / workOf(start, periods) : 1);
}

async function worstIn(control: Control, batches: Episode[][], options: Parallel): Promise<Check[]> {
  const inputs = batches.map((episodes) => ({ ...control, episodes }));
  const trials = await runJobs("checking the spec", trialJob, inputs, options);
  return worstChecks(trials.flatMap(({ runs }) => runs.flat()));
}

const atCorners = (control: Control, options: Parallel): Promise<Check[]> =>
  worstIn(
    control,
    specEpisodes(control.converter).map((episode) => [episode]),
    options,
  );

function atUnseenPoints(control: Control, seed: number, options: Parallel): Promise<Check[]> {
  const cases = randomCases(control.converter, "unseen", seed, RANDOM_CASES.unseen);
  return worstIn(
    control,
    inBatches(
      cases.map((each) => episodeOf(control.converter, each)),
      4,
    ),
    options,
  );
}

const allOf = ({ unseen, corners }: TuningChecks): Check[] => [...unseen, ...corners];
const verdictOf = (checks: TuningChecks): SpecVerdict => specVerdict({ expert: allOf(checks) });

const isWorse = (after: TuningChecks, before: TuningChecks): boolean =>
  !verdictOf(after).passed &&
  (verdictOf(before).passed || worstSeverity(allOf(after)) > worstSeverity(allOf(before)));

/** Searches for the weights, the outer loop and the switching weight with which the expert meets the spec across the ranges. */
export async function tune<C extends AnyConverter>(options: TuneOptions<C>): Promise<Tuning<C>> {
  const { start, cases, seed, budget } = planOf(options);
  const part = (from: number, to: number): Parallel => ({
    pool: options.pool,
    ...partOfWatch(options, from, to),
  });
  const tick = new Monitor(part(0, SEARCHING), 1).stage("searching", 1);
  const search = new Search(start, cases, seed, options);
  const finalists = await search.run(budget, tick);

  const given = settingsOf(start);
  const before = {
    unseen: await atUnseenPoints(start, seed, part(SEARCHING, 0.88)),
    corners: await atCorners(start, part(0.88, 0.93)),
  };
  // The tour carries a state from corner to corner, so it may fail settings that pass each of its steps.
  const toured: { settings: Settings; corners: Check[] }[] = [];
  for (const settings of finalists) {
    const corners = await atCorners(
      controlWith(start, settings),
      part(toured.length > 0 ? 0.97 : 0.93, 0.97),
    );
    toured.push({ settings, corners });
    if (corners.every(({ passed }) => passed)) break;
  }
  const [found] = toured.sort((a, b) => strain(a.corners) - strain(b.corners));
  const unseen = await atUnseenPoints(controlWith(start, found.settings), seed, part(0.97, 1));
  const tried = { unseen, corners: found.corners };
  const [settings, after] = isWorse(tried, before) ? [given, before] : [found.settings, tried];
  const shown = (key: string, value = 0): number | boolean => (key === FEEDFORWARD ? value > 0 : value);
  return {
    ...controlWith(start as Control<C>, settings),
    changes: changedKeys(given, settings).map((setting) => ({
      setting,
      before: shown(setting, given[setting]),
      after: shown(setting, settings[setting]),
    })),
    before,
    after,
    verdict: verdictOf(after),
    trials: search.trials,
  };
}
