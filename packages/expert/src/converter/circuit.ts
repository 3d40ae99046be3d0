// From a converter's named data to the numbers that the core works on.
import type { PlantSpec, Rates, Target } from "@fcsmpc/core-as";
import { type Converter, type Mode, own, stateNames } from "./converter.js";

/** A factor on each named component. Left out is 1. */
export type Scale = Readonly<Record<string, number>>;

/** The columns of `coefficientsOf` and `ratesOf`. */
export const termNames = (converter: Converter): string[] => [...stateNames(converter), "vin", "io"];

const trueValue = (converter: Converter, name: string, scale?: Scale): number =>
  converter.components[name] * (own(scale, name) ?? 1);

/** Each state's inductance or capacitance. */
export function storageOf(converter: Converter, scale?: Scale): number[] {
  return converter.states.map(({ storage }) =>
    storage.reduce((sum, name) => sum + trueValue(converter, name, scale), 0),
  );
}

/** A mode's equations as a matrix [state][states, vin, io]. */
export function coefficientsOf(converter: Converter, mode: Mode): number[][] {
  const terms = termNames(converter);
  return converter.states.map(({ name }) => terms.map((term) => own(own(mode.equations, name), term) ?? 0));
}

export function ratesOf(converter: Converter, scale?: Scale): Rates {
  const storage = storageOf(converter, scale);
  return converter.modes.map((mode) =>
    coefficientsOf(converter, mode).map((row, i) =>
      row.map((value) => (value * converter.period) / storage[i]),
    ),
  );
}

export function targetsOf(converter: Converter): Target[] {
  return converter.states.map(({ target }) => ({
    constant: (target.vref ?? 0) * converter.vref,
    perVin: target.vin ?? 0,
    perIref: target.iref ?? 0,
  }));
}

export const weightsOf = (converter: Converter): number[] =>
  converter.states.map(({ name }) => own(converter.weights, name) ?? 0);

export function plantOf(converter: Converter, scale?: Scale): PlantSpec {
  const storage = storageOf(converter, scale);
  const jumps = converter.states.map(({ complement }, i) =>
    complement ? trueValue(converter, complement, scale) / storage[i] : 0,
  );
  const vin = converter.states.length;
  // The source feeds each state whose equation holds vin, less what a complement capacitor gives back.
  const sourceCurrent = converter.modes.map((mode) => {
    const rows = coefficientsOf(converter, mode);
    return rows[0].map((_, term) =>
      rows.reduce((sum, row, i) => sum - jumps[i] * row[term], rows[term]?.[vin] ?? 0),
    );
  });
  const outputVoltage = sourceCurrent.map((terms) => terms.map((_, term) => (term === vin - 1 ? 1 : 0)));
  return { rates: ratesOf(converter, scale), sourceCurrent, outputVoltage, jumps };
}

/** The size of each state in normal operation: the current limit, or the highest voltage. */
export function ratingsOf({ states, limits, vref, ranges, nominal }: Converter): number[] {
  const current = Math.max(...limits.current.map(Math.abs));
  return states.map(({ unit }) => (unit === "A" ? current : Math.max(vref, ranges.vin[1], nominal.vin)));
}

/** Indexed [previous mode][mode]: how many gates change. Without gates, a change of mode counts as one. */
export function gateChanges({ modes, switches }: Converter): number[][] {
  return modes.map((from) =>
    modes.map((to) =>
      switches.length > 0 ? from.gates.filter((gate, i) => gate !== to.gates[i]).length : Number(from !== to),
    ),
  );
}
