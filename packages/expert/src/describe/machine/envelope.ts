// The torque that a drive can give at each speed, and the currents that give it.

import { magnitude } from "../../math/complex.js";
import { bridgeOf } from "../three-phase/bridge.js";
import { type Drive, hertzOf, type Machine, ratedOf } from "./drive.js";
import { steadyVoltage, torquePerAmp, type Windings, windingsOf } from "./equations.js";

/** The share of the largest sine, vin/√3, that a steady state may take. The rest lets the current move. */
const USABLE_VOLTAGE = 0.95;
/** The table reaches this far beyond the top speed at the lowest vin. */
const OVERSPEED = 1.25;
const [ROWS, COLUMNS, CANDIDATES] = [41, 9, 500];
/** An induction machine's flux is weakened to this share at most. */
const WEAKEST = 0.1;

/** The values of id that are tried. An induction machine's begin with that of its set-point. */
function candidatesOf(
  { magnetizing, flux, inductanceDirect, inductanceQuadrature }: Windings,
  amps: number,
): number[] {
  const highest = magnetizing ? flux / magnetizing : inductanceDirect > inductanceQuadrature ? amps : 0;
  const lowest = magnetizing ? WEAKEST * highest : -amps;
  return Array.from({ length: CANDIDATES + 1 }, (_, i) => highest + ((lowest - highest) * i) / CANDIDATES);
}

/** The id that gives a torque within these amps and volts: with the least current, or the least weakening of a flux. */
function bestDirect(
  windings: Windings,
  candidates: number[],
  torque: number,
  amps: number,
  volts = Infinity,
  omega = 0,
): number | undefined {
  let [best, least]: [number | undefined, number] = [undefined, amps * amps];
  for (const id of candidates) {
    const perAmp = torquePerAmp(windings, id);
    const iq = torque && torque / perAmp;
    if (
      (torque > 0 && perAmp <= 0) ||
      id * id + iq * iq > least ||
      magnitude(steadyVoltage(windings, id, iq, omega)) > volts
    )
      continue;
    if (windings.magnetizing) return id;
    [best, least] = [id, id * id + iq * iq];
  }
  return best;
}

/** The peak current of the rated torque, where the voltage does not bind. */
export function ratedCurrent(drive: Drive): number {
  const [windings, torque] = [windingsOf(drive.machine), ratedOf(drive, "torque")];
  for (let amps = 1e-3; amps < 1e6; amps *= 2) {
    const id = bestDirect(
      windings,
      candidatesOf(windings, amps).slice(0, windings.magnetizing ? 1 : undefined),
      torque,
      amps,
    );
    if (id !== undefined) return magnitude([id, torque / torquePerAmp(windings, id)]);
  }
  return 1e6;
}

/** How far two neighbouring levels move the current apart in a period, along the axis of the smaller inductance. */
export function currentStepOf({ machine, nominal, period, bridge }: Drive): number {
  const { inductanceDirect, inductanceQuadrature } = windingsOf(machine);
  return (
    ((2 / 3) * nominal.vin * period) /
    (bridgeOf(bridge).steps * Math.min(inductanceDirect, inductanceQuadrature))
  );
}

export interface Envelope {
  /** The largest reference. It leaves the ripple room below the current limit. */
  amps: number;
  /** The step of frequency ÷ vin from one row to the next. A row is the most torque, then id for even shares of that. */
  hertzPerVolt: number;
  table: number[][];
  /** The torque that is to be had. It is 0 where even no torque takes too much voltage. */
  most(speed: number, vin: number): number;
  /** id and iq for a torque, or for as much of it as is to be had. */
  currents(torque: number, speed: number, vin: number): [number, number];
}

/** The last few, as the table takes milliseconds, and each copy of a drive asks for it often. */
const envelopes = new Map<string, Envelope>();

export function envelopeOf(drive: Drive): Envelope {
  const { machine, nominal, ranges, limits } = drive;
  const limit = Math.min(...limits.current.map(Math.abs));
  const amps = Math.max(0.5 * limit, 0.96 * limit - 2 * currentStepOf(drive));
  const given = [
    machine,
    amps,
    Math.min(nominal.vin, ranges.vin?.[0] ?? Infinity),
    ratedOf(drive, "speed"),
  ] as const;
  const key = JSON.stringify(given);
  if (envelopes.size > 16) envelopes.clear();
  if (!envelopes.has(key)) envelopes.set(key, envelopeFor(...given));
  return envelopes.get(key) as Envelope;
}

/** The table is for driving at the lowest vin, where the resistance takes the most of the voltage. */
function envelopeFor(machine: Machine, amps: number, vin: number, topSpeed: number): Envelope {
  const windings = windingsOf(machine);
  const candidates = candidatesOf(windings, amps);
  const hertzPerVolt = (OVERSPEED * hertzOf(machine, topSpeed)) / vin / (ROWS - 1);
  const table = Array.from({ length: ROWS }, (_, row) => {
    const omega = 2 * Math.PI * row * hertzPerVolt * vin;
    const directFor = (torque: number) =>
      bestDirect(windings, candidates, torque, amps, (USABLE_VOLTAGE * vin) / Math.sqrt(3), omega);
    let most = 0;
    for (
      let k = 0, step = amps * Math.max(...candidates.map((id) => torquePerAmp(windings, id)));
      k < 16;
      k++, step /= 2
    )
      if (directFor(most + step) !== undefined) most += step;
    const weakest = Math.max(candidates[CANDIDATES], -windings.flux / windings.inductanceDirect);
    return [
      most,
      ...Array.from(
        { length: COLUMNS },
        (_, column) => directFor(most * (column / (COLUMNS - 1))) ?? weakest,
      ),
    ];
  });
  const between = (values: readonly number[], place: number): number => {
    const before = Math.min(Math.floor(place), values.length - 2);
    return (
      values[before] + (Math.min(place, values.length - 1) - before) * (values[before + 1] - values[before])
    );
  };
  const columns = table[0].map((_, column) => table.map((row) => row[column]));
  const placeOf = (speed: number, volts: number): number =>
    Math.abs(hertzOf(machine, speed)) / Math.max(hertzPerVolt * volts, 1e-3);
  const most = (speed: number, volts: number): number => between(columns[0], placeOf(speed, volts));
  function currents(wanted: number, speed: number, volts: number): [number, number] {
    const [largest, ...directs] = columns.map((column) => between(column, placeOf(speed, volts)));
    const torque = Math.min(Math.max(wanted, -largest), largest);
    const id = between(directs, (Math.abs(torque) / Math.max(largest, 1e-3)) * (COLUMNS - 1));
    return [id, torque && torque / torquePerAmp(windings, id)];
  }
  return { amps, hertzPerVolt, table, most, currents };
}

/** A speed loop needs torque to spare, so its load stays within this share of the envelope. */
const LOAD_SHARE = 0.8;

/** The largest torque that a scenario of ours asks for. */
export const torqueInRange = (drive: Drive, speed: number, vin: number): number =>
  (drive.machine.inertia ? LOAD_SHARE : 1) * envelopeOf(drive).most(speed, vin);

/** The highest speed at which the ranges have all their torque, at the lowest vin. */
export function baseSpeed(drive: Drive): number {
  const [top, torque, vin] = [
    ratedOf(drive, "speed"),
    ratedOf(drive, "torque"),
    drive.ranges.vin?.[0] ?? drive.nominal.vin,
  ];
  const speeds = Array.from({ length: 101 }, (_, i) => top * (1 - i / 100));
  return speeds.find((speed) => torqueInRange(drive, speed, vin) >= torque) ?? 0;
}
