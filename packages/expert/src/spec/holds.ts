// A run as the spec sees it: stretches between steps, each of which is first a transient and then steady.
import type { Segment } from "@fcsmpc/core-as";
import { storageOf } from "../converter/circuit.js";
import type { Converter } from "../converter/converter.js";
import { heaviestCurrent, steadyCurrent } from "../design/operating-point.js";

/** A shorter steady stretch is not judged: its mean would depend on where the ripple stands. */
export const LEAST_STEADY_STEPS = 1000;

const [LEAST_WAIT, MOST_WAIT] = [3000, 200_000];

/** The periods after a step until the run counts as steady: eight of the voltage loop's slowest time constants. */
export function settlingSteps(converter: Converter, isCold = false): number {
  const { outerLoop, ranges, vref, limits, period } = converter;
  // The amps of the current that an amp at the output takes.
  const gain = steadyCurrent(converter, ranges.vin[0], 1);
  const inertia = storageOf(converter)[converter.states.length - 1] * gain;
  const damping = outerLoop.kp + (outerLoop.feedforward ? 0 : gain / ranges.R[0]);
  const times = [damping / outerLoop.ki, (2 * inertia) / damping].filter(Number.isFinite);
  const spare = Math.max(limits.iref[1] - heaviestCurrent(converter), 0.1 * Math.abs(limits.iref[1]));
  const wait = 8 * Math.max(0, ...times) + (isCold ? (inertia * vref) / spare : 0);
  return Math.ceil(Math.min(Math.max(wait / period, LEAST_WAIT), MOST_WAIT));
}

/** Inputs that change more often than this, in periods, are a recorded waveform, which has noise. */
const DENSE = 100;
/** Such a waveform steps when it has moved by this share of vin, or of the heaviest load. */
const DRIFT = 0.02;

/** The segments that begin a hold. */
export function* holdsOf(
  { vref, ranges }: Converter,
  segments: Iterable<Segment>,
): Generator<Segment, undefined> {
  const loadOf = ({ conductance, sink }: Segment): number => conductance * vref + sink;
  let [held, last]: (Segment | undefined)[] = [];
  for (const segment of segments) {
    const drift: number = last && segment.start - last.start < DENSE ? DRIFT : 0;
    const isStep: boolean =
      !held ||
      Math.abs(segment.vin - held.vin) > drift * Math.abs(held.vin) ||
      Math.abs(loadOf(segment) - loadOf(held)) > (drift * vref) / ranges.R[0];
    if (isStep) yield segment;
    [held, last] = [isStep ? segment : held, segment];
  }
}
