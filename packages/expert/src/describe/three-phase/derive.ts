// The settings that follow from an inverter's circuit. For changes to a `base`, each scales the base's own.

import type { Interval } from "@fcsmpc/core-as";
import { sum } from "../../math/linear.js";
import type { ConditionName } from "../../model/conditions.js";
import { slopesOf } from "../../model/discretize.js";
import { own, weightsOf } from "../../model/model.js";
import { absolute, DEFAULT_SPEC, type Tolerance } from "../../spec/spec.js";
import { withinRipple } from "../common/ripple.js";
import { scaled } from "../common/scaled.js";
import { bridgeOf } from "./bridge.js";
import { equationsOf, uses, withGrid } from "./equations.js";
import {
  floats,
  type Inverter,
  linkCapacitance,
  MIDPOINT,
  outputOf,
  ratedReference,
  referenceName,
} from "./inverter.js";
import { inverterModel } from "./model.js";

/** A value that no ratio has rounded, to three digits. */
const rounded = (value: number): number => Number(value.toPrecision(3));

/** Power may flow both ways to a source, and a load may be none. */
function usualRanges(draft: Inverter): Inverter["ranges"] {
  const { vin, vg, R } = draft.nominal;
  const reference = referenceName(draft);
  const rated = draft.nominal[reference] ?? 0;
  const least = rounded(
    (uses(equationsOf(draft), "vg") && reference === "iref" ? -1 : reference === "iref" ? 0.5 : 1) * rated,
  );
  const around = (value: number, share: number): Interval => [
    rounded((1 - share) * value),
    rounded((1 + share) * value),
  ];
  return {
    vin: around(vin, 0.05),
    ...(reference === "iref" && { iref: least < rated ? [least, rated] : [rated, least] }),
    ...(vg !== undefined && { vg: around(vg, 0.1) }),
    ...(R !== undefined && { R: [R, Math.max(R, 1e6)] }),
    components: 0.1,
  };
}

/** A regulated link has no range of vin, and its load takes the place of iref. */
export function derivedRanges(draft: Inverter, base?: Inverter): Inverter["ranges"] {
  const ranges = base ? scaledRanges(draft, base) : usualRanges(draft);
  if (!draft.link?.regulated) return ranges;
  const { vin: _, iref: __, ...kept } = ranges;
  const power = Math.abs(draft.nominal.P ?? 0);
  return { P: [0 - power, power], ...kept };
}

function scaledRanges(draft: Inverter, base: Inverter): Inverter["ranges"] {
  const sizeOf = ({ nominal, grid }: Inverter, name: ConditionName): number =>
    name === "gridInductance"
      ? grid?.inductance || 1
      : (nominal[name] ?? (name === "iref" ? (nominal.P ?? 0) / (1.5 * (nominal.vg ?? 0)) : 0));
  const ratioOf = (name: ConditionName): number => Math.abs(sizeOf(draft, name) / sizeOf(base, name));
  const entries = Object.entries(base.ranges).map(([name, range]) => {
    // The reactive range follows the rating.
    const ratio = ratioOf(name.replace(/Q$/, "") as ConditionName);
    const size = (end: number): number =>
      ratio > 0 && Math.abs(end) === base.nominal[name as ConditionName] ? end * ratio : scaled(end, ratio);
    return [name, typeof range === "number" ? range : range.map(size)];
  });
  return Object.fromEntries(entries);
}

/** Half as much again as the largest steady current, and three periods' steps for the ripple. */
function usualLimit(inverter: Inverter): number {
  const { size, currentStep } = inverterModel(inverter);
  return 1.5 * size.current + 3 * currentStep;
}

export function derivedLimits(draft: Inverter, base?: Inverter): Inverter["limits"] {
  if (!base) return { current: [-rounded(usualLimit(draft)), rounded(usualLimit(draft))] };
  const ratio = usualLimit(draft) / usualLimit(base);
  const entries = Object.entries(base.limits).map(([key, ends]) => [
    key,
    ends.map((end) => scaled(end, ratio)),
  ]);
  return Object.fromEntries(entries);
}

