// From a converter's named data to the numbers that the core works on.

import type { Rates, Target } from "@fcsmpc/core-as";
import { memoized } from "../../input/frozen.js";
import { own, type Scale } from "../../model/model.js";
import { beneath, type Converter, isStacked, type Mode, stateNames } from "./converter.js";

/** The columns of `coefficientsOf` and `ratesOf`. */
export const termNames = (converter: Converter): string[] => [...stateNames(converter), "vin", "io"];

const trueValue = (converter: Converter, name: string, scale?: Scale): number =>
  converter.components[name] * (own(scale, name) ?? 1);

/** The inductance or capacitance of each state's own components. */
export function ownStorageOf(converter: Converter, scale?: Scale): number[] {
  return converter.states.map(({ storage }) =>
    storage.reduce((sum, name) => sum + trueValue(converter, name, scale), 0),
  );
}

/** Each state's inductance or capacitance. That of a stack is its capacitors' in series. */
export function storageOf(converter: Converter, scale?: Scale): number[] {
  const storage = ownStorageOf(converter, scale);
  return storage.map((own, i) =>
    beneath(converter, i).reduce((series, k) => (series * storage[k]) / (series + storage[k]), own),
  );
}

/** A mode's equations as they are written, as a matrix [state][states, vin, io]. */
export function writtenIn(converter: Converter, mode: Mode): number[][] {
  const terms = termNames(converter);
  return converter.states.map(({ name }) => terms.map((term) => own(own(mode.equations, name), term) ?? 0));
}

/** A stack's voltage moves by the sum of what each of its capacitors does. */
function summed(converter: Converter, mode: Mode, scale?: Scale): number[][] {
  const rows = writtenIn(converter, mode);
  return rows.map((row, i) => {
    if (!converter.states[i].stackedOn) return row;
    const [sizes, series] = [ownStorageOf(converter, scale), storageOf(converter, scale)[i]];
    return row.map((_, j) =>
      [i, ...beneath(converter, i)].reduce((sum, k) => sum + rows[k][j] * (series / sizes[k]), 0),
    );
  });
}

const matricesOf = memoized((_: Converter) => new WeakMap<Mode, number[][]>());

/** `storageOf` × derivative in a mode, as a matrix [state][states, vin, io]. Only a stack's depends on the components. */
export function coefficientsOf(converter: Converter, mode: Mode, scale?: Scale): number[][] {
  if (scale && isStacked(converter)) return summed(converter, mode, scale);
  const known = matricesOf(converter);
  let matrix = known.get(mode);
  if (!matrix) {
    matrix = summed(converter, mode);
    known.set(mode, matrix);
  }
  return matrix;
}

export function ratesOf(converter: Converter, scale?: Scale): Rates {
  const storage = storageOf(converter, scale);
  return converter.modes.map((mode) =>
    coefficientsOf(converter, mode, scale).map((row, i) =>
      row.map((value) => (value * converter.period) / storage[i]),
    ),
  );
}

export function targetsOf(converter: Converter): (Target & { perIo: number })[] {
  return converter.states.map(({ target }) => ({
    constant: (target.vref ?? 0) * converter.vref,
    perVin: target.vin ?? 0,
    perIref: target.iref ?? 0,
    perIo: target.io ?? 0,
  }));
}

export const weightsOf = (converter: Converter): number[] =>
  converter.states.map(({ name }) => own(converter.weights, name) ?? 0);

export function jumpsOf(converter: Converter, scale?: Scale): number[] {
  const storage = storageOf(converter, scale);
  // A netlist may have further capacitors in parallel with the complement.
  const followsVin = (name: string): boolean =>
    Boolean(converter.circuit?.find((part) => part.name === name)?.holds?.vin);
  return converter.states.map(
    (state, i) =>
      state.storage
        .filter((name) => name === state.complement || followsVin(name))
        .reduce((sum, name) => sum + trueValue(converter, name, scale), 0) / storage[i],
  );
}
