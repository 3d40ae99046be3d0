// The checks of a DC-DC converter.
import type { Interval } from "@fcsmpc/core-as";
import { type Scale, targetsOf } from "../converter/circuit.js";
import type { Converter } from "../converter/converter.js";
import { heaviestCurrent, phasesOf } from "../design/operating-point.js";
import type { Reading } from "./check.js";
import { capacitorStep, dumpOvershoot, outputRipple, type Point, triangleRipple } from "./floors.js";
import { absolute, DEFAULT_SPEC } from "./spec.js";

/** The true circuit of a run. */
export interface Build {
  scale?: Scale;
  esr: number;
}

const point = (value: number): Interval => [value, value];

function output({ states, vref }: Converter): Pick<Reading, "signal" | "unit" | "target"> {
  return { signal: states[states.length - 1].name, unit: "V", target: vref };
}

/** The steady band at an operating point, and the half of the ripple that lies on each side, in V. */
export function bandAt(
  converter: Converter,
  at: Point,
  { scale, esr }: Build,
): { limit: number; floor: number } {
  const { spec, vref } = converter;
  const ripple = outputRipple(converter, at, scale, esr);
  const limit = absolute(spec?.band ?? DEFAULT_SPEC.band, vref);
  // A finite set of modes makes uneven patterns, whose ripple may lie all on one side of the mean.
  const needed = ripple + absolute(DEFAULT_SPEC.meanError, vref);
  return { limit: spec?.band ? limit : Math.max(limit, needed), floor: ripple / 2 };
}

/** A capacitor's cell is the step from its target to the nearest other one on its rail, or to an end of that rail. */
function balance(converter: Converter, means: readonly number[], { scale }: Build): Reading[] {
  const { states, vref, spec } = converter;
  const [vin, io] = means.slice(states.length + 1);
  const capacitors = targetsOf(converter)
    .map(({ constant, perVin }, i) => ({ i, target: constant + perVin * vin, rail: perVin ? vin : vref }))
    .filter(({ i, target }) => states[i].unit === "V" && i < states.length - 1 && target !== 0);
  return capacitors.map(({ i, target, rail }) => {
    const rungs = [
      0,
      rail,
      ...capacitors.filter((other) => other.rail === rail).map((other) => other.target),
    ];
    const gaps = rungs.map((rung) => Math.abs(rung - target));
    const cell = Math.min(...gaps.filter((gap) => gap > 1e-6 * Math.abs(target)));
    const asked = absolute(spec?.balance ?? DEFAULT_SPEC.balance, cell);
    // A capacitor that moves in steps can rest half a step off its target, and follows a slow triangle of the current.
    const needed =
      capacitorStep(converter, { vin, io }, i, scale) / 2 +
      Math.min(triangleRipple(converter, { vin, io }, i, scale), 2 * asked);
    const limit = spec?.balance ? asked : Math.max(asked, needed);
    return { name: "balance", signal: states[i].name, unit: "V", measured: point(means[i]), target, limit };
  });
}

function sharing(converter: Converter, means: readonly number[]): Reading[] {
  const phases = phasesOf(converter);
  if (phases.length < 2) return [];
  const currents = phases.map((i) => means[i]);
  return [
    {
      name: "sharing",
      signal: phases.map((i) => converter.states[i].name).join(", "),
      unit: "A",
      measured: [Math.min(...currents), Math.max(...currents)],
      target: currents.reduce((sum, current) => sum + current) / phases.length,
      limit: absolute(
        converter.spec?.sharing ?? DEFAULT_SPEC.sharing,
        heaviestCurrent(converter) / phases.length,
      ),
    },
  ];
}

/** From the extremes of vo and the mean of each feature, in steady state. */
export function steadyReadings(
  converter: Converter,
  at: Point,
  build: Build,
  extremes: Interval,
  means: readonly number[],
): Reading[] {
  const { states, spec, vref } = converter;
  const limit = absolute(spec?.meanError ?? DEFAULT_SPEC.meanError, vref);
  return [
    { name: "band", ...output(converter), measured: extremes, ...bandAt(converter, at, build) },
    { name: "meanError", ...output(converter), measured: point(means[states.length - 1]), limit },
    ...balance(converter, means, build),
    ...sharing(converter, means),
  ];
}

/** From the extremes of vo after a step, and the time in s until it stayed in its band. */
export function stepReadings(
  converter: Converter,
  [before, after]: Point[],
  { scale }: Build,
  extremes: Interval,
  settling: number,
): Reading[] {
  const { spec, vref } = converter;
  const floor = dumpOvershoot(converter, before, after, scale);
  const limit = spec?.excursion ? absolute(spec.excursion, vref) : null;
  return [
    {
      name: "overshoot",
      ...output(converter),
      measured: point(Math.max(extremes[1], vref)),
      limit,
      ...(floor > 0 && { floor }),
    },
    { name: "dip", ...output(converter), measured: point(Math.min(extremes[0], vref)), limit },
    {
      name: "settling",
      ...output(converter),
      unit: "s",
      target: 0,
      measured: point(settling),
      limit: spec?.settling ?? null,
    },
  ];
}
