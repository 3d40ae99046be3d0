import type { Converter } from "@fcsmpc/expert";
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

/** What sets the floating-point controller and the fixed-point one apart. `$` in its C stands for the prefix. */
export interface Dialect {
  /** What the names of its functions end in. */
  suffix: string;
  types: { value: CType; weight: CType; sum: CType };
  /** The header's lines on numbers, and on bad input. */
  notes: string[];
  /** What the header defines beyond the common part. */
  definitions: string;
  layers: Dense[];
  guard?: LinearGuard;
  /** A value in V or A as the controller takes it. */
  encode(value: number): number;
  /** Static functions that the rest calls. */
  helpers: string;
  /** The condition that a value cannot be used, if there are such values. */
  unusable?(value: string): string;
  /** The statement that adds a weight times a value to a sum. */
  accumulate(sum: string, weight: string, value: string): string;
  /** The network's input i, from z. */
  input(i: number): string;
  /** A hidden unit's activation, from its positive `sum`. */
  activation(layer: number): string;
  /** Statements that set `iref` from vo, vin and io, and advance `integral`. */
  outerLoop(converter: Converter): string[];
  /** The 1 of a fraction, which is a number below 4 with no unit, such as a cosine. */
  fraction: number;
  /** A value or a fraction, times a fraction. */
  times(a: string, b: string): string;
  /** A value times a constant. The result is a value, or else a fraction that stops at ±`most`. */
  scaled(value: string, factor: number, result?: { to: "fraction"; most: number }): string;
  /** Static functions that these two call, besides `helpers`. With both, there is a `clamp`. */
  vectorHelpers: string;
}
