// The settings that follow from a circuit. Each scales that of a known good design, the `model`, by the
// ratio of what it physically depends on, so that the model itself keeps its own values.

import type { Interval } from "@fcsmpc/core-as";
import { scaled } from "../converter/scaled.js";
import { own } from "../model/model.js";
import { type Converter, rolesOf } from "./converter.js";
import { storageOf, weightsOf } from "./matrices.js";
import { currentStep, heaviestCurrent, levelsOf, steadyCurrent } from "./operating-point.js";

/** The model's ranges around the new nominal point. vin stays 10% clear of vref, where that is its bound. */
export function derivedRanges(draft: Converter, model: Converter): Converter["ranges"] {
  const { kind, vref, nominal } = draft;
  const around = (key: "vin" | "R"): number[] =>
    model.ranges[key].map((end) => scaled(end, nominal[key] / model.nominal[key]));
  const [[low, high], R] = [around("vin"), around("R")];
  const isUnchanged = vref === model.vref && nominal.vin === model.nominal.vin;
  const vin: Interval = [
    kind === "buck" && !isUnchanged ? Math.min(nominal.vin, Math.max(low, scaled(vref, 1.1))) : low,
    kind === "boost" && !isUnchanged ? Math.max(nominal.vin, Math.min(high, scaled(vref, 0.9))) : high,
  ];
  return { vin, R: [R[0], R[1]], components: model.ranges.components };
}

/** The loads of the draft's range that a current limit of the user's can still feed, with 10% to spare. */
export function loadsWithin(draft: Converter, mostCurrent: number): Interval {
  const [heavy, light] = draft.ranges.R;
  const excess = heaviestCurrent(draft) / (0.9 * mostCurrent);
  return [excess > 1 ? Math.max(heavy, Math.min(draft.nominal.R, scaled(heavy, excess))) : heavy, light];
}

/** The clamp follows the heaviest current. The safe interval adds a margin for ripple. Each follows the other, if that is given. */
export function derivedLimits(
  draft: Converter,
  model: Converter,
  given: { iref?: Interval; current?: Interval } = {},
): Converter["limits"] {
  const currentRatio = heaviestCurrent(draft) / heaviestCurrent(model);
  const marginRatio = Math.max(currentRatio, currentStep(draft) / currentStep(model));
  const [below, above] = [0, 1].map((end) =>
    scaled(Math.abs(model.limits.current[end] - model.limits.iref[end]), marginRatio),
  );
  const tidy = (value: number): number => Number(value.toPrecision(12));
  const [low, high] = model.limits.iref.map((end) => scaled(end, currentRatio));
  if (!given.iref && given.current) {
    const [least, most] = given.current;
    const room = (most - least) / 5;
    const top = tidy(most - Math.min(above, room));
    return {
      iref: [low >= least && low < top ? low : tidy(least + Math.min(below, room)), top],
      current: given.current,
    };
  }
  const iref = given.iref ?? [low, high];
  return { iref, current: given.current ?? [tidy(iref[0] - below), tidy(iref[1] + above)] };
}

/**
 * The voltage loop crosses over at kp ÷ (C × the current that an amp of load takes). That stays the same
 * share of the control rate, and of the rate at which the current can swing by its own size, whichever is
 * lower. In a boost the latter, vin ÷ (L·iL), is the right-half-plane zero.
 */
export function derivedOuterLoop(draft: Converter, model: Converter): Converter["outerLoop"] {
  const swing = (c: Converter): number =>
    (levelsOf(c, c.ranges.vin[0]).at(-1)?.slope ?? 0) / heaviestCurrent(c);
  const inertia = (c: Converter): number =>
    storageOf(c)[rolesOf(c).output] * steadyCurrent(c, c.ranges.vin[0], 1);
  const speed = Math.min(swing(draft) / swing(model), model.period / draft.period);
  const gain = (speed * inertia(draft)) / inertia(model);
  return {
    ...model.outerLoop,
    kp: scaled(model.outerLoop.kp, gain),
    ki: scaled(model.outerLoop.ki, gain * speed),
  };
}

/** A capacitor's weight keeps one period's step of its voltage as costly, beside one of the current, as in the model. */
export function derivedWeights(draft: Converter, model: Converter): Converter["weights"] {
  const ohms = (c: Converter, state: number): number =>
    (heaviestCurrent(c) * c.period) / storageOf(c)[state] / currentStep(c);
  const isSameCircuit = draft.states === model.states;
  const entries = draft.states.map(({ name, unit, target }, i) => {
    const isFree = i === rolesOf(draft).output || Object.keys(target).length === 0;
    const weight = isSameCircuit
      ? (own(model.weights, name) ?? 0)
      : isFree
        ? 0
        : weightsOf(model)[unit === "A" ? 0 : 1];
    const ratio = ohms(model, isSameCircuit ? i : 1) / ohms(draft, i);
    return [name, unit === "A" ? weight : scaled(weight, ratio * ratio)] as const;
  });
  return Object.fromEntries(
    entries.filter(([name, weight]) => weight > 0 || (isSameCircuit && own(model.weights, name) === 0)),
  );
}
