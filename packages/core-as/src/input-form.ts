// Finds whether the modes of a prediction change only its input.

import { isWithin } from "./checks.js";
import { dot } from "./dot.js";
import type { Prediction } from "./model.js";

export type Row = readonly number[];

/** The legs share a vector. */
const MOST_LEGS = 4;
/** Within these, the decoder's float32 cannot overflow: a level, and a state's response to it for each volt. */
const MOST_LEVEL = 100;
const MOST_PULSE = 1e6;

export const range = (length: number): number[] => Array.from({ length }, (_, i) => i);
export const minus = (a: Row, b: Row, times = 1): number[] => a.map((value, i) => value - times * b[i]);

/** A model in which the modes change only the input: slopes = base + Σ level·gain in the column of `input`. */
export interface InputForm {
  input: number;
  /** Indexed [mode][leg], centred on zero. */
  levels: Row[];
  /** Indexed [state][feature]. */
  base: Row[];
  /** Indexed [leg][state]. */
  gains: Row[];
}

/** The gains that best explain the differences between modes, by Gram-Schmidt on those of their levels. */
function fitGains(levels: Row[], columns: Row[]): Row[] {
  const legs = levels[0].length;
  const basis: { step: Row; effect: Row }[] = [];
  for (const [mode, own] of levels.entries()) {
    let [step, effect] = [minus(own, levels[0]), minus(columns[mode], columns[0])];
    for (const known of basis) {
      const part = dot(step, known.step);
      [step, effect] = [minus(step, known.step, part), minus(effect, known.effect, part)];
    }
    const length = Math.sqrt(dot(step, step));
    if (length > 1e-6)
      basis.push({ step: step.map((x) => x / length), effect: effect.map((x) => x / length) });
  }
  return range(legs).map((leg) =>
    columns[0].map((_, i) => basis.reduce((sum, { step, effect }) => sum + step[leg] * effect[i], 0)),
  );
}

/** The input form of a checked prediction, if it has one that the decoder can hold. */
export function inputFormOf(
  { slopes, levels: given, rotation, perAngle, radius }: Prediction,
  horizon: number,
): InputForm | undefined {
  if (!given || perAngle || radius || given[0].length < 1 || given[0].length > MOST_LEGS) return undefined;
  const columnsOf = (term: number): Row[] => slopes.map((rows) => rows.map((row) => row[term]));
  /** Whether the columns of all modes are the same, but for rounding in those of `term`. */
  const areAlike = (columns: Row[], term: number): boolean => {
    const tolerance = 1e-9 * Math.max(...columnsOf(term).flat().map(Math.abs));
    return columns.every((column) => minus(column, columns[0]).every((gap) => Math.abs(gap) <= tolerance));
  };
  const [input, ...others] = range(slopes[0][0].length).filter((term) => !areAlike(columnsOf(term), term));
  const isHeld =
    input >= slopes[0].length && !rotation?.pairs.some((pair) => input === pair || input === pair + 1);
  if (!isHeld || others.length > 0) return undefined;

  const middle = (Math.min(...given.flat()) + Math.max(...given.flat())) / 2;
  const levels = given.map((row) => row.map((level) => level - middle));
  const gains = fitGains(levels, columnsOf(input));
  const atZero = columnsOf(input).map((column, mode) =>
    gains.reduce((rest, gain, leg) => minus(rest, gain, levels[mode][leg]), column),
  );
  if (!areAlike(atZero, input)) return undefined;
  const form = { input, levels, gains, base: slopes[0].map((row, i) => row.with(input, atZero[0][i])) };
  const isBounded = (rows: Row[], bound: number): boolean =>
    rows.flat().every((value) => isWithin(value, bound));
  const pulses = gains.flatMap((gain) => pulseOf(form, gain, horizon));
  return isBounded(levels, MOST_LEVEL) && isBounded(pulses, MOST_PULSE) ? form : undefined;
}

/** Indexed [periods later][state]: the states after one period of this change, from rest. */
export function pulseOf({ base }: InputForm, change: Row, horizon: number): Row[] {
  const states = [change];
  for (let now = change; states.length < horizon; states.push(now)) {
    const before = now;
    now = before.map((value, i) => value + dot(before, base[i]));
  }
  return states;
}
