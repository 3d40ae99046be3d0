// From the non-ideal effects to the numbers that the core works on.
import { type HardwareSpec, InputError, type PlantSpec } from "@fcsmpc/core-as";
import {
  coefficientsOf,
  gateChanges,
  plantOf,
  ratingsOf,
  type Scale,
  storageOf,
} from "../converter/circuit.js";
import type { Converter } from "../converter/converter.js";
import { levelOf, steadyCurrent } from "../design/operating-point.js";
import { Random } from "../random.js";
import type { Effects } from "./hardware.js";

/** Indexed [mode][state][states, vin, io]: what ESR adds to a capacitor's voltage. Capacitors in parallel share the current. */
function esrDrops(converter: Converter, esr: number): number[][][] {
  return converter.modes.map((mode) =>
    coefficientsOf(converter, mode).map((row, i) => {
      const { unit, storage } = converter.states[i];
      return row.map((share) => (unit === "V" ? (share * esr) / storage.length : 0));
    }),
  );
}

/** The plant with its resistances. One device of each pair is in the inductor's path. */
export function lossyPlantOf(converter: Converter, effects: Required<Effects>, scale?: Scale): PlantSpec {
  const ideal = plantOf(converter, scale);
  const series =
    effects.windingResistance + Math.max(1, converter.switches.length) * effects.switchResistance;
  const perOhm = converter.period / storageOf(converter, scale)[0];
  const drops = esrDrops(converter, effects.esr);
  // Wherever an equation has a capacitor's voltage, it gets that of the terminals.
  const atTerminals = (row: readonly number[], mode: number): number[] =>
    row.map((value, term) => value + drops[mode].reduce((sum, drop, j) => sum + row[j] * drop[term], 0));
  return {
    ...ideal,
    rates: ideal.rates.map((rows, mode) =>
      rows.map((row, i) => atTerminals(i === 0 ? row.with(0, row[0] - series * perOhm) : row, mode)),
    ),
    outputVoltage: ideal.outputVoltage.map(atTerminals),
    deadShare: effects.deadTime / converter.period,
  };
}

/**
 * While both devices of a pair are off, the current forces its way through a diode, and always through the
 * one that opposes it. Gives that mode for a positive and for a negative current.
 */
function deadModes(converter: Converter, from: number, to: number): number[] {
  const { modes, nominal } = converter;
  const keepsUnchangedGates = (mode: number): boolean =>
    modes[from].gates.every((gate, i) => gate !== modes[to].gates[i] || gate === modes[mode].gates[i]);
  const slopeOf = (mode: number): number => levelOf(converter, modes[mode], nominal.vin).slope;
  const possible = [...modes.keys()].filter(keepsUnchangedGates).sort((a, b) => slopeOf(a) - slopeOf(b));
  return [possible[0], possible[possible.length - 1]];
}

/** An ADC spans ±1.25 times the current's rating, or 0 to twice the voltage's. */
export function adcOf(
  converter: Converter,
  unit: "A" | "V",
  bits: number,
): { step: number; lowest: number; highest: number } {
  const ratings = ratingsOf(converter);
  const [lowest, highest] =
    unit === "A" ? [-1.25 * ratings[0], 1.25 * ratings[0]] : [0, 2 * ratings[ratings.length - 1]];
  return { step: bits > 0 ? (highest - lowest) / 2 ** bits : 0, lowest, highest };
}

export function requireDeadTimeFits({ period, switches }: Converter, deadTime: number): void {
  if (deadTime >= period)
    throw new InputError(`a dead time of ${deadTime} s must be shorter than the period, ${period} s`);
  if (deadTime > 0 && switches.length === 0)
    throw new InputError("dead time needs the converter's switches, and the gates of each mode");
}

export function hardwareSpecOf(
  converter: Converter,
  effects: Required<Effects>,
  noiseSeed: number,
): HardwareSpec {
  const { modes, states, period, nominal, vref } = converter;
  requireDeadTimeFits(converter, effects.deadTime);
  const random = new Random("noise", noiseSeed);
  const lossPerAmp =
    effects.switchingEnergy / period / steadyCurrent(converter, nominal.vin, vref / nominal.R);
  return {
    noiseSeed: [random.below(2 ** 32), random.below(2 ** 32)],
    sensors: [...states.map(({ unit }) => unit), ...(["A", "V", "A"] as const)].map((unit) => ({
      offset: unit === "A" ? effects.currentOffset : effects.voltageOffset,
      noise: unit === "A" ? effects.currentNoise : effects.voltageNoise,
      ...adcOf(converter, unit, effects.adcBits),
    })),
    esrDrops: esrDrops(converter, effects.esr).flat(2),
    deadModes: modes.flatMap((_, from) =>
      modes.flatMap((_, to) =>
        effects.deadTime > 0 && from !== to ? deadModes(converter, from, to) : [to, to],
      ),
    ),
    switchingLosses: gateChanges(converter)
      .flat()
      .map((count) => count * lossPerAmp),
    delayed: effects.delay === 1,
  };
}
