import { type Complex, magnitude, plus, times, ZERO } from "../../math/complex.js";
import { unitVector } from "../../math/rotation.js";
import type { ConditionName } from "../../model/conditions.js";
import { spanOf } from "../../model/hardware.js";
import { type OperatingPoint, short } from "../../model/model.js";
import { bridgeState, type Phasors, steadyState, type VectorEquation } from "./equations.js";
import { type Inverter, outputOf, ratedReference, referenceName } from "./inverter.js";

/** The operating point with these values, and the nominal ones for the rest. */
export function pointOf(
  inverter: Inverter,
  values: Partial<Record<ConditionName, number>> = {},
): OperatingPoint {
  const { vin, frequency, iref, irefQ, vref, vrefQ, vg, R, P, gridInductance } = {
    ...inverter.nominal,
    ...values,
  };
  return {
    vin,
    conductance: R === undefined ? 0 : 1 / R,
    sink: 0,
    frequency,
    direct: iref ?? vref ?? 0,
    quadrature: irefQ ?? vrefQ ?? 0,
    source: vg ?? 2 * Math.PI * frequency * (inverter.flux ?? 0),
    power: P,
    inductance: gridInductance ?? inverter.grid?.inductance,
  };
}

/** Each corner of the ranges. */
export const cornersOf = (inverter: Inverter): OperatingPoint[] =>
  Object.entries(inverter.ranges)
    .reduce<Record<string, number>[]>(
      (corners, [name, range]) =>
        typeof range === "number"
          ? corners
          : corners.flatMap((corner) => range.map((end) => ({ ...corner, [name]: end }))),
      [{}],
    )
    .map((corner) => pointOf(inverter, corner));

interface SteadyState extends Phasors, Record<"reference" | "vg" | "io", Complex> {
  /** The turn by which the terminal voltage leads the source. It has no length if the grid cannot carry the current. */
  lead: Complex;
}

/** The steady state in the frame of the terminal voltage, with this current or voltage along it. */
function atTerminals(
  inverter: Inverter,
  equations: readonly VectorEquation[],
  point: OperatingPoint,
  direct: number,
): SteadyState {
  const { frequency = 0, quadrature = 0, source = 0, conductance, inductance = 0 } = point;
  const [reference, omega] = [[direct, quadrature] as const, 2 * Math.PI * frequency];
  const [along, across] = times(reference, [inverter.grid?.resistance ?? 0, omega * inductance]);
  const rest = across === 0 ? source : Math.sqrt(source * source - across * across);
  const lead: Complex = across === 0 ? [1, 0] : rest > 0 ? [rest / source, across / source] : ZERO;
  const signals = { vg: [(rest || 0) + along, 0] as const, io: times(reference, [conductance, 0]) };
  const given = { index: outputOf(inverter), value: reference };
  return { ...steadyState(equations, omega, given, signals), reference, ...signals, lead };
}

/** Each round leaves the share of the error that the losses and the grid's drop have in the power. */
const ROUNDS = 12;

/** The same with the output on its reference. On a regulated link, that is the current which makes up for the load. */
function inOwnFrame(
  inverter: Inverter,
  equations: readonly VectorEquation[],
  point: OperatingPoint,
): SteadyState {
  if (!inverter.link?.regulated) return atTerminals(inverter, equations, point, point.direct ?? 0);
  const [most, volts] = [10 * ratedReference(inverter), Math.max(point.source ?? 0, 1e-3)];
  let steady = atTerminals(inverter, equations, point, 0);
  for (let round = 0; round < ROUNDS; round++) {
    const [re, im] = steady.states[bridgeState(equations)];
    const direct =
      steady.reference[0] - ((point.power ?? 0) / 1.5 + steady.v[0] * re + steady.v[1] * im) / volts;
    steady = atTerminals(inverter, equations, point, Math.min(Math.max(direct, -most), most));
  }
  return steady;
}

/** The steady state as the source passes an angle of 0, but for a jump of its phase. */
export function phasorsAt(
  inverter: Inverter,
  equations: readonly VectorEquation[],
  point: OperatingPoint,
): SteadyState {
  const steady = inOwnFrame(inverter, equations, point);
  if (!inverter.grid || steady.lead === ZERO) return steady;
  const turn = times(steady.lead, unitVector(point.phase ?? 0));
  const [v, reference, vg, io, ...states] = [
    steady.v,
    steady.reference,
    steady.vg,
    steady.io,
    ...steady.states,
  ].map((phasor) => times(phasor, turn));
  return { v, reference, vg, io, states, lead: steady.lead };
}

/** The least vin with which a bridge makes the sine of a steady state. */
export const leastLink = ({ v }: Phasors): number => Math.sqrt(3) * magnitude(v);

