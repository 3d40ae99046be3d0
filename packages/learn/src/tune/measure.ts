// What a tuning reports, measured once the search is over.

import { type Check, type SpecVerdict, specVerdict } from "@fcsmpc/expert";
import { TOUR } from "@fcsmpc/expert/internal";
import { checkLoop } from "../assess/verify.js";
import { searchWorstCases, WORST_CASES } from "../assess/worst-case.js";
import { partOfWatch } from "../jobs/monitor.js";
import type { Parallel } from "../jobs/pool.js";
import { backedOff } from "./back-off.js";
import { penalty, worstSeverity } from "./score.js";
import type { Control } from "./settings.js";

/** The worst check of each quantity. */
export interface TuningChecks {
  /** In a new search for the worst case, whose operating points and components the tuning did not use. */
  unseen: Check[];
  /** On the spec's tour of the corners of the ranges, which the search does use. */
  corners: Check[];
}

export interface Measured {
  control: Control;
  checks: TuningChecks;
}

export async function measure(control: Control, seed: number, options: Parallel): Promise<Measured> {
  const { converter, expert } = control;
  const tour = await checkLoop({ converter, controller: expert }, partOfWatch(options, 0, 0.2));
  const worst = await searchWorstCases(control, ["unseen", seed], partOfWatch(options, 0.2, 1));
  return { control, checks: { unseen: worst.checks, corners: tour.checks } };
}

const allOf = ({ checks: { unseen, corners } }: Measured): Check[] => [...unseen, ...corners];
const isMet = (measured: Measured): boolean => allOf(measured).every(({ passed }) => passed);
const leastPenalized = (all: Measured[]): Measured =>
  all.sort((a, b) => penalty(allOf(a)) - penalty(allOf(b)))[0];

/** The peak follows the expert's limit only roughly, as a new limit gives a new switching pattern. */
const BACK_OFFS = 3;

/** The best of a control and of those that back off from its current limit. */
export async function withinCurrentLimit(
  first: Measured,
  seed: number,
  options: Parallel,
): Promise<Measured> {
  const tried = [first];
  let control = backedOff(first.control, allOf(first));
  while (control && tried.length <= BACK_OFFS) {
    const measured = await measure(control, seed, partOfWatch(options, 1, 1));
    tried.push(measured);
    control = backedOff(control, allOf(measured));
  }
  return leastPenalized(tried);
}

/** The first finalist that meets the spec in cases that it was not bred on, or else the best. */
export async function pick(
  finalists: readonly Control[],
  seed: number,
  options: Parallel,
): Promise<Measured> {
  const tried: Measured[] = [];
  for (const [i, control] of finalists.entries()) {
    const part = partOfWatch(options, i / finalists.length, (i + 1) / finalists.length);
    const best = await withinCurrentLimit(await measure(control, seed, part), seed, part);
    if (isMet(best)) return best;
    tried.push(best);
  }
  return leastPenalized(tried);
}

export function verdictOf(measured: Measured): SpecVerdict {
  const { converter, expert } = measured.control;
  return specVerdict(
    { expert: allOf(measured) },
    { converter, expert, tuned: true, cases: `${TOUR} and ${WORST_CASES}` },
  );
}

export const isWorse = (after: Measured, before: Measured): boolean =>
  !isMet(after) && (isMet(before) || worstSeverity(allOf(after)) > worstSeverity(allOf(before)));
