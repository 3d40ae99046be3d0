import { UNDERVOLTAGE } from "@fcsmpc/core-as";
import type { Random } from "../../math/random.js";
import { type Condition, conditionsIn, isOpenEnded, isVarying } from "../../model/conditions.js";
import type { Firmware, Hints } from "../../model/hints.js";
import { type Model, short, targetsAt } from "../../model/model.js";
import { restingShares } from "./cold-start.js";
import { type Converter, type Mode, rolesOf, stateNames, TOTAL } from "./converter.js";
import { diodeNames } from "./diodes.js";
import { sharesLosses } from "./energy.js";
import { dcFaults } from "./faults.js";
import { leakAssumptions, leakFaults } from "./leaks.js";
import { coefficientsOf, termNames } from "./matrices.js";
import { regulationLabels } from "./metrics.js";
import { directionOf, phasesOf, stillInputs } from "./operating-point.js";
import { hasRamp, setPointsOf } from "./set-point.js";
import { dcTunables } from "./tunables.js";

function isOfFirstVersion(converter: Converter, weights?: Converter["weights"]): boolean {
  const { states, modes, limits, spec } = converter;
  const { current, output } = rolesOf(converter);
  const hasNewTargets =
    states.some(({ target }) => target.io !== undefined) || states[current].target.iref < 0;
  const isAdded =
    converter.currentGain ||
    converter.unusedModes ||
    converter.circuit ||
    states.some(({ esr }) => esr !== undefined) ||
    modes.some(({ diodes }) => diodes) ||
    sharesLosses(converter) ||
    converter.ranges.P ||
    converter.outerLoop.sharing !== undefined ||
    (Object.hasOwn({ ...converter.weights, ...weights }, TOTAL) &&
      !states.some(({ name }) => name === TOTAL));
  const isInOrder = current === 0 && output === states.length - 1;
  const isSmall = states.length <= 8 && modes.length <= 16 && Object.keys(limits).length === 2;
  return !hasNewTargets && !isAdded && isInOrder && !spec && isSmall;
}

/** vin and the load. A constant power comes last and is the harder, and a resistance is spaced by ratio. */
function mapAxes([vin, ...others]: readonly Condition[]): Condition[] {
  const loads = others.filter(({ name }) => name !== "vref");
  const load = loads.findLast(isVarying) ?? loads[0];
  const [low, high] = load.range;
  return [
    vin,
    load.name === "R" && !isOpenEnded(load.range)
      ? { ...load, at: (share) => low * (high / low) ** share }
      : load,
  ];
}

function scatter(converter: Converter, model: Model, random: Random): number[] {
  const { ranges, limits } = converter;
  const [lowest, highest] = setPointsOf(converter);
  // A ramp passes through every reference below the range too.
  const moving = hasRamp(converter)
    ? [random.uniform(converter.softStart && random.below(2) ? 0 : lowest, highest)]
    : [];
  const [vref = converter.vref] = moving;
  const { layout, legs, currentStep } = model;
  const [vin, R] = conditionsIn({ nominal: { vin: 0, R: 0 }, ranges }).map(({ at }) => at(random.uniform()));
  const iref = random.uniform(...limits.iref);
  const P = ranges.P ? random.uniform(...ranges.P) : 0;
  const size = random.uniform();
  const targets = targetsAt(model, [
    ...Array(layout.states).fill(0),
    iref,
    vin,
    vref / R + P / Math.max(vref, lowest),
    ...moving,
  ]);
  const state = targets.map((target, i) =>
    legs[0].current[i] !== 0
      ? legs[0].current[i] *
        (random.below(2) ? random.uniform(...limits.current) : iref + currentStep * random.uniform(-2, 2))
      : target * (1 + size * (i === layout.output ? 0.6 : 1.1) * random.uniform(-1, 1)),
  );
  const vo = state[layout.output];
  const knee = Math.max(vo, UNDERVOLTAGE * lowest);
  return [...state, iref, vin, vo / R + (P * vo) / (knee * knee), ...moving];
}

/** Such as "vin - vo". */
function inductorVoltage(converter: Converter, mode: Mode): string {
  const names = termNames(converter);
  const terms = coefficientsOf(converter, mode)
    [rolesOf(converter).current].map((factor, i) => ({ factor, name: names[i] }))
    .filter(({ factor }) => factor !== 0)
    .sort((a, b) => b.factor - a.factor)
    .map(
      ({ factor, name }) =>
        `${factor < 0 ? "-" : "+"} ${Math.abs(factor) === 1 ? "" : `${Math.abs(factor)} `}${name}`,
    );
  return terms.join(" ").replace(/^\+ /, "") || "0";
}

const signsOf = (converter: Converter): string[] =>
  phasesOf(converter)
    .filter((state) => directionOf(converter, state) < 0)
    .map((state) => converter.states[state].name)
    .map(
      (name) =>
        `${name} follows -iref: it is negative while power flows to the load. Its safe interval and its extremes are those of -${name}.`,
    );

function firmware(converter: Converter): Firmware {
  const [names, { name: current }] = [stateNames(converter), converter.states[rolesOf(converter).current]];
  return {
    inputs: [
      { name: "x", signals: names, about: "the states", valuesAt: (z) => z.slice(0, names.length) },
      { name: "vin", signals: ["vin"], about: "V", valuesAt: (z) => [z[names.length + 1]] },
      { name: "io", signals: ["io"], about: "A", valuesAt: (z) => [z[names.length + 2]] },
    ],
    hasStruct: false,
    about: [`The whole controller, outer loop included: the mode to apply, from x = {${names.join(", ")}}.`],
    polarity: [
      ...signsOf(converter),
      `Check their polarity: your wiring must put these voltages across the inductor of ${current}.`,
      ...converter.modes.map(
        (mode, i) => `  mode ${i}, gates ${mode.gates.join(" ")}: ${inductorVoltage(converter, mode)}`,
      ),
    ],
  };
}

export const dcHints = (converter: Converter, model: Model): Hints => ({
  faults: () => [...dcFaults(converter), ...leakFaults(converter)],
  assumptions: [
    "a stiff input source",
    ...(model.vinSlew ? [`a vin that changes by at most ${short(model.vinSlew / 1000)} V/ms`] : []),
    ...((hasRamp(converter) || model.vinSlew) && restingShares(converter).some(Boolean)
      ? ["capacitors that the input has charged before a start"]
      : []),
    ...(model.diodes?.length ? ["diodes with no capacitance and no reverse recovery"] : []),
    ...leakAssumptions(converter),
    ...diodeNames(converter).flatMap((name) =>
      model.diodes?.some((diode) => diode.name === name)
        ? []
        : `that ${name}, which no inductor feeds, conducts both ways`,
    ),
  ],
  isOfFirstVersion: (weights) => isOfFirstVersion(converter, weights),
  labels: regulationLabels(converter),
  headline: ["jMean", "mseVo", "mseIl", "overshootVo", "peakCurrent", "switchFreq"],
  mapAxes: mapAxes(model.conditions),
  stillInputs: () => stillInputs(converter),
  scatter: (random) => scatter(converter, model, random),
  caredFor: converter.states.map(() => 1),
  tunables: dcTunables(converter, model),
  firmware: () => firmware(converter),
});
