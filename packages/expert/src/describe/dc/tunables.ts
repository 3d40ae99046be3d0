import { prefixed, type Settings, type Tunables } from "../../model/hints.js";
import { type Model, short } from "../../model/model.js";
import { type Converter, rolesOf } from "./converter.js";
import { dampedGains, type Gains, rings } from "./damping.js";
import { usualOuterLoop, usualWeights } from "./derive.js";
import { storageOf } from "./matrices.js";
import { phasesOf } from "./operating-point.js";

const [KP, KI, SHARING] = ["outerLoop.kp", "outerLoop.ki", "outerLoop.sharing"];

/**
 * A row of flying capacitors is weighted heavily for forward Euler. With the exact prediction, twice the energy that
 * each stores is weight enough, and vo is calmer. With less, their means wander at a light load.
 */
function withLighterCapacitors(converter: Converter, derived: Settings): Settings[] {
  const [storage, { current, output }] = [storageOf(converter), rolesOf(converter)];
  const row = converter.states.flatMap(({ name, unit }, i) =>
    unit === "V" && i !== output && derived[`weights.${name}`] > 0
      ? [[`weights.${name}`, short((2 * storage[i]) / storage[current])]]
      : [],
  );
  return row.length > 1 ? [{ ...derived, ...Object.fromEntries(row), "expert.prediction": 1 }] : [];
}

const usualGains = (converter: Converter): Gains => ({
  weights: usualWeights(converter),
  outerLoop: usualOuterLoop(converter),
});

const settingsOf = ({ weights, outerLoop }: Gains): Settings => ({
  ...prefixed("weights.", weights),
  ...prefixed("outerLoop.", outerLoop),
});

/** The settings that damp a resonance are few, and far from those that ring. */
function withDamping(converter: Converter, derived: Settings): Settings[] {
  const usual = { ...converter, ...usualGains(converter) };
  const damped = rings(usual) && dampedGains(usual);
  return damped ? [{ ...derived, ...settingsOf(damped) }] : [];
}

export const dcTunables = (
  converter: Converter,
  { features, layout, targets, currentStep }: Model,
): Tunables => ({
  settings: ({ prediction }) => ({
    ...prefixed("outerLoop.", converter.outerLoop),
    "expert.prediction": Number(prediction === "exact"),
  }),
  derived: () => settingsOf(usualGains(converter)),
  variants: (derived) => [...withLighterCapacitors(converter, derived), ...withDamping(converter, derived)],
  knobs: [[KP], [KI], [KP, KI], ...(phasesOf(converter).length > 1 ? [[SHARING]] : [])],
  anchor: rolesOf(converter).current,
  groupOf: (state) =>
    state === layout.output
      ? "output"
      : JSON.stringify([features[state].unit, targets[state].map((k) => k !== 0)]),
  stepCost: (_, unit) => unit * currentStep * currentStep,
});
