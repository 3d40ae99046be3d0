import type { Layout } from "@fcsmpc/core-as";
import { type Complex, magnitude, times, ZERO } from "../../math/complex.js";
import { type Condition, conditionsIn, type Profile } from "../../model/conditions.js";
import type { Equations, Feature, Model, OperatingPoint, Scale } from "../../model/model.js";
import { once } from "../common/once.js";
import { inverterBlocks } from "./blocks.js";
import { bridgeOf, PHASES } from "./bridge.js";
import { HarmonicJudge, JUDGED_CYCLES } from "./distortion.js";
import { axesOf, bridgeState, equationsOf, steadyState, uses } from "./equations.js";
import { componentUnit, type Inverter, outputOf, referenceName } from "./inverter.js";
import { describePoint, largestAmplitude, phasorsAt, pointOf, unreachable } from "./operating-point.js";

/** The cycles for which a scenario holds its inputs. */
const HOLD_CYCLES = 5;

/** A load may range up to none, so it is spread by its conductance. */
function byConductance(condition: Condition): Condition {
  const [low, high] = condition.range;
  return condition.name === "R"
    ? { ...condition, at: (share) => 1 / (1 / low + (1 / high - 1 / low) * share) }
    : condition;
}

/** A column that is left out stays nominal, and a magnet's EMF follows the frequency. */
function completed({ flux }: Inverter, conditions: readonly Condition[], profile: Profile): Profile {
  const nominal = conditions.flatMap(({ name, nominal: value }) =>
    profile[name] ? [] : [[name, Array(profile.t.length).fill(value)]],
  );
  const whole: Profile = { ...profile, ...Object.fromEntries(nominal) };
  return flux && !whole.vg
    ? { ...whole, vg: Array.from(whole.frequency ?? [], (hertz) => 2 * Math.PI * hertz * flux) }
    : whole;
}

function nominalSteps(inverter: Inverter): Record<string, number>[] {
  const [name, { nominal, ranges }] = [referenceName(inverter), inverter];
  const rated = nominal[name] ?? 0;
  const [[least], [, ahead], [, lightest]] = [
    ranges[name] ?? [rated / 2],
    ranges[`${name}Q`] ?? [0, 0],
    ranges.R ?? [],
  ];
  const unloaded: Record<string, number> = lightest === undefined ? {} : { R: lightest };
  return [{}, { [name]: (least + rated) / 2, ...unloaded }, { [name]: least }, { [`${name}Q`]: ahead }];
}

