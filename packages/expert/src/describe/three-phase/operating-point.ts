import { type Complex, magnitude, times, ZERO } from "../../math/complex.js";
import type { ConditionName } from "../../model/conditions.js";
import { type OperatingPoint, short } from "../../model/model.js";
import { bridgeState, type Phasors, steadyState, type VectorEquation } from "./equations.js";
import { type Inverter, outputOf, referenceName } from "./inverter.js";

/** The operating point with these values, and the nominal ones for the rest. */
export function pointOf(
  inverter: Inverter,
  values: Partial<Record<ConditionName, number>> = {},
): OperatingPoint {
  const { vin, frequency, iref, irefQ, vref, vrefQ, vg, R } = { ...inverter.nominal, ...values };
  return {
    vin,
    conductance: R === undefined ? 0 : 1 / R,
    sink: 0,
    frequency,
    direct: iref ?? vref ?? 0,
    quadrature: irefQ ?? vrefQ ?? 0,
    source: vg ?? 2 * Math.PI * frequency * (inverter.flux ?? 0),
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

/** The steady state at an angle of 0, with the output on its reference. */
export function phasorsAt(
  inverter: Inverter,
  equations: readonly VectorEquation[],
  point: OperatingPoint,
): Phasors & Record<"reference" | "vg" | "io", Complex> {
  const { frequency = 0, direct = 0, quadrature = 0, source = 0, conductance } = point;
  const reference: Complex = [direct, quadrature];
  const signals = { vg: [source, 0] as const, io: times(reference, [conductance, 0]) };
  const given = { index: outputOf(inverter), value: reference };
  return { ...steadyState(equations, 2 * Math.PI * frequency, given, signals), reference, ...signals };
}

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
  { vin, direct = 0, quadrature = 0, source = 0, conductance, frequency = 0 }: OperatingPoint,
): string {
  const { nominal, ranges } = inverter;
  const name = referenceName(inverter);
  const ahead = quadrature === 0 ? "" : `${quadrature < 0 ? "-" : "+"}${short(Math.abs(quadrature))}j`;
  return [
    `${short(vin)} V`,
    `${name} ${short(direct)}${ahead} ${name === "iref" ? "A" : "V"}`,
    ...(nominal.vg === undefined ? [] : [`vg ${short(source)} V`]),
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
  const linkFor = (at: OperatingPoint): number =>
    Math.sqrt(3) * magnitude(phasorsAt(inverter, equations, at).v);
  const idle = linkFor({ ...point, direct: 0, quadrature: 0 });
  const vin = short(point.vin);
  if (idle > point.vin)
    return `the DC link is too low for the ${inverter.flux ? "machine's EMF" : "grid"}: ${short(point.source ?? 0)} V a phase takes a vin of ${short(idle)} V, not ${vin} V`;
  if (linkFor(point) > point.vin)
    return `the reference cannot be reached: it takes a vin of ${short(linkFor(point))} V, not ${vin} V`;
  const { states } = phasorsAt(inverter, equations, point);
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
