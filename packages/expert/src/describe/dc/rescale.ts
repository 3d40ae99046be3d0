// Changes to a known good design, the `model`. Each of its settings is scaled by the ratio of what it
// physically depends on, so that the model itself keeps its own values.
import type { Interval } from "@fcsmpc/core-as";
import { scaled } from "../common/scaled.js";
import { type Converter, NO_LOAD, rolesOf } from "./converter.js";
import { storageOf } from "./matrices.js";
import { currentStep, heaviestCurrent, levelsOf, loadsOf, steadyCurrent } from "./operating-point.js";
import { atSetPoint, setPointsOf } from "./set-point.js";

/** The model's ranges around the new nominal point. vin stays 10% clear of vref, where that is its bound. */
export function rescaledRanges(draft: Converter, model: Converter): Converter["ranges"] {
  const { kind, nominal, ranges } = draft;
  const around = (key: "vin" | "R"): number[] =>
    model.ranges[key].map((end) => scaled(end, nominal[key] / model.nominal[key]));
  const [[low, high], R] = [around("vin"), around("R")];
  const [lowest, highest] = setPointsOf(draft);
  const isUnchanged = `${setPointsOf(model)}` === `${[lowest, highest]}` && nominal.vin === model.nominal.vin;
  const vin: Interval = [
    kind === "buck" && !isUnchanged ? Math.min(nominal.vin, Math.max(low, scaled(highest, 1.1))) : low,
    kind === "boost" && !isUnchanged ? Math.max(nominal.vin, Math.min(high, scaled(lowest, 0.9))) : high,
  ];
  const P =
    draft.nominal.P === undefined
      ? undefined
      : draft.nominal.P === model.nominal.P
        ? model.ranges.P
        : ([Math.min(0, draft.nominal.P), Math.max(0, draft.nominal.P)] as const);
  return {
    vin,
    R: draft.nominal.R >= NO_LOAD ? [NO_LOAD, NO_LOAD] : [R[0], R[1]],
    ...(P && { P }),
    ...(ranges.vref && { vref: ranges.vref }),
    components: model.ranges.components,
  };
}

/** The loads of the draft's range that a current limit of the user's can still feed, with 10% to spare. */
export function loadsWithin(draft: Converter, mostCurrent: number): Interval {
  const [heavy, light] = draft.ranges.R;
  const excess = heaviestCurrent(draft) / (0.9 * mostCurrent);
  return [excess > 1 ? Math.max(heavy, Math.min(draft.nominal.R, scaled(heavy, excess))) : heavy, light];
}

/** The clamp follows the heaviest current, and the safe interval's margins the ripple too. */
export function rescaledLimits(draft: Converter, model: Converter): { iref: Interval; margins: Interval } {
  const currentRatio = heaviestCurrent(draft) / heaviestCurrent(model);
  const marginRatio = Math.max(currentRatio, currentStep(draft) / currentStep(model));
  const [below, above] = [0, 1].map((end) =>
    scaled(Math.abs(model.limits.current[end] - model.limits.iref[end]), marginRatio),
  );
  const [low, high] = model.limits.iref.map((end) => scaled(end, currentRatio));
  return { iref: [loadsOf(draft).least < 0 && low >= 0 ? -high : low, high], margins: [below, above] };
}

/**
 * The voltage loop crosses over at kp ÷ (C × the current that an amp of load takes). That stays the same
 * share of the control rate, and of the rate at which the current can swing by its own size, whichever is
 * lower. In a boost the latter, vin ÷ (L·iL), is the right-half-plane zero.
 */
export function rescaledOuterLoop(draft: Converter, base: Converter): Converter["outerLoop"] {
  const model = atSetPoint(base, setPointsOf(base)[1]);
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
export function rescaledWeights(given: Converter, base: Converter): Converter["weights"] {
  // The lowest set-point has the least current to balance with.
  const [draft, model] = [given, base].map((each) => atSetPoint(each, setPointsOf(each)[0]));
  const ohms = (c: Converter, state: number): number =>
    (heaviestCurrent(c) * c.period) / storageOf(c)[state] / currentStep(c);
  const entries = Object.entries(model.weights).map(([name, weight]) => {
    const state = draft.states.findIndex((each) => each.name === name && each.unit === "V");
    const ratio = state < 0 ? 1 : ohms(model, state) / ohms(draft, state);
    return [name, scaled(weight, ratio * ratio)];
  });
  return Object.fromEntries(entries);
}
