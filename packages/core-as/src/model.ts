import { InputError } from "./checks.js";

/**
 * A switched linear circuit, indexed [mode][state][term]: the rate at which a state changes, per
 * control period, for each unit of a term. The terms are the states, then vin and io. State 0 is the
 * controlled current and the last state is vo.
 */
export type Rates = readonly (readonly (readonly number[])[])[];

/** A state's target is constant + perVin·vin + perIref·iref. */
export interface Target {
  constant: number;
  perVin: number;
  perIref: number;
}

export type Interval = readonly [low: number, high: number];

// A controller's features are the states, then the signals, and for some the index of the previous mode.

/** For each signal its coefficient, and then a constant. */
export type LinearTarget = readonly number[];

/** A current, as a coefficient for each state, and its safe interval in A. */
export interface Limit {
  terms: readonly number[];
  interval: Interval;
}

/** A current that a diode keeps from turning negative. */
export interface Valve {
  /** A coefficient for each state. */
  terms: readonly number[];
  /** How far each state moves, for each amp of a negative current, to bring it to zero. */
  jumps: readonly number[];
  /** The modes in which it flows through the diode. */
  modes: readonly number[];
}

/** The signals that rotate. All others are held. */
export interface Rotation {
  /** The feature index of each vector's α part. Its β part follows. */
  pairs: readonly number[];
  /** In radians a period, counter-clockwise, and at most 1. With `feature`, for each unit of that feature. */
  angle: number;
  feature?: number;
  /** If the vectors are given as directions: the feature that is their length. */
  length?: number;
}

/** What a search knows of a converter. */
export interface Prediction {
  /** Indexed [mode][state][feature]: the change of a state over a period, from the features at its start. */
  slopes: Rates;
  /** Where the slopes depend on the speed: what they gain for the angle of a period, for its square, and so on. */
  perAngle?: readonly Rates[];
  /** One a state. A predicted state is held to its target under the signals of its own instant. */
  targets: readonly LinearTarget[];
  rotation?: Rotation;
  /** A step's excess is the sum over these of the amps outside. */
  limits: readonly Limit[];
  /** In place of those: the greatest length of the vector that the two states make. Its excess is (length² − radius²) ÷ (2·radius). */
  radius?: number;
  /** After a step, each of these in turn ends a current that has turned negative. */
  valves?: readonly Valve[];
  /** Indexed [previous mode][mode]. Left out, any mode may follow any other. */
  allowed?: readonly (readonly boolean[])[];
  /** Indexed [mode][leg]: the level of each leg of the converter, as a whole number. */
  levels?: readonly (readonly number[])[];
}

export function requireInterval(name: string, [low, high]: Interval): void {
  if (!(low < high)) throw new InputError(`${name} must run from low to high, not from ${low} to ${high}`);
}

/** A row of values a mode, as vectors [four modes][value] whose lanes are the modes. */
export function inLanes(rows: readonly (readonly number[])[]): Float32Array {
  const width = rows[0].length;
  const vectors = new Float32Array(Math.ceil(rows.length / 4) * width * 4);
  for (const [mode, row] of rows.entries()) {
    for (const [i, value] of row.entries()) vectors[((mode >> 2) * width + i) * 4 + (mode & 3)] = value;
  }
  return vectors;
}

/** A factor times two values. The values are the features with the previous mode, then a 1, and then the sums so far. */
export type Product = readonly [gain: number, a: number, b: number];

/** What a network reads of the features: the last of these sums of products, and then the previous mode. */
export interface View {
  /** Their number, with the previous mode. */
  features: number;
  sums: readonly (readonly Product[])[];
}
