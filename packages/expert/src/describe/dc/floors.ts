// What the circuit alone does to its output, whatever controls it.

import { type Scale, short } from "../../model/model.js";
import { averagedSteadyState } from "./averaged.js";
import { type Converter, rolesOf } from "./converter.js";
import { diodesOf } from "./diodes.js";
import { vinSlew } from "./input-filter.js";
import { coefficientsOf, storageOf, targetsOf } from "./matrices.js";
import { currentStep, heaviestCurrent, levelsOf, phasesOf, steadyCurrent } from "./operating-point.js";
import { mostOverSetPoints } from "./set-point.js";

/** The input voltage and the load's current, with the output on its reference. */
export interface Point {
  vin: number;
  io: number;
  /** Of the load, in S. */
  conductance?: number;
  /** The part of the load that is a constant power, in W. */
  power?: number;
}

/** The current into a capacitor in each mode, in A, with the load's left out. */
function chargingCurrents(converter: Converter, { vin, io }: Point, state: number): number[] {
  const phaseCurrent = steadyCurrent(converter, vin, io);
  const currents = targetsOf(converter).map(({ perIref, perIo }) => perIref * phaseCurrent + perIo * io);
  return converter.modes.map((mode) => {
    const row = coefficientsOf(converter, mode)[state];
    return currents.reduce((sum, current, i) => sum + row[i] * current, 0);
  });
}

/** The most that one period moves a capacitor's voltage, in V. */
export const capacitorStep = (converter: Converter, at: Point, state: number, scale?: Scale): number =>
  (Math.max(...chargingCurrents(converter, at, state).map(Math.abs)) * converter.period) /
  storageOf(converter, scale)[state];

/**
 * The ripple that the current's triangle puts on a capacitor, from peak to peak in V. The nearer one mode comes
 * to holding the current still, the longer the triangle lasts, up to a cycle of the circuit's own ringing.
 */
export function triangleRipple(converter: Converter, { vin }: Point, state: number, scale?: Scale): number {
  const [storage, slopes] = [storageOf(converter, scale), levelsOf(converter, vin).map(({ slope }) => slope)];
  const [fall, rise] = [slopes.findLast((slope) => slope < 0) ?? 0, slopes.find((slope) => slope >= 0) ?? 0];
  const ringing = 2 * Math.PI * Math.sqrt(storage[rolesOf(converter).current] * storage[state]);
  const cycle = Math.min((converter.period * (rise - fall)) / Math.min(rise, -fall) || Infinity, ringing);
  return (trueStep(converter, scale) * cycle) / (8 * storage[state]);
}

const trueStep = (converter: Converter, scale?: Scale): number =>
  (currentStep(converter) * storageOf(converter)[rolesOf(converter).current]) /
  storageOf(converter, scale)[rolesOf(converter).current];

/**
 * The output's steady ripple from peak to peak, in V. A mode lasts a whole period, so the capacitor takes the
 * difference between two modes' currents for that long, and the current's triangle besides.
 */
export function outputRipple(converter: Converter, at: Point, scale?: Scale, esr = 0): number {
  const output = rolesOf(converter).output;
  const currents = chargingCurrents(converter, at, output);
  const pulse = Math.max(...currents) - Math.min(...currents);
  return (
    (pulse * converter.period) / storageOf(converter, scale)[output] +
    triangleRipple(converter, at, output, scale) +
    (esr + (converter.states[output].esr ?? 0)) * (pulse + trueStep(converter, scale))
  );
}

/** How far the output moves, in V, until the steepest `slope` has made up a difference of `amps` between current and load. */
function swing(converter: Converter, slope: number, amps: number, scale?: Scale): number {
  const [storage, { current, output }] = [storageOf(converter, scale), rolesOf(converter)];
  // Inductor and capacitor ring about the voltage at which the current would stand still.
  const opposing = Math.abs(slope) * storageOf(converter)[current];
  const impedanceSquared = storage[current] / phasesOf(converter).length / storage[output];
  const surplus = Math.max(0, amps);
  return Math.sqrt(opposing * opposing + impedanceSquared * surplus * surplus) - opposing;
}

const totalCurrent = (converter: Converter, { vin, io }: Point): number =>
  phasesOf(converter).length * steadyCurrent(converter, vin, io);

