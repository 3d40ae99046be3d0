import { LIMITS, requireInteger } from "./checks.js";
import type { Core } from "./core.js";
import * as constants from "./generated/constants.js";
import * as layouts from "./generated/layouts.js";
import { type Interval, inLanes, requireInterval } from "./model.js";
import { requireTable } from "./prediction.js";

/** A current that a guard watches. The previous mode has no entry among its features. */
export interface GuardedCurrent {
  /** The current, as a coefficient for each feature. */
  terms: readonly number[];
  /** Indexed [mode][feature]: its nominal change over a period. */
  slopes: readonly (readonly number[])[];
  /** What its prediction must stay within, in A. */
  limit: Interval;
}

/** A current guard. A mode's excess is the sum over the currents of the amps outside. */
export interface ModelGuardSpec {
  currents: readonly GuardedCurrent[];
  /** The true change lies between these multiples of the nominal one. */
  gains: Interval;
  /** Whether the previous mode has a period to act first. It is then the last feature. */
  delayed: boolean;
}

/** A list of the currents, four at a time; 0 for none. */
function loadCurrents(core: Core, currents: readonly GuardedCurrent[]): number {
  if (currents.length === 0) return 0;
  const four = currents.slice(0, 4);
  return core.create(layouts.GuardedCurrents, {
    lowest: four.map(({ limit }) => limit[0]),
    highest: four.map(({ limit }) => limit[1]),
    terms: core.copy(inLanes(four.map(({ terms }) => terms))),
    count: Math.max(...four.map(({ terms }) => terms.findLastIndex((part) => part !== 0) + 1)),
    slopes: core.copy(inLanes(four.map(({ slopes }) => slopes.flat()))),
    next: loadCurrents(core, currents.slice(4)),
  });
}

/** A current once for each mode, with its slopes by the previous mode. */
function underEachMode(current: GuardedCurrent, delayed: boolean): GuardedCurrent[] {
  return current.slopes.map((own) => ({
    ...current,
    slopes: delayed ? current.slopes.map((previous) => own.map((slope, i) => slope + previous[i])) : [own],
  }));
}

/** Wraps a loaded network that reads `terms` features besides the previous mode. */
export function loadGuard(
  core: Core,
  { currents, gains, delayed }: ModelGuardSpec,
  guarded: Record<"network" | "logits" | "features" | "terms" | "modes", number>,
): number {
  requireInteger("the number of guarded currents", currents.length, 1, LIMITS.currents);
  for (const { terms, slopes, limit } of currents) {
    requireTable("the guard's slopes", slopes, guarded.modes, guarded.terms);
    requireTable("the terms of a guarded current", [terms], 1, guarded.terms);
    requireInterval("the guard's limit", limit);
  }
  return core.create(layouts.Guard, {
    ...guarded,
    kind: constants.GUARD,
    currents: loadCurrents(core, currents),
    everyMode:
      currents.length === 1 && guarded.modes <= 4
        ? loadCurrents(core, underEachMode(currents[0], delayed))
        : 0,
    delayed: Number(delayed),
    leastGain: Array(4).fill(gains[0]),
    mostGain: Array(4).fill(gains[1]),
  });
}
