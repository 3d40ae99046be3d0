// What the lines above the data say about it, besides its names: its units and its time base.
import { InputError } from "@fcsmpc/expert";
import { folded, headingOf, knownUnit } from "./heading.js";
import { isComment, isNumber, isRule, isWord, type Layout, type Row, widthOf } from "./layout.js";
import { NumberReader } from "./numbers.js";
import { LineError } from "./records.js";

/** The labels of settings, folded. */
const TIME_UNIT = /^(h|x|horizontal|time)(axis)?units?:?$/;
const SIGNAL_UNITS = /^(v|y|vertical)?(axis)?units?:?$/;
const START = /^(t0|x?start|xorg|xorigin|xzero|hoffset)$/;
const INCREMENT =
  /^([tx]inc|[tx]?increment|dt|delta[tx]|timestep|sampl(e|ing)(interval|period)|hresolution)$/;

export interface StatedUnit {
  text: string;
  line: number;
}

/** The times of the rows of a table that has no column for them, in seconds. */
export interface Clock {
  start: number;
  increment: number;
}

/** Not a date such as "12 Dec". */
const isTime = (cell = ""): boolean =>
  isNumber(cell) && (/[\d.]$/.test(cell) || knownUnit(/\p{L}+$/u.exec(cell)?.[0])?.unit === "s");
const labelOf = ({ names }: Row): string => folded(names[0] ?? "");
const isUnitsSetting = (row: Row): boolean => TIME_UNIT.test(labelOf(row)) || SIGNAL_UNITS.test(labelOf(row));
const isAllUnits = ({ names }: Row): boolean =>
  names.filter(knownUnit).length > 1 && names.every((name) => knownUnit(name) || /^-?$/.test(name));

/** The index of the last row above the data that is labelled as units, or −1. */
export const lastUnitsSetting = ({ rows, first, numeric }: Layout): number =>
  rows.findLastIndex(
    (row, i) => i < first && isUnitsSetting(row) && !numeric.some((index) => isNumber(row.cells[index])),
  );

/** Each column's unit, from a row that has them side by side, or as in "CH1:V". */
function unitsIn(row: Row, names: readonly string[]): (StatedUnit | undefined)[] {
  const isLabelled = isUnitsSetting(row);
  // The label stands over the first column, or in front of it.
  const shift = isLabelled && names.length > 0 && widthOf(row.names) > widthOf(names) ? 1 : 0;
  const units: StatedUnit[] = [];
  for (const [i, cell] of row.names.entries()) {
    const [, name, text = cell] = /^(.+):\s*(.+)$/.exec(cell) ?? [];
    const index = name ? names.findIndex((each) => folded(each) === folded(name)) : i - shift;
    if (index >= 0 && !(isLabelled && i === 0) && !/^-?$/.test(text)) units[index] = { text, line: row.line };
  }
  return units;
}

/** The lines around a header: those `above` it, with the header as the last, and those `below` it, down to the data. */
export class Settings {
  readonly #rows: readonly Row[];
  readonly #delimiter: string;
  /** Each column's unit, from a row of units below the names. */
  readonly unitsBelow: (StatedUnit | undefined)[];
  /** The same from above the names. The text there may be about anything, so only units that we know count. */
  readonly unitsAbove: (StatedUnit | undefined)[];
  readonly timeUnit?: StatedUnit;

  constructor(
    above: readonly Row[],
    below: readonly Row[],
    data: readonly Row[],
    names: readonly string[],
    delimiter: string,
  ) {
    this.#rows = [...above, ...below];
    this.#delimiter = delimiter;
    const isPlainly = (row: Row): boolean => SIGNAL_UNITS.test(labelOf(row)) || isAllUnits(row);
    const text = below.filter((row) => !isComment(row.cells) && !isRule(row.cells) && !isUnitsSetting(row));
    // Words right below the names must be units even if we know none of them, or minutes would pass for seconds.
    const under =
      below.find(isPlainly) ??
      text.find((row) => row.names.some(knownUnit)) ??
      (below.some(isUnitsSetting) ? undefined : text.find((row) => row.names.some(isWord)));
    this.unitsBelow = under ? unitsIn(under, names) : [];
    // "Unit,A" alone may name the device under test.
    const over = above.findLast(
      (row) => isPlainly(row) && (!/^unit:?$/.test(labelOf(row)) || widthOf(row.names) > 2),
    );
    this.unitsAbove = over
      ? unitsIn(over, names).map((unit) => (knownUnit(unit?.text) ? unit : undefined))
      : [];
    // Settings may also stand beside the data, each block of them to the left of its channel.
    for (const { cells, line } of data)
      for (const [at, cell] of cells.entries())
        if (SIGNAL_UNITS.test(folded(cell)) && knownUnit(cells[at + 1]))
          for (let index = at + 2; index < cells.length; index++)
            this.unitsAbove[index] = { text: cells[at + 1], line };
    const time = this.#rows.findLast((row) => TIME_UNIT.test(labelOf(row)) && row.names[1]);
    this.timeUnit = time && { text: time.names[1], line: time.line };
  }

  /** The file's start and increment, if it states them. */
  clock(): Clock | undefined {
    const increment = this.#seconds(INCREMENT);
    if (!increment || increment < 0) return undefined;
    const start = this.#seconds(START) ?? 0;
    // A start that is a date would round the increments away.
    return { start: Math.abs(start) < 1e9 * increment ? start : 0, increment };
  }

  /** A setting's value may follow its label in the same cell, or stand to its right, or below it. */
  #seconds(label: RegExp): number | undefined {
    for (const [i, { names, line }] of this.#rows.entries())
      for (const [index, cell] of names.entries()) {
        const [key, own] = cell.split(/\s*[=:]\s*/);
        const heading = headingOf(key, "s");
        if (!label.test(folded(key)) && !label.test(folded(heading.name))) continue;
        const value = [own, names[index + 1], this.#rows[i + 1]?.names[index]].find(isTime);
        if (value === undefined) continue;
        const after =
          value === names[index + 1] && knownUnit(names[index + 2]) ? names[index + 2] : undefined;
        const written = heading.unit ?? after ?? this.timeUnit?.text ?? "s";
        const unit = knownUnit(written);
        try {
          if (unit?.unit !== "s")
            throw new InputError(`it must be in s, with any prefix, not in "${written}"`);
          return new NumberReader(this.#delimiter, [value]).read(value, "s", unit.exponent);
        } catch (error) {
          throw new LineError(line, `${key}: ${(error as Error).message}`);
        }
      }
    return undefined;
  }
}
