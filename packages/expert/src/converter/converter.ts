import { InputError, type Interval } from "@fcsmpc/core-as";
import type { Hardware } from "../hardware/hardware.js";
import type { Spec } from "../spec/spec.js";

/** A linear combination: a coefficient for each named term. */
export type Combination = Readonly<Record<string, number>>;

/** An inductor's current or a capacitor's voltage. */
export interface State {
  readonly name: string;
  readonly unit: "A" | "V";
  /** The components whose sum multiplies the state's derivative. */
  readonly storage: readonly string[];
  /** For a split DC link: the one of those capacitors that holds vin minus this voltage. */
  readonly complement?: string;
  /** In terms of `iref`, `vref` and `vin`. */
  readonly target: Combination;
}

export interface Mode {
  readonly name: string;
  /** 0 or 1 for each of the converter's `switches`. */
  readonly gates: readonly number[];
  /** For each state, storage × derivative, in terms of the states, `vin` and `io`. Left out is zero. */
  readonly equations: Readonly<Record<string, Combination>>;
}

/** A switched converter and the design of its control. All quantities are in SI units. */
export interface Converter {
  readonly name: string;
  /** A boost's inductor carries the input current, a buck's the output current, a buck-boost's their sum. */
  readonly kind: "boost" | "buck" | "buck-boost";
  /** The control period Ts. */
  readonly period: number;
  /** The nominal inductances and capacitances. */
  readonly components: Readonly<Record<string, number>>;
  /** The controlled current comes first, and the output voltage last. */
  readonly states: readonly State[];
  /** The names of the gate signals. Each drives one complementary pair of devices. */
  readonly switches: readonly string[];
  /** Ties go to the earlier mode. */
  readonly modes: readonly Mode[];
  /** The output voltage's reference. */
  readonly vref: number;
  readonly nominal: { readonly vin: number; readonly R: number };
  /** The stage cost is Σ weight·(state − target)², by the state's name. Left out is zero. */
  readonly weights: Readonly<Record<string, number>>;
  /** The outer loop's clamp, and the safe interval of the current. */
  readonly limits: { readonly iref: Interval; readonly current: Interval };
  /** kp is in A/V and ki in A/(V·s). */
  readonly outerLoop: { readonly kp: number; readonly ki: number; readonly feedforward: boolean };
  /** What scenarios and training draw from. `components` is the largest relative error. */
  readonly ranges: { readonly vin: Interval; readonly R: Interval; readonly components: number };
  /** Non-ideal effects. Each is off if left out. */
  readonly hardware?: Hardware;
  /** What it must achieve. Left out is the default spec. */
  readonly spec?: Spec;
}

export const INPUT_NAMES = ["iref", "vin", "io"] as const;

/** The last feature of a controller that needs it: the index of the mode that it picked a period ago, at first 0. */
export const PREVIOUS_MODE = "previousMode";

/** A quick check, for the functions that only read a converter's names. */
export function asConverter(value: Converter): Converter {
  if (Array.isArray(value?.states) && Array.isArray(value.modes)) return value;
  throw new InputError("that is not a converter: get one from converterNamed or defineConverter");
}

export const stateNames = (converter: Converter): string[] =>
  asConverter(converter).states.map(({ name }) => name);

/** The names of what a controller reads, in order: the states, then iref, vin and io. */
export const featureNames = (converter: Converter): string[] => [...stateNames(converter), ...INPUT_NAMES];

export const modeNames = (converter: Converter): string[] =>
  asConverter(converter).modes.map(({ name }) => name);

/** A name's entry in a record of the user's. It never finds what objects inherit, such as `constructor`. */
export function own<T>(record: Readonly<Record<string, T>> | undefined, name: string): T | undefined {
  return record && Object.hasOwn(record, name) ? record[name] : undefined;
}
