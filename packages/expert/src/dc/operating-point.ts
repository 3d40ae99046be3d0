// What a converter's circuit does with every state on its target.

import { type Converter, type Mode, rolesOf } from "./converter.js";
import { coefficientsOf, storageOf, targetsOf } from "./matrices.js";

/** In steady state and with no losses, the current is io·(perIo + perIoOverVin/vin). */
export function currentGains({ kind, vref }: Pick<Converter, "kind" | "vref">): {
  perIo: number;
  perIoOverVin: number;
} {
  return { perIo: kind === "boost" ? 0 : 1, perIoOverVin: kind === "buck" ? 0 : vref };
}

export function steadyCurrent(converter: Pick<Converter, "kind" | "vref">, vin: number, io: number): number {
  const { perIo, perIoOverVin } = currentGains(converter);
  return io * (perIo + (vin > 0 ? perIoOverVin / vin : 0));
}

/** The steady current at the heaviest load and the lowest vin. */
export const heaviestCurrent = (converter: Converter): number =>
  steadyCurrent(converter, converter.ranges.vin[0], converter.vref / converter.ranges.R[0]);

export interface Level {
  /** How fast the current changes, in A/s. */
  slope: number;
  /** The share of the current that reaches the output. */
  toOutput: number;
}

/** At no load. */
export function levelOf(converter: Converter, mode: Mode, vin: number): Level {
  const point = [...targetsOf(converter).map(({ constant, perVin }) => constant + perVin * vin), vin, 0];
  const rows = coefficientsOf(converter, mode);
  const { current, output } = rolesOf(converter);
  return {
    slope: rows[current].reduce((sum, k, i) => sum + k * point[i], 0) / storageOf(converter)[current],
    toOutput: rows[output][current],
  };
}

/** A level a mode, from the steepest fall to the steepest rise. */
export const levelsOf = (converter: Converter, vin: number): Level[] =>
  converter.modes.map((mode) => levelOf(converter, mode, vin)).sort((a, b) => a.slope - b.slope);

/** How far apart two neighbouring levels move the current in one period, in A. It sets the ripple. */
export function currentStep(converter: Converter): number {
  const levels = levelsOf(converter, converter.nominal.vin);
  return converter.period * Math.max(...levels.slice(1).map(({ slope }, i) => slope - levels[i].slope));
}

/** The kind whose steady current matches that of the circuit, switching between its two outermost levels. */
export function kindOf(converter: Converter): Converter["kind"] | undefined {
  const { vin } = converter.nominal;
  const levels = levelsOf(converter, vin);
  const [fall, rise] = [levels[0], levels[levels.length - 1]];
  const toOutput = (rise.slope * fall.toOutput - fall.slope * rise.toOutput) / (rise.slope - fall.slope);
  return (["boost", "buck", "buck-boost"] as const).find(
    (kind) => Math.abs(toOutput * steadyCurrent({ ...converter, kind }, vin, 1) - 1) < 1e-6,
  );
}

/** The values of vin, within its range, at which one mode holds the current still. */
export function stillInputs(converter: Converter): number[] {
  const [low, high] = converter.ranges.vin;
  return converter.modes.flatMap((mode) => {
    const [atLow, atHigh] = [low, high].map((vin) => levelOf(converter, mode, vin).slope);
    return atLow * atHigh < 0 ? [low + ((high - low) * atLow) / (atLow - atHigh)] : [];
  });
}

/** The states that follow iref together: the inductors of a converter's parallel phases, or its only one. */
export const phasesOf = ({ states }: Converter): number[] =>
  states.flatMap(({ unit, target }, i) => (unit === "A" && target.iref === 1 ? i : []));
