import { LIMITS, requireInteger } from "./checks.js";
import { type Core, quads, VECTOR_BYTES } from "./core.js";
import { constants, layouts } from "./generated/layouts.js";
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

/** Wraps a loaded network that reads `terms` features besides the previous mode. */
export function loadGuard(
  core: Core,
  { currents, gains, delayed }: ModelGuardSpec,
  guarded: Record<"network" | "logits" | "features" | "terms" | "modes", number>,
): number {
  requireInteger("the number of guarded currents", currents.length, 1, LIMITS.currents);
  const table = core.allocate(currents.length * layouts.GuardedCurrent.size);
  for (const [i, { terms, slopes, limit }] of currents.entries()) {
    requireTable("the guard's slopes", slopes, guarded.modes, guarded.terms);
    requireTable("the terms of a guarded current", [terms], 1, guarded.terms);
    requireInterval("the guard's limit", limit);
    core.write(layouts.GuardedCurrent, table + i * layouts.GuardedCurrent.size, {
      terms: core.copy(Float32Array.from(terms)),
      slopes: core.copy(inLanes(slopes)),
      changes: core.allocate(quads(guarded.modes) * VECTOR_BYTES),
      lowest: Array(4).fill(limit[0]),
      highest: Array(4).fill(limit[1]),
    });
  }
  const is6x4 = guarded.modes === 4 && currents.length === 1 && currents[0].terms.join() === "1,0,0,0,0,0";
  return core.create(layouts.Guard, {
    ...guarded,
    kind: constants[is6x4 ? "GUARD_6X4" : "GUARD"],
    currents: table,
    count: currents.length,
    delayed: Number(delayed),
    gains,
  });
}
