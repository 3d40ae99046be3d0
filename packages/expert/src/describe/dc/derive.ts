// The settings of a circuit of the user's own, from its steady state. `fcsmpc tune` starts from them.

import type { Interval } from "@fcsmpc/core-as";
import { short } from "../../model/model.js";
import { type Converter, rolesOf, TOTAL } from "./converter.js";
import { coefficientsOf, storageOf } from "./matrices.js";
import { currentStep, heaviestCurrent, largestGain, levelsOf, phasesOf } from "./operating-point.js";

/** The clamp has room to charge the output under the heaviest load, and lets as much flow back. The safe interval adds the ripple. */
export function usualLimits(draft: Converter): { iref: Interval; margins: Interval } {
  const [heaviest, step] = [heaviestCurrent(draft), currentStep(draft)];
  // A constant power draws more as the output sags.
  const most = short((draft.ranges.P ? 1.6 : 1.25) * heaviest + step / 2);
  // The least inductance makes the largest step.
  const margin = short(0.1 * heaviest + (1.5 * step) / (1 - draft.ranges.components));
  // A diode lets nothing flow back.
  return { iref: [draft.modes.some(({ diodes }) => diodes) ? 0 : -most, most], margins: [margin, margin] };
}

/** The other parallel phases have the safe interval of the first. */
export function phaseLimits(draft: Converter, safe: Interval): Record<string, Interval> {
  const others = phasesOf(draft).filter((state) => state !== rolesOf(draft).current);
  return Object.fromEntries(others.map((state) => [draft.states[state].name, safe]));
}

/** The crossover of the voltage loop is at most this many radians a period, so that the current keeps up. */
const FASTEST = 0.1;
/** And at most this share of the rate at which the current can swing by its own size, which in a boost is the right-half-plane zero. */
const SWING_SHARE = { interrupted: 0.27, continuous: 1 };

/** The share of a phase's excess that one period takes into its trim. */
const SHARING = 0.03;

export const usualOuterLoop = (draft: Converter): Converter["outerLoop"] => ({
  ...usualVoltageLoop(draft),
  ...(phasesOf(draft).length > 1 && { sharing: short(SHARING / draft.period) }),
});

export function usualVoltageLoop(draft: Converter): Converter["outerLoop"] {
  const levels = levelsOf(draft, draft.ranges.vin[0]);
  const swing = levels[levels.length - 1].slope / heaviestCurrent(draft);
  // Where the output gets nothing while the current rises, it first moves the wrong way.
  const isContinuous = levels.every(({ toOutput }) => toOutput > 0);
  const crossover = Math.min(
    FASTEST / draft.period,
    Math.abs(swing) * SWING_SHARE[isContinuous ? "continuous" : "interrupted"],
  );
  // A constant power is a negative resistance, which the loop must outweigh.
  const negative = Math.max(0, draft.ranges.P?.[1] ?? 0) / (draft.vref * draft.vref);
  const capacitive = crossover * storageOf(draft)[rolesOf(draft).output];
  // Where it outweighs the capacitor, a current that follows io comes too late. A buck does better on gain alone.
  const feedforward = !(isContinuous && negative > capacitive);
  const kp =
    largestGain(draft) * (feedforward ? Math.max(capacitive, 0.5 * negative) : capacitive + 2 * negative);
  return {
    kp: short(kp),
    ki: short((kp * crossover) / (feedforward ? 4 : 10)),
    feedforward,
  };
}

/** The output counts this many times its energy, where the search can steer it. */
const OUTPUT_EMPHASIS = 10;
/** And a row of flying capacitors this many times theirs, or the search would give up their balance for a calm output. */
const FLYING_EMPHASIS = 5;

/**
 * Whether no switch stands between the inductors and the output, as in a buck. Elsewhere the output first moves
 * the wrong way, and under a constant power it runs away from a prediction that holds io.
 */
function canSteerOutput(draft: Converter): boolean {
  const rows = draft.modes.map((mode) => coefficientsOf(draft, mode)[rolesOf(draft).output]);
  return (
    !((draft.ranges.P?.[1] ?? 0) > 0) &&
    rows.every((row) => row.every((k, j) => Math.abs(k - rows[0][j]) < 1e-3))
  );
}

/** Each error counts by the energy that it stores, so that the search feeds no resonance. */
export function usualWeights(draft: Converter): Converter["weights"] {
  const [storage, { current, output }, phases] = [storageOf(draft), rolesOf(draft), phasesOf(draft)];
  const hasRow = draft.states.filter(({ unit }, i) => unit === "V" && i !== output).length > 1;
  const entries = draft.states.flatMap(({ name, unit, target }, i) => {
    const energy = storage[i] / storage[current];
    if (i === output) return canSteerOutput(draft) ? [[name, short(OUTPUT_EMPHASIS * energy)]] : [];
    return Object.keys(target).length === 0
      ? []
      : [[name, phases.includes(i) ? 1 : short(energy * (hasRow && unit === "V" ? FLYING_EMPHASIS : 1))]];
  });
  // A weight on their sum makes phases take turns.
  return Object.fromEntries([...entries, ...(phases.length > 1 ? [[TOTAL, 8]] : [])]);
}
