// Behind a diode, only the load can lower the output. With none, a controller can do no more than to stop in time.
import type { Build, EndedHold } from "../../model/model.js";
import type { Reading } from "../../spec/check.js";
import { absolute, WIDEST } from "../../spec/spec.js";
import { type Converter, NO_LOAD, rolesOf } from "./converter.js";
import { type Point, settlingSteps } from "./floors.js";
import { storageOf } from "./matrices.js";
import { levelsOf } from "./operating-point.js";

/** The room above what the inductors' energy alone does, for the periods that a controller takes to react. */
const REACTION = 1.5;
/** A critically damped PI loop overshoots by about this share of the error that asks for the current. */
const LOOP_OVERSHOOT = 0.15;
/** Float32 resolves a waveform to less than this share. */
const STILL = 1e-5;

/** How far the output must be expected to rise, in V, if the hold's greatest currents lose their load. */
function expectedRise(
  converter: Converter,
  { vin }: Point,
  { scale, esr }: Build,
  { whole }: EndedHold,
): number {
  const { states, outerLoop } = converter;
  const [storage, { current, output }] = [storageOf(converter, scale), rolesOf(converter)];
  const peaks = states.map(({ name, unit }) =>
    unit === "A" ? Math.max(...whole.extremes(name).map(Math.abs)) : 0,
  );
  // The inductors ring against the voltage that stops them, and the source feeds them meanwhile.
  const opposing = Math.abs(levelsOf(converter, vin)[0].slope) * storageOf(converter)[current];
  const stored = peaks.reduce((sum, peak, i) => sum + storage[i] * peak * peak, 0) / storage[output];
  const ofEnergy = Math.sqrt(opposing * opposing + stored) - opposing;
  // With no feedforward, only the error can take the current away.
  const ofLoop =
    outerLoop.kp > 0 ? ((outerLoop.feedforward ? LOOP_OVERSHOOT : 1) * peaks[current]) / outerLoop.kp : 0;
  return REACTION * ofEnergy + ofLoop + (esr + (states[output].esr ?? 0)) * peaks[current];
}

/** Whether the ranges have a load as light as this. */
const isWithinLoads = ({ ranges }: Converter, { conductance = 0, power = 0 }: Point): boolean =>
  conductance >= 1 / ranges.R[1] - 1 / NO_LOAD && power >= (ranges.P?.[0] ?? 0);

/**
 * The readings of a hold whose load is too light to take an overshoot back in time. Nothing for any other.
 * `band` is the hold's reading of the band, which stands only if the output has come to rest below its top.
 */
export function noLoadReadings(
  converter: Converter,
  at: Point,
  build: Build,
  hold: EndedHold,
  band: Reading,
): Reading[] | undefined {
  const { spec, period } = converter;
  const {
    signal,
    target,
    measured: [low, high],
  } = band;
  const [peak, width] = [hold.whole.extremes(signal)[1], band.limit ?? 0];
  const capacitance = storageOf(converter, build.scale)[rolesOf(converter).output];
  const wait = settlingSteps(converter) * period;
  // The loop has half of the wait for itself.
  if (at.io < 0 || (at.io * wait) / 2 > capacitance * Math.max(peak - target, STILL * target))
    return undefined;

  const expected = width + expectedRise(converter, at, build, hold);
  const widest = Math.max(width, absolute(WIDEST.band, target));
  const promised = spec?.excursion ? absolute(spec.excursion, target) : Math.min(expected, widest);
  const isStranded = high > target + width;
  const isRising = isStranded && high >= peak && high - low > STILL * target;
  const needed = (capacitance * (peak - target - width)) / (spec?.settling ?? wait);
  return [
    {
      ...{ name: "noLoad", signal, unit: "V", target, measured: [low, peak] },
      limit: isWithinLoads(converter, at) ? promised : expected,
      ...(isRising && { unsettled: true }),
    },
    isStranded
      ? { name: "minimumLoad", signal, unit: "A", target: 0, measured: [needed, needed], limit: null }
      : band,
  ];
}