/** Each state's storage, as a share of the output's. */
function storageShares(inverter: Inverter): number[] {
  const storage = withGrid(inverter, equationsOf(inverter)).map((equation) => equation.storage);
  return storage.map((each) => each / storage[outputOf(inverter)]);
}

/** An error of another inductor or capacitor counts by its energy, a tenth as much as the output's. That damps a filter. */
export function derivedWeights(draft: Inverter, base?: Inverter): Inverter["weights"] {
  const shares = storageShares(draft);
  const entries = draft.states.flatMap(({ name, unit }, i) => {
    const usual = name === draft.output ? 1 : unit === "Wb" ? undefined : rounded(0.1 * shares[i]);
    const inherited = own(base?.weights, name);
    const weight = base ? inherited && scaled(inherited, shares[i] / storageShares(base)[i]) : usual;
    return weight === undefined ? [] : [[name, weight]];
  });
  const weights: Record<string, number> = Object.fromEntries(entries);
  if (!floats(draft)) return weights;
  // The midpoint counts by its energy in full: ¼·C·vn², against ¾·L·|i|² in three inductors.
  const usual = (inverter: Inverter): number =>
    linkCapacitance(inverter) / (3 * withGrid(inverter, equationsOf(inverter))[outputOf(inverter)].storage);
  const inherited = own(base?.weights, MIDPOINT);
  const midpoint =
    base && inherited !== undefined
      ? scaled(inherited, usual(draft) / usual(base))
      : rounded((weights[draft.output] ?? 1) * usual(draft));
  return { ...weights, [MIDPOINT]: midpoint };
}

/**
 * A regulated link's loop is critically damped. It crosses over at the grid's frequency, or at a fifth of the
 * right-half-plane zero that the inductors make while it rectifies. Behind an impedance it must be slower, as the
 * phase-locked loop is.
 */
export function derivedLoop(draft: Inverter): NonNullable<Inverter["outerLoop"]> {
  const {
    nominal: { vin, vg = 0, frequency },
    ranges,
    states,
    grid,
  } = draft;
  const inductance = sum(equationsOf(draft).map(({ storage }, i) => (states[i].unit === "A" ? storage : 0)));
  const zero =
    vg / ((inductance + (ranges.gridInductance?.[1] ?? grid?.inductance ?? 0)) * ratedReference(draft));
  const crossover = Math.min((grid ? 1 : 2) * Math.PI * frequency, zero / 5);
  const kp = (crossover * (linkCapacitance(draft) / bridgeOf(draft.bridge).steps) * vin) / (1.5 * vg);
  return { kp: rounded(kp), ki: rounded((kp * crossover) / 4) };
}

/** The stage costs over the horizon that follow from one phase being one level off for one period. */
export function costOfOneStep(
  inverter: Inverter,
  weights = inverter.weights,
  horizon = inverter.expertDefaults.horizon,
): number {
  const model = inverterModel(inverter);
  const [idle, stepped] = slopesOf(model, "exact");
  let errors = stepped.map(
    (row, i) => (row[model.layout.vin] - idle[i][model.layout.vin]) * inverter.nominal.vin,
  );
  let cost = 0;
  for (let k = 0; k < horizon; k++) {
    cost += weightsOf(model, weights).reduce((sum, weight, i) => sum + weight * errors[i] * errors[i], 0);
    errors = idle.map((row, i) => errors.reduce((sum, error, j) => sum + row[j] * error, errors[i]));
  }
  return cost;
}

export function derivedSwitchingWeight(
  draft: Inverter,
  base?: Inverter,
  thd: Tolerance | undefined = draft.spec?.thd,
): number {
  const cost = costOfOneStep(draft);
  const usual = base
    ? scaled(base.expertDefaults.switchingWeight, cost / costOfOneStep(base))
    : rounded(0.1 * cost);
  const step = Math.sqrt(costOfOneStep(draft, { [draft.output]: 1 }) / draft.expertDefaults.horizon);
  return withinRipple(
    usual,
    cost,
    step,
    (absolute(thd ?? DEFAULT_SPEC.thd, 100) * ratedReference(draft)) / 100,
  );
}
