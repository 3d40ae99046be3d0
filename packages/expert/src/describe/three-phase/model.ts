import { type Complex, magnitude, times } from "../../math/complex.js";
import { type Equations, type Model, type OperatingPoint, own, type Scale } from "../../model/model.js";
import { extension } from "../common/extensions.js";
import { once } from "../common/once.js";
import { inverterBlocks, settledBlock } from "./blocks.js";
import { bridgeModel, bridgeOf, PHASES } from "./bridge.js";
import { HarmonicJudge } from "./distortion.js";
import { axesOf, bridgeState, equationsOf, steadyState, withGrid } from "./equations.js";
import { featuresOf } from "./features.js";
import { harmonicLimits } from "./grid-code.js";
import {
  componentUnit,
  floats,
  type Inverter,
  LINK,
  linkCapacitance,
  MIDPOINT,
  outputOf,
} from "./inverter.js";
import {
  describePoint,
  largestAmplitude,
  overmodulation,
  phasorsAt,
  pointOf,
  unreachable,
} from "./operating-point.js";
import { scenariosOf } from "./scenarios.js";
import type { withSiteChecks } from "./site-checks.js";

/** A three-phase inverter: its signals rotate, and its reference is given in a rotating frame. */
export function inverterModel(inverter: Inverter): Model {
  const { states, period, nominal, limits, link, grid } = inverter;
  const [equations, bridge] = [equationsOf(inverter), bridgeOf(inverter.bridge)];
  const [output, driven] = [outputOf(inverter), bridgeState(equations)];
  const placed = featuresOf(inverter, equations);
  const { features, layout, pairs } = placed;
  const omega = 2 * Math.PI * nominal.frequency;
  const built = (scale?: Scale) => (scale ? equationsOf(inverter, scale) : equations);
  /** A floating midpoint's state comes after the vectors. */
  const ofMidpoint = <T>(make: () => T): T[] => (floats(inverter) ? [make()] : []);
  /** A value for each feature, from those of each quantity. What is left out is 0. */
  const row = (parts: Record<string, readonly number[]>): number[] =>
    features.map(({ quantity }, i) => own(parts, quantity)?.[Number(pairs.includes(i - 1))] ?? 0);
  /** The α row and the β row, from a factor on each vector. */
  const rows = (factors: Record<string, Complex>): number[][] =>
    [0, 1].map((axis) =>
      row(
        Object.fromEntries(Object.entries(factors).map(([name, factor]) => [name, axesOf([factor])[axis]])),
      ),
    );
  const byState = <T>(values: readonly T[]): Record<string, T> =>
    Object.fromEntries(states.map(({ name }, i) => [name, values[i]]));
  const reference = features[layout.reference].quantity;

  function realEquations(scale?: Scale): Equations {
    const complex = withGrid(inverter, built(scale));
    // The feature vg is the voltage at the terminals, which lies above the source by the reference's drop.
    const drop: Complex = [grid?.resistance ?? 0, omega * (grid?.inductance ?? 0)];
    const shared = complex.map(({ perState, perInput: { vg, io } }, i) =>
      rows({ vg, io, ...byState(perState), ...(i === output && { [reference]: drop }) }),
    );
    const midpoint = layout.states - 1;
    return {
      storage: [
        ...complex.flatMap(({ storage }) => [storage, storage]),
        ...ofMidpoint(() => linkCapacitance(inverter, scale)),
      ],
      coefficients: bridge.modes.map(({ voltage, perMidpoint }) => [
        ...complex.flatMap(({ perInput: { v } }, i) =>
          shared[i].map((each, axis) => {
            const stiff = each.with(layout.vin, times(v, voltage)[axis]);
            return floats(inverter) ? stiff.with(midpoint, times(v, perMidpoint)[axis]) : stiff;
          }),
        ),
        // The phases at the midpoint carry what those on the rails do not.
        ...ofMidpoint(() => row({ [states[driven].name]: times(perMidpoint, [-3, 0]) })),
      ]),
      jumps: Array(layout.states).fill(0),
    };
  }

  // A target is the steady state on nominal components, which is linear in the rotating signals.
  const [perReference, perSource, perLoad] = [undefined, "vg", "io"].map((input) =>
    steadyState(
      equations,
      omega,
      { index: output, value: [Number(!input), 0] },
      input ? { [input]: [1, 0] } : {},
    ).states.with(output, [Number(!input), 0]),
  );
  const targets = [
    ...states.flatMap((_, i) => rows({ [reference]: perReference[i], vg: perSource[i], io: perLoad[i] })),
    ...ofMidpoint(() => row({})),
  ].map((each) => [...each.slice(layout.states), 0]);
  const termsOf = (quantity: string, values: readonly number[]): number[] =>
    row({ [quantity]: values }).slice(0, layout.states);
  const phasesOf = (state: number): number[][] => PHASES.map((phase) => termsOf(states[state].name, phase));

  function steadyFeatures(point: OperatingPoint, scale?: Scale): number[] {
    const { vg, io, ...phasors } = phasorsAt(inverter, built(scale), point);
    return row({
      vg,
      io,
      ...byState(phasors.states),
      [reference]: phasors.reference,
      frequency: [point.frequency ?? 0],
      vin: [point.vin],
    });
  }

  const current = largestAmplitude(inverter, equations, driven);
  const currentStep =
    ((2 / 3) * nominal.vin * period * magnitude(equations[driven].perInput.v)) /
    (bridge.steps * withGrid(inverter, equations)[driven].storage);
  const scenarios = scenariosOf(inverter);
  const extremeBuilds = once(() =>
    [-1, 1].map((end) =>
      built(
        Object.fromEntries(
          Object.keys(inverter.components).map((name) => [name, 1 + end * inverter.ranges.components]),
        ),
      ),
    ),
  );
  return {
    period,
    kind: inverter.bridge,
    circuit: [states, inverter.parameters, inverter.output, inverter.flux, Boolean(link?.regulated)],
    components: [
      ...Object.entries(inverter.components).map(([name, value]) => ({
        name,
        value,
        unit: componentUnit(name) ?? "Ω",
      })),
      ...(link ? [{ name: LINK, value: link.capacitance, unit: "F" as const }] : []),
    ],
    ...placed,
    readsPreviousMode: true,
    frequency: nominal.frequency,
    rotation: {
      pairs: pairs.slice(states.length),
      angle: 2 * Math.PI * period * (layout.frequency === undefined ? nominal.frequency : 1),
      feature: layout.frequency,
    },
    equations: realEquations,
    targets,
    limits: Object.entries(limits).flatMap(([key, interval]) => {
      const state = key === "current" ? driven : states.findIndex(({ name }) => name === key);
      return phasesOf(state).map((terms) => ({ key, signal: states[state].name, terms, interval }));
    }),
    probes: [
      ...states.flatMap(({ name }, i) => phasesOf(i).map((terms) => ({ signal: name, terms }))),
      ...ofMidpoint(() => ({ signal: MIDPOINT, terms: termsOf(MIDPOINT, [1]) })),
    ],
    amplitudes: once(() => [
      ...states.flatMap((_, i) => Array(2).fill(largestAmplitude(inverter, equations, i))),
      ...ofMidpoint(() => nominal.vin / 2),
    ]),
    sums: [],
    blocks: inverterBlocks(inverter, placed, { current, currentStep }),
    settled: (block, point, angle) => settledBlock(inverter, equations, block, point, angle),
    expertDefaults: inverter.expertDefaults,
    ...bridgeModel(bridge, phasesOf(driven)),
    capacitors: features.slice(0, layout.states).map(({ unit }) => Number(unit === "V")),
    grid: grid && {
      ...grid,
      current: layout.output,
      harmonics: Array.from(
        { length: 1 + Math.max(0, ...Object.keys(grid.harmonics ?? {}).map(Number)) },
        (_, order) => grid.harmonics?.[order] ?? 0,
      ),
      leadAt: (point) => phasorsAt(inverter, equations, point).lead,
    },
    link: link?.regulated
      ? { setPoint: nominal.vin, capacitance: (scale) => linkCapacitance(inverter, scale) / bridge.steps }
      : undefined,
    harmonicLimits: harmonicLimits(inverter),
    size: {
      current,
      voltage: nominal.vin / bridge.steps,
      impedance: magnitude(phasorsAt(inverter, equations, pointOf(inverter)).v) / current,
    },
    currentStep,
    ...scenarios,
    steadyFeatures,
    // A flux takes seconds to build up, and needs a loop of its own for that. So a machine starts magnetized.
    coldState: (point, scale) =>
      steadyFeatures(point, scale)
        .slice(0, layout.states)
        .map((value, i) => (features[i].unit === "Wb" ? value : 0)),
    unreachable: (point) => unreachable(inverter, equations, point),
    describe: (point) => describePoint(inverter, point),
    createJudge() {
      const circuitFault = (point: OperatingPoint) => overmodulation(inverter, extremeBuilds(), point);
      const judge = new HarmonicJudge(inverter, { ...placed, allowed: bridge.allowed, circuitFault });
      return link || inverter.spec?.harmonics
        ? extension<typeof withSiteChecks>("siteChecks")(inverter, scenarios.steadySteps, judge)
        : judge;
    },
  };
}
