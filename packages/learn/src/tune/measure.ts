// What a tuning reports, measured once the search is over.

import { type AnyConverter, type Check, type Episode, type SpecVerdict, specVerdict } from "@fcsmpc/expert";
import { TOUR } from "@fcsmpc/expert/internal";
import { checkLoop } from "../assess/verify.js";
import { partOfWatch } from "../jobs/monitor.js";
import { inBatches, type Parallel } from "../jobs/pool.js";
import { backedOff } from "./back-off.js";
import { episodeOf, randomCases } from "./cases.js";
import { penalty, worstSeverity } from "./score.js";
import { type Control, controlWith, type Settings } from "./settings.js";

/** The worst check of each quantity. */
export interface TuningChecks {
  /** At random operating points and components that the search did not use. */
  unseen: Check[];
  /** On the spec's tour of the corners of the ranges, which the search does use. */
  corners: Check[];
}

const UNSEEN_CASES = 24;

/** By default on the spec's tour of the corners. */
export const worstChecksOf = async (
  { converter, expert }: Control,
  options: Parallel,
  batches?: Episode[][],
): Promise<Check[]> => (await checkLoop({ converter, controller: expert }, options, batches)).checks;

export function atUnseenPoints(control: Control, seed: number, options: Parallel): Promise<Check[]> {
  const { converter } = control;
  const episodes = randomCases(converter, "unseen", seed, UNSEEN_CASES).map((each) =>
    episodeOf(converter, each),
  );
  return worstChecksOf(control, options, inBatches(episodes, 4));
}

interface Toured {
  control: Control;
  corners: Check[];
}

const leastPenalized = <T extends Toured>(all: T[]): T =>
  all.sort((a, b) => penalty(a.corners) - penalty(b.corners))[0];

/** The peak follows the expert's limit only roughly, as a new limit gives a new switching pattern. */
const BACK_OFFS = 3;

/** The best of a control and of those that back off from its current limit. */
export async function withinCurrentLimit(first: Toured, options: Parallel): Promise<Toured> {
  const tried = [first];
  let control = backedOff(first.control, first.corners);
  while (control && tried.length <= BACK_OFFS) {
    const corners = await worstChecksOf(control, partOfWatch(options, 1, 1));
    tried.push({ control, corners });
    control = backedOff(control, corners);
  }
  return leastPenalized(tried);
}

/** The tour carries a state from corner to corner, so it may fail settings that pass each of its steps. */
export async function pick(
  start: Control,
  finalists: readonly Settings[],
  options: Parallel,
): Promise<Toured> {
  const toured: Toured[] = [];
  for (const [i, settings] of finalists.entries()) {
    const part = partOfWatch(options, i / finalists.length, (i + 1) / finalists.length);
    const control = controlWith(start, settings);
    const best = await withinCurrentLimit({ control, corners: await worstChecksOf(control, part) }, part);
    toured.push(best);
    if (best.corners.every(({ passed }) => passed)) break;
  }
  return leastPenalized(toured);
}

const allOf = ({ unseen, corners }: TuningChecks): Check[] => [...unseen, ...corners];
export const verdictOf = (checks: TuningChecks, converter?: AnyConverter): SpecVerdict =>
  specVerdict({ expert: allOf(checks) }, { converter, cases: `${TOUR} and ${UNSEEN_CASES} random steps` });

export const isWorse = (after: TuningChecks, before: TuningChecks): boolean =>
  !verdictOf(after).passed &&
  (verdictOf(before).passed || worstSeverity(allOf(after)) > worstSeverity(allOf(before)));
