import type { CType, Tables } from "./text.js";

/** A layer, a row of weights a unit. The first layer has a row of biases for each previous mode, if it reads that. */
export interface Dense {
  weights: number[][];
  biases: number[][];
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
  /** A value in V or A as the controller takes it. */
  encode(value: number): number;
  /** Static functions that the rest calls. */
  helpers: string;
  /** Statements that return $_FAULT for features z that cannot be used. */
  check: string[];
  /** The network's input i, from z. */
  input(i: number): string;
  /** A hidden unit's activation, from its positive `sum`. */
  activation(layer: number): string;
  /** Adds the guard's tables, and gives the body of `excess_of(z, previous, mode)`. */
  excess(tables: Tables): string[];
  /** Statements that set `iref` from vo, vin and io, and advance `state->integral`. */
  outerLoop: string[];
}
