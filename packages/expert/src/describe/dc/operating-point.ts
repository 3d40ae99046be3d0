// What a converter's circuit does with every state on its target.

import { type OperatingPoint, short } from "../../model/model.js";
import { type Converter, type Mode, NO_LOAD, rolesOf } from "./converter.js";
import { coefficientsOf, storageOf, targetsOf } from "./matrices.js";
import { atSetPoint, mostOverSetPoints, setPointsOf } from "./set-point.js";

/** In steady state and with no losses, the current is io·(perIo + perIoOverVin/vin). */
export function currentGains({ kind, vref, currentGain }: Pick<Converter, "kind" | "vref" | "currentGain">): {
  perIo: number;
  perIoOverVin: number;
} {
  return currentGain ?? { perIo: kind === "boost" ? 0 : 1, perIoOverVin: kind === "buck" ? 0 : vref };
}

export function steadyCurrent(converter: Converter, vin: number, io: number): number {
  const { perIo, perIoOverVin } = currentGains(converter);
  return io * (perIo + (vin > 0 ? perIoOverVin / vin : 0));
}

/** The load's current with the output on its reference. */
export const loadAt = ({ vref }: Converter, { conductance, sink, power = 0 }: OperatingPoint): number =>
  conductance * vref + sink + power / vref;

export function describePoint({ vin, conductance, sink, power, direct }: OperatingPoint): string {
  const parts = [
    conductance > 1 / NO_LOAD && `${short(1 / conductance)} Ω`,
    sink && `${short(sink)} A`,
    power && `${short(power)} W`,
  ];
  return `${short(vin)} V, ${parts.filter(Boolean).join(" and ") || "no load"}${direct ? `, vref ${short(direct)} V` : ""}`;
}

/** The load's current at the nominal point, at both ends of its range, and the largest in either direction. */
export function loadsOf(converter: Converter): Record<"nominal" | "least" | "most" | "largest", number> {
  const { vref, nominal, ranges } = converter;
  const [least, most] = [Math.min, Math.max].map((extreme, end) =>
    extreme(...setPointsOf(converter).map((vo) => vo / ranges.R[1 - end] + (ranges.P?.[end] ?? 0) / vo)),
  );
  return {
    nominal: vref / nominal.R + (nominal.P ?? 0) / vref,
    least,
    most,
    largest: Math.max(most, -least),
  };
}

/** The most amps of iref that an amp of load takes, within the range of vin. */
export const largestGain = mostOverSetPoints((converter) =>
  Math.max(...converter.ranges.vin.map((vin) => steadyCurrent(converter, vin, 1))),
);

/** The steady current at the heaviest load and the worse end of vin. */
export const heaviestCurrent = mostOverSetPoints((converter) =>
  Math.max(...converter.ranges.vin.map((vin) => steadyCurrent(converter, vin, loadsOf(converter).largest))),
);

/** Losses move a target by less than this share, and a cell is more. */
export const LOSSES = 0.08;

/** The greatest steady magnitude of each state. One that rests near zero counts as the main current, or as vref. */
export function amplitudesOf(given: Converter): number[] {
  const converter = atSetPoint(given, setPointsOf(given)[1]);
  const { states, vref, ranges } = converter;
  const [iref, io] = [heaviestCurrent(given), loadsOf(given).largest];
  return targetsOf(converter).map(({ constant, perVin, perIref, perIo }, i) => {
    const own = Math.max(
      ...ranges.vin.map((vin) => Math.abs(constant + perVin * vin + perIref * iref + perIo * io)),
    );
    const main = states[i].unit === "A" ? iref : vref;
    return own > LOSSES * main ? own : main;
  });
}

/** 1, or −1 for an inductor that is drawn against the flow of power. */
export const directionOf = (converter: Converter, state = rolesOf(converter).current): number =>
  converter.states[state].target.iref;

export interface Level {
  /** How fast the current changes, in A/s. */
  slope: number;
  /** The share of the current that reaches the output. */
  toOutput: number;
}

/** At no load. */
export function levelOf(
  converter: Converter,
  mode: Mode,
  vin: number,
  current = rolesOf(converter).current,
): Level {
  const point = [...targetsOf(converter).map(({ constant, perVin }) => constant + perVin * vin), vin, 0];
  const rows = coefficientsOf(converter, mode);
  const { output } = rolesOf(converter);
  return {
    slope:
      (directionOf(converter, current) * rows[current].reduce((sum, k, i) => sum + k * point[i], 0)) /
      storageOf(converter)[current],
    toOutput: directionOf(converter, current) * rows[output][current],
  };
}

const usedModes = ({ modes, unusedModes = [] }: Converter): Mode[] =>
  modes.filter(({ name }) => !unusedModes.includes(name));

/** A level a mode, from the steepest fall to the steepest rise. */
export const levelsOf = (converter: Converter, vin: number): Level[] =>
  usedModes(converter)
    .map((mode) => levelOf(converter, mode, vin))
    .sort((a, b) => a.slope - b.slope);

/** How far apart two neighbouring levels move the current in one period, in A. It sets the ripple. */
export const currentStep = mostOverSetPoints((converter) => {
  const levels = levelsOf(converter, converter.nominal.vin);
  return converter.period * Math.max(...levels.slice(1).map(({ slope }, i) => slope - levels[i].slope));
});

/** The values of vin, within its range, at which one mode holds the current still. */
export function stillInputs(converter: Converter): number[] {
  const [low, high] = converter.ranges.vin;
  return converter.modes.flatMap((mode) => {
    const [atLow, atHigh] = [low, high].map((vin) => levelOf(converter, mode, vin).slope);
    return atLow * atHigh < 0 ? [low + ((high - low) * atLow) / (atLow - atHigh)] : [];
  });
}

/** Whether the modes put different voltages across an inductor, or different currents into a capacitor. */
export function isSwitched(converter: Converter, state: number): boolean {
  const { states, modes } = converter;
  const units = [...states.map(({ unit }) => unit), "V", "A"];
  const rows = modes.map((mode) => coefficientsOf(converter, mode)[state]);
  // A switch's resistance changes an equation too, but only in terms of the state's own unit.
  return rows.some((row) => row.some((k, j) => units[j] !== units[state] && Math.abs(k - rows[0][j]) > 0.1));
}

/**
 * The states that follow iref together: the inductors of a converter's parallel phases, or its only one.
 * A filter's inductor may carry iref too, and is no phase, except in a stored design that has a loop to share with it.
 */
export const phasesOf = (converter: Converter): number[] =>
  converter.states
    .flatMap(({ unit, target }, i) =>
      unit === "A" && Math.abs(target.iref) === 1 && Object.keys(target).length === 1 ? i : [],
    )
    .filter(
      (state, place) =>
        place === 0 || converter.outerLoop.sharing !== undefined || isSwitched(converter, state),
    );