/** A three-phase inverter: its signals rotate, and its reference is given in a rotating frame. */
export function inverterModel(inverter: Inverter): Model {
  const { states, period, nominal, ranges, limits } = inverter;
  const [equations, bridge] = [equationsOf(inverter), bridgeOf(inverter.bridge)];
  const [output, driven, n] = [outputOf(inverter), bridgeState(equations), 2 * states.length];
  const inputs = (["vg", "io"] as const).filter((input) => uses(equations, input));
  const [slowest, fastest] = ranges.frequency ?? [nominal.frequency, nominal.frequency];
  const readsFrequency = slowest < fastest;

  const ratings = {
    A: Math.max(...limits.current.map(Math.abs)),
    V: Math.max(nominal.vin, ranges.vin?.[1] ?? 0),
  };
  const vectors = [
    ...states,
    { name: referenceName(inverter), unit: states[output].unit },
    ...inputs.map((name) => ({ name, unit: name === "vg" ? ("V" as const) : ("A" as const) })),
  ];
  const features: Feature[] = [
    ...vectors.flatMap(({ name, unit }, i) => {
      const rating = unit === "Wb" ? 2 * largestAmplitude(inverter, equations, i) : ratings[unit];
      return ["Alpha", "Beta"].map((axis) => ({ name: name + axis, quantity: name, unit, rating }));
    }),
    ...(readsFrequency
      ? [{ name: "frequency", quantity: "frequency", unit: "Hz" as const, rating: fastest }]
      : []),
    { name: "vin", quantity: "vin", unit: "V", rating: ratings.V },
  ];
  const placeOf = (quantity: string): number | undefined => {
    const place = features.findIndex((feature) => feature.quantity === quantity);
    return place < 0 ? undefined : place;
  };
  const layout: Layout = {
    features: features.length,
    states: n,
    output: 2 * output,
    outputs: 2,
    reference: n,
    source: placeOf("vg"),
    load: placeOf("io"),
    frequency: placeOf("frequency"),
    vin: features.length - 1,
  };
  /** The frequency is in no equation and in no target. */
  const unused = readsFrequency ? [0] : [];
  const built = (scale?: Scale) => (scale ? equationsOf(inverter, scale) : equations);

  function realEquations(scale?: Scale): Equations {
    const complex = built(scale);
    const shared = complex.map(({ perState, perInput }) =>
      axesOf([...perState, ZERO, ...inputs.map((input) => perInput[input])]),
    );
    return {
      storage: complex.flatMap(({ storage }) => [storage, storage]),
      coefficients: bridge.modes.map(({ voltage }) =>
        complex.flatMap(({ perInput }, i) =>
          shared[i].map((row, axis) => [...row, ...unused, times(perInput.v, voltage)[axis]]),
        ),
      ),
      jumps: Array(n).fill(0),
    };
  }

  // A target is the steady state on nominal components, which is linear in the rotating signals.
  const omega = 2 * Math.PI * nominal.frequency;
  const perSignal = [
    steadyState(equations, omega, { index: output, value: [1, 0] }),
    ...inputs.map((input) =>
      steadyState(equations, omega, { index: output, value: ZERO }, { [input]: [1, 0] }),
    ),
  ];
  const phasesOf = (state: number): number[][] =>
    PHASES.map((phase) => states.flatMap((_, i) => (i === state ? [...phase] : [0, 0])));

  function steadyFeatures(point: OperatingPoint, scale?: Scale): number[] {
    const phasors = phasorsAt(inverter, built(scale), point);
    const rotating = [...phasors.states, phasors.reference, ...inputs.map((input) => phasors[input])];
    return [...rotating.flat(), ...unused.map(() => point.frequency ?? 0), point.vin];
  }

  const cycleSteps = (frequency: number): number => Math.round(1 / (frequency * period));
  const current = largestAmplitude(inverter, equations, driven);
  const gatesPerLeg = bridge.steps;
  const [pairs, conditions] = [vectors.map((_, i) => 2 * i), conditionsIn(inverter).map(byConductance)];
  return {
    period,
    kind: inverter.bridge,
    circuit: [states, inverter.parameters, inverter.output, inverter.flux],
    components: Object.entries(inverter.components).map(([name, value]) => ({
      name,
      value,
      unit: componentUnit(name) ?? "Ω",
    })),
    features,
    readsPreviousMode: true,
    layout,
    pairs,
    frequency: nominal.frequency,
    rotation: {
      pairs: pairs.slice(states.length),
      angle: 2 * Math.PI * period * (readsFrequency ? 1 : nominal.frequency),
      feature: layout.frequency,
    },
    equations: realEquations,
    targets: states.flatMap((_, i) =>
      axesOf(
        perSignal.map((phasors, k): Complex => (i === output ? [Number(k === 0), 0] : phasors.states[i])),
      ).map((row) => [...row, ...unused, 0, 0]),
    ),
    limits: Object.entries(limits).flatMap(([key, interval]) => {
      const state = key === "current" ? driven : states.findIndex(({ name }) => name === key);
      return phasesOf(state).map((terms) => ({ key, signal: states[state].name, terms, interval }));
    }),
    probes: states.flatMap(({ name }, i) => phasesOf(i).map((terms) => ({ signal: name, terms }))),
    amplitudes: once(() => states.flatMap((_, i) => Array(2).fill(largestAmplitude(inverter, equations, i)))),
    sums: [],
    blocks: inverterBlocks(inverter, { features, layout, pairs }),
    expertDefaults: inverter.expertDefaults,
    switches: bridge.switches,
    modes: bridge.modes.map(({ name, gates }) => ({ name, gates })),
    allowed: bridge.allowed,
    levels: bridge.modes.map(({ levels }) => levels),
    legs: phasesOf(driven).map((terms, leg) => ({
      current: terms,
      gates: Array.from({ length: gatesPerLeg }, (_, i) => leg * gatesPerLeg + i),
    })),
    // A current that leaves a phase takes the diode to the lower of the two levels, and one that enters it the higher.
    deadMode: (from, to, signs) =>
      bridge.modes[from].levels.reduce(
        (index, level, leg) =>
          index * (bridge.steps + 1) +
          ((signs >> leg) & 1 ? Math.max : Math.min)(level, bridge.modes[to].levels[leg]),
        0,
      ),
    devices: bridge.steps,
    capacitors: states.flatMap(({ unit }) => Array(2).fill(Number(unit === "V"))),
    size: {
      current,
      voltage: nominal.vin / bridge.steps,
      impedance: magnitude(phasorsAt(inverter, equations, pointOf(inverter)).v) / current,
    },
    currentStep:
      ((2 / 3) * nominal.vin * period * magnitude(equations[driven].perInput.v)) /
      (bridge.steps * equations[driven].storage),
    conditions,
    columns: [...conditions.map(({ name }) => name), ...(inverter.flux ? (["vg"] as const) : [])],
    completeProfile: (profile) => completed(inverter, conditions, profile),
    nominalSteps: () => nominalSteps(inverter),
    holdSteps: HOLD_CYCLES * cycleSteps(nominal.frequency),
    settlingSteps: (isCold) => (isCold ? 2 : 1) * cycleSteps(fastest),
    steadySteps: JUDGED_CYCLES * (cycleSteps(slowest) + 1),
    slewSteps: () => 0,
    steadyFeatures,
    // A flux takes seconds to build up, and needs a loop of its own for that. So a machine starts magnetized.
    coldState: (point, scale) =>
      steadyFeatures(point, scale)
        .slice(0, n)
        .map((value, i) => (features[i].unit === "Wb" ? value : 0)),
    unreachable: (point) => unreachable(inverter, equations, point),
    describe: (point) => describePoint(inverter, point),
    createJudge: () => new HarmonicJudge(inverter, { layout, allowed: bridge.allowed }),
  };
}