/** The greatest steady amplitude of a state, at the nominal point or at a corner of the ranges. */
export const largestAmplitude = (
  inverter: Inverter,
  equations: readonly VectorEquation[],
  state: number,
): number =>
  Math.max(
    ...[pointOf(inverter), ...cornersOf(inverter)].map((point) =>
      magnitude(phasorsAt(inverter, equations, point).states[state] ?? ZERO),
    ),
  );

export function describePoint(
  inverter: Inverter,
  {
    vin,
    direct = 0,
    quadrature = 0,
    source = 0,
    conductance,
    frequency = 0,
    power = 0,
    ...grid
  }: OperatingPoint,
): string {
  const { nominal, ranges } = inverter;
  const name = referenceName(inverter);
  const ahead = quadrature === 0 ? "" : `${quadrature < 0 ? "-" : "+"}${short(Math.abs(quadrature))}j`;
  return [
    `${short(vin)} V`,
    ...(inverter.link?.regulated
      ? [`${short(power / 1e3)} kW`, ...(ahead && [`irefQ ${short(quadrature)} A`])]
      : [`${name} ${short(direct)}${ahead} ${name === "iref" ? "A" : "V"}`]),
    ...(nominal.vg === undefined ? [] : [`vg ${short(source)} V`]),
    ...(grid.inductance ? [`grid ${short(1e3 * grid.inductance)} mH`] : []),
    ...(grid.unbalance && grid.unbalance !== inverter.grid?.unbalance
      ? [`unbalance ${short(100 * grid.unbalance)}%`]
      : []),
    ...(grid.phase ? [`phase ${short((180 * grid.phase) / Math.PI)}°`] : []),
    ...(nominal.R === undefined ? [] : [conductance > 1e-5 ? `${short(1 / conductance)} Ω` : "no load"]),
    ...(ranges.frequency || frequency !== nominal.frequency ? [`${short(frequency)} Hz`] : []),
  ].join(", ");
}

/** Why no controller can hold this point, if none can. A bridge makes a sine of up to vin/√3. */
export function unreachable(
  inverter: Inverter,
  equations: readonly VectorEquation[],
  point: OperatingPoint,
): string | undefined {
  const steady = phasorsAt(inverter, equations, point);
  function shortOf(needed: number): string | false {
    const digits = [3, 4, 5, 6].find((each) => needed.toPrecision(each) !== point.vin.toPrecision(each));
    const [more, less] = [needed, point.vin].map((volts) => Number(volts.toPrecision(digits)));
    return needed > point.vin && `takes a vin of ${more} V, not ${less} V`;
  }
  const [idle, loaded] = [
    phasorsAt(inverter, equations, { ...point, direct: 0, quadrature: 0, power: 0 }),
    steady,
  ].map((each) => shortOf(leastLink(each)));
  if (idle)
    return `the DC link is too low for the ${inverter.flux ? "machine's EMF" : "grid"}: ${short(point.source ?? 0)} V a phase ${idle}`;
  if (steady.lead === ZERO)
    return `the grid is too weak: the current would drop more than its ${short(point.source ?? 0)} V across ${short(1e3 * (point.inductance ?? 0))} mH`;
  if (loaded) return `the reference cannot be reached: it ${loaded}`;
  const { states } = steady;
  for (const [key, [low, high]] of Object.entries(inverter.limits)) {
    const amps = magnitude(
      states[
        key === "current" ? bridgeState(equations) : inverter.states.findIndex(({ name }) => name === key)
      ],
    );
    if (amps > Math.min(high, -low))
      return `the reference cannot be reached: it takes ${short(amps)} A, and limits.${key} is [${low}, ${high}]`;
  }
  return undefined;
}

/** A point that needs this share of vin leaves the control too little room, and the corner's fault is its own. */
const NEARLY_ALL = 0.97;

/**
 * Why the output is distorted at or near a corner, if the bridge overmodulates there once the losses are counted.
 * `builds` are the equations at the two ends of the components' tolerance.
 */
export function overmodulation(
  inverter: Inverter,
  builds: VectorEquation[][],
  at: OperatingPoint,
): string | undefined {
  const { hardware = {}, bridge, link } = inverter;
  const series =
    spanOf(hardware.windingResistance)[1] +
    (bridge === "two-level" ? 1 : 2) * spanOf(hardware.switchResistance)[1];
  const needAt = (point: OperatingPoint): number =>
    Math.max(
      ...builds.map((equations) => {
        const { v, states } = phasorsAt(inverter, equations, point);
        return (
          leastLink({ states, v: plus(v, times(states[bridgeState(equations)], [series, 0])) }) / point.vin
        );
      }),
    );
  const [worst] = cornersOf(inverter).sort((a, b) => needAt(b) - needAt(a));
  if (needAt(worst) <= 1 || needAt(at) < NEARLY_ALL) return undefined;
  return `At ${describePoint(inverter, worst)}, a sine takes a vin of ${short(needAt(worst) * worst.vin)} V with the losses and the components' errors, so the bridge overmodulates. Raise ${link?.regulated ? "nominal" : "ranges"}.vin or narrow the other ranges`;
}