/** How far a load dump lifts the output, in V, if the current falls as fast as it can and the output takes its energy. */
export function dumpOvershoot(converter: Converter, before: Point, after: Point, scale?: Scale): number {
  const [{ slope, toOutput }] = levelsOf(converter, after.vin);
  if (!(after.io < before.io && slope < 0 && toOutput > 0)) return 0;
  const rise = (io: number): number => swing(converter, slope, totalCurrent(converter, before) - io, scale);
  // A resistor takes more as the output rises. Taking its current at the peak keeps this a floor.
  return rise(after.io + (after.conductance ?? 0) * rise(after.io));
}

/** A constant power holds down to this share of vref, as in the core's plant. */
const KNEE = 0.75;

/**
 * How far the output of a buck falls at least, in V, when a constant power steps up and the current rises as fast
 * as it can. It ends at the knee, where the load gives way.
 */
export function powerStepDip(converter: Converter, before: Point, after: Point, scale?: Scale): number {
  const levels = levelsOf(converter, after.vin);
  const { slope, toOutput } = levels[levels.length - 1];
  const isStep = (after.power ?? 0) > Math.max(0, before.power ?? 0);
  if (!(isStep && slope > 0 && Math.abs(toOutput - 1) < 1e-3)) return 0;
  const fall = (io: number): number =>
    Math.min(
      swing(converter, slope, io - totalCurrent(converter, before), scale),
      (1 - KNEE) * converter.vref,
    );
  return fall(after.io - (after.conductance ?? 0) * fall(after.io));
}

/** Why no controller can hold the output at this point, if none can. */
export function unreachable(converter: Converter, { vin, io }: Point): string | undefined {
  const levels = levelsOf(converter, vin);
  const { states, vref, limits } = converter;
  if (!(levels[0].slope < 0 && levels[levels.length - 1].slope > 0))
    return `no mode makes ${states[rolesOf(converter).current].name} ${levels[0].slope < 0 ? "rise" : "fall"} with vo at ${vref} V`;
  const needed = steadyCurrent(converter, vin, io);
  return needed < limits.iref[0] || needed > limits.iref[1]
    ? `the load needs ${Number(needed.toPrecision(3))} A, outside limits.iref [${limits.iref.join(", ")}]`
    : undefined;
}

/**
 * The fault and its remedy, if the circuit's losses keep the output more than `allowed` volts below vref.
 * Unlike `unreachable`, it takes a search, so it is for a point at which the output has stayed that low.
 */
export function lossFault(converter: Converter, at: Point, allowed: number): string | undefined {
  const vo = converter.vref - allowed;
  const io = at.io - (at.conductance ?? 0) * allowed;
  const pinned = new Map([[rolesOf(converter).output, vo]]);
  const thorough = { diodes: diodesOf(converter), isThorough: true };
  // The losses are the cause only if a light load can be held.
  return io > 0 &&
    !averagedSteadyState(converter, at.vin, io, pinned, thorough) &&
    averagedSteadyState(converter, at.vin, 1e-3 * io, pinned)
    ? `There the circuit's losses keep vo below ${short(vo)} V at any duty cycle. Narrow ranges.${at.power ? "P" : "R"} or ranges.vin, or lower the losses`
    : undefined;
}

/** A shorter steady stretch is not judged: its mean would depend on where the ripple stands. */
export const STEADY_STEPS = 1000;

const [LEAST_WAIT, MOST_WAIT] = [3000, 200_000];

/** The periods after a step until the run counts as steady: eight of the voltage loop's slowest time constants, after any ramp of vin. */
export function settlingSteps(converter: Converter, isCold = false): number {
  if (converter.ranges.vref) return mostOverSetPoints((fixed) => settlingSteps(fixed, isCold))(converter);
  const { outerLoop, ranges, vref, limits, period } = converter;
  // The amps of the current that an amp at the output takes.
  const gain = steadyCurrent(converter, ranges.vin[0], 1);
  const inertia = storageOf(converter)[rolesOf(converter).output] * gain;
  const damping = outerLoop.kp + (outerLoop.feedforward ? 0 : gain / ranges.R[0]);
  const times = [damping / outerLoop.ki, (2 * inertia) / damping].filter(Number.isFinite);
  const spare = Math.max(limits.iref[1] - heaviestCurrent(converter), 0.1 * Math.abs(limits.iref[1]));
  const ramp = (ranges.vin[1] - ranges.vin[0]) / (vinSlew(converter) ?? Infinity);
  const wait = 8 * Math.max(0, ...times) + (isCold ? (inertia * vref) / spare : ramp);
  return Math.ceil(Math.min(Math.max(wait / period, LEAST_WAIT), MOST_WAIT));
}
