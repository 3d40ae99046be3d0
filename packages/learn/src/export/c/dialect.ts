import type { Symmetry } from "@fcsmpc/core-as/internal";
import type { CType } from "./text.js";

/** A layer, a row of weights a unit. The first layer has a row of biases for each previous mode, if it reads that. */
export interface Dense {
  weights: number[][];
  biases: number[][];
}

/** A current's two predictions are terms·z, plus slopes[0 or 1][mode]·z for each period ahead. */
export interface LinearGuard {
  currents: { terms: number[]; slopes: number[][][]; limit: number[] }[];
  delayed: boolean;
}

/** constant + share · numerator ÷ divisor, in which a divisor that is not positive counts for nothing. */
export interface Gain {
  constant: number;
  numerator: number;
  /** A value with no unit, if it is not 1. */
  share?: string;
  divisor: string;
  /** The least divisor in normal operation. */
  least: number;
}

/** A sum that may be finer than a value. All but `constant` and `increment` take expressions. */
export interface Accumulator {
  gains: string[];
  /** A value in V or A, as such a sum. */
  constant(value: number): string;
  /** The same, as finely as the sum holds it. */
  increment(value: number): string;
  /** The same for an expression, and the way back. */
  widened(value: string): string;
  narrowed(sum: string): string;
  /** A sum that is to be kept. */
  saturated(sum: string): string;
  /** The difference of two values. It may stop at ±`most`. */
  error(setPoint: string, measured: string, most?: number): string;
}

/** What sets the floating-point controller and the fixed-point one apart. `$` in its C stands for the prefix. */
export interface Dialect {
  /** What the names of its functions end in. */
  suffix: string;
  types: { value: CType; weight: CType; sum: CType };
  /** The header's lines on numbers, and on bad input. */
  notes: string[];
  /** What the header defines beyond the common part. */
  definitions: string;
  /** A value in V or A as the controller takes it. */
  encode(value: number): number;
  /** What the rest calls, with a `clamp`. */
  helpers: string;
  /** The condition that a value cannot be used, if there are such values. */
  unusable?(value: string): string;
  /** A value times a gain, as a sum. */
  timesGain(value: string, gain: Gain): string;
  /** The arithmetic of a sum of errors times these gains. */
  accumulator(gains: readonly number[]): Accumulator;
  /** The 1 of a fraction, which is a number below 4 with no unit, such as a cosine. */
  fraction: number;
  /** A value or a fraction, times a fraction. */
  times(a: string, b: string): string;
  /** A value times a constant. The result is a value, or else a fraction that stops at ±`most`. */
  scaled(value: string, factor: number, result?: { to: "fraction"; most: number }): string;
  /** A value or a fraction ÷ a fraction of at least 1e-3, as a sum. */
  quotient(a: string, b: string): string;
  /** A static function that it calls. */
  quotientHelper: string;
  /** Static functions that `times` calls. */
  fractionHelpers: string;
}

/** A network in a dialect's numbers. */
export interface NetworkDialect extends Dialect {
  /** The network's layers. With symmetry, there is a bank of them for each previous mode in the first sector. */
  banks: Dense[][];
  /** It works on the network's inputs, and its numbers are weights. */
  symmetry?: Symmetry;
  guard?: LinearGuard;
  /** Statements that make the network's row `z` of the features in `given`, if the two differ. */
  view?: string[];
  /** Static functions that `input` calls. */
  inputHelper: string;
  /** The statement that adds a weight times a value to a sum. */
  accumulate(sum: string, weight: string, value: string): string;
  /** The network's input i, from z. */
  input(i: number): string;
  /** An input in the first sector, from its sum of two products. */
  turned(sum: string): string;
  /** A hidden unit's activation, from its positive `sum`. */
  activation(layer: number): string;
}
