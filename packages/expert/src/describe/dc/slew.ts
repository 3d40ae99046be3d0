// How fast the output can follow its set-point: no faster than the ramp, or than the spare current charges it.
import type { Scale } from "../../model/model.js";
import { type Converter, rolesOf } from "./converter.js";
import type { Point } from "./floors.js";
import { storageOf } from "./matrices.js";
import { largestGain, loadsOf, steadyCurrent } from "./operating-point.js";
import { atSetPoint, atSetPointEnds, setPointsOf } from "./set-point.js";

/** Beyond this many periods, a scenario does not wait for the output. */
const MOST_SLEW_STEPS = 100_000;

/** The most that the reference moves in a period, in V. */
export const rampStep = (converter: Converter): number =>
  converter.softStart ? (converter.vref * converter.period) / converter.softStart : setPointsOf(converter)[1];

/**
 * The volts a period at which the output can go from `from` to the converter's set-point. It is 0 for a fall with no
 * load, if no current may flow back.
 */
export function slewRate(converter: Converter, { vin, io }: Point, from: number, scale?: Scale): number {
  const { vref, limits, period } = converter;
  const gain = steadyCurrent(atSetPoint(converter, Math.max(from, vref)), vin, 1);
  // Where the load takes all the current, the verdict says so, and waiting would hide it.
  const spare =
    from < vref
      ? Math.max(limits.iref[1] / gain - io, (0.1 * Math.abs(limits.iref[1])) / gain)
      : io - limits.iref[0] / gain;
  const charging = (Math.max(0, spare) * period) / storageOf(converter, scale)[rolesOf(converter).output];
  return Math.min(converter.softStart ? rampStep(converter) : Infinity, charging || 0);
}

/** A loop that crosses over at ω overshoots a ramp's end by about 1 ÷ (ω × its time). This is that product. */
const RAMP_RADIANS = 60;
/** A ramp charges the output with this share of the current that the heaviest load leaves. */
const CHARGING_SHARE = 0.5;
/** A slow loop must not make a start, and each run that has one, last longer than this many periods. */
const LONGEST_START = 50_000;

/** A soft start that the output follows under any load, and hardly overshoots. In s. */
export function softStartFor(converter: Converter): number {
  const { vref, ranges, outerLoop, period } = converter;
  const inertia = storageOf(converter)[rolesOf(converter).output] * largestGain(converter);
  const heaviest = { vin: ranges.vin[0], io: loadsOf(converter).most };
  const charging = (period * vref) / (CHARGING_SHARE * slewRate(converter, heaviest, 0));
  return Math.min(Math.max((RAMP_RADIANS * inertia) / outerLoop.kp, charging), LONGEST_START * period);
}

/** The periods of the longest ramp from empty, or else of the slowest move across the set-point's range. */
export function slewSteps(converter: Converter, isCold = false): number {
  if (isCold && converter.softStart) return Math.ceil(setPointsOf(converter)[1] / rampStep(converter));
  if (isCold || !converter.ranges.vref) return 0;
  const { ranges, components } = converter;
  const [ends, [lowest, highest]] = [atSetPointEnds(converter), setPointsOf(converter)];
  const scale = Object.fromEntries(Object.keys(components).map((name) => [name, 1 + ranges.components]));
  const moves = ends.flatMap((end) =>
    ranges.vin.flatMap((vin) =>
      [loadsOf(end).least, loadsOf(end).most].map(
        (io) => (highest - lowest) / slewRate(end, { vin, io }, lowest + highest - end.vref, scale),
      ),
    ),
  );
  return Math.ceil(
    Math.max((highest - lowest) / rampStep(converter), ...moves.filter((steps) => steps <= MOST_SLEW_STEPS)),
  );
}
