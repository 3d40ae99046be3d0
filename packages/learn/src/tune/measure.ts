// What a tuning reports, measured once the search is over.
import { type Check, type Episode, type SpecVerdict, specVerdict } from "@fcsmpc/expert";
import { specEpisodes, worstChecks } from "@fcsmpc/expert/internal";
import { partOfWatch } from "../jobs/monitor.js";
import { inBatches, type Parallel, runJobs } from "../jobs/pool.js";
import { backedOff } from "./back-off.js";
import { episodeOf, randomCases } from "./cases.js";
import { strain, worstSeverity } from "./score.js";
import { type Control, controlWith, type Settings } from "./settings.js";
import { trialJob } from "./trial.js";

/** The worst check of each quantity. */
export interface TuningChecks {
  /** At random operating points and components that the search did not use. */
  unseen: Check[];
  /** On the spec's tour of the corners of the ranges, which the search does use. */
  corners: Check[];
}

const UNSEEN_CASES = 24;

export const partOf = (options: Parallel, from: number, to: number): Parallel => ({
  pool: options.pool,
  ...partOfWatch(options, from, to),
});

async function worstIn(control: Control, batches: Episode[][], options: Parallel): Promise<Check[]> {
  const inputs = batches.map((episodes) => ({ ...control, episodes }));
  const trials = await runJobs("checking the spec", trialJob, inputs, options);
  return worstChecks(trials.flatMap(({ runs }) => runs.flat()));
}

export const atCorners = (control: Control, options: Parallel): Promise<Check[]> =>
  worstIn(
    control,
    specEpisodes(control.converter).map((episode) => [episode]),
    options,
  );

export function atUnseenPoints(control: Control, seed: number, options: Parallel): Promise<Check[]> {
  const cases = randomCases(control.converter, "unseen", seed, UNSEEN_CASES);
  return worstIn(
    control,
    inBatches(
      cases.map((each) => episodeOf(control.converter, each)),
      4,
    ),
    options,
  );
}

interface Toured {
  control: Control;
  corners: Check[];
}

const leastStrained = <T extends Toured>(all: T[]): T =>
  all.sort((a, b) => strain(a.corners) - strain(b.corners))[0];

/** The peak follows the expert's limit only roughly, as a new limit gives a new switching pattern. */
const BACK_OFFS = 3;

/** The best of a control and of those that back off from its current limit. */
export async function withinCurrentLimit(first: Toured, options: Parallel): Promise<Toured> {
  const tried = [first];
  let control = backedOff(first.control, first.corners);
  while (control && tried.length <= BACK_OFFS) {
    const corners = await atCorners(control, partOf(options, 1, 1));
    tried.push({ control, corners });
    control = backedOff(control, corners);
  }
  return leastStrained(tried);
}

/** The tour carries a state from corner to corner, so it may fail settings that pass each of its steps. */
export async function pick(
  start: Control,
  finalists: readonly Settings[],
  options: Parallel,
): Promise<Toured> {
  const toured: Toured[] = [];
  for (const [i, settings] of finalists.entries()) {
    const part = partOf(options, i / finalists.length, (i + 1) / finalists.length);
    const control = controlWith(start, settings);
    const best = await withinCurrentLimit({ control, corners: await atCorners(control, part) }, part);
    toured.push(best);
    if (best.corners.every(({ passed }) => passed)) break;
  }
  return leastStrained(toured);
}

const allOf = ({ unseen, corners }: TuningChecks): Check[] => [...unseen, ...corners];
export const verdictOf = (checks: TuningChecks): SpecVerdict => specVerdict({ expert: allOf(checks) });

export const isWorse = (after: TuningChecks, before: TuningChecks): boolean =>
  !verdictOf(after).passed &&
  (verdictOf(before).passed || worstSeverity(allOf(after)) > worstSeverity(allOf(before)));
