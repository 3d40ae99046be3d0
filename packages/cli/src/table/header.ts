// From the first lines of a file to a plan for its rows: the data is found first, then the names, units and time base.
import { InputError } from "@fcsmpc/expert";
import { beginsRun, isComment, isNumber, isRule, isWord, layoutsOf, type Row } from "./layout.js";
import { findNames, type Match, type Naming } from "./names.js";
import { shown } from "./numbers.js";
import { type Column, typed } from "./picks.js";
import { LineError } from "./records.js";
import { type Clock, lastUnitsSetting, Settings } from "./settings.js";
import { type CellColumn, Units } from "./units.js";

/** A wanted column that needs no cells: the time from a clock, or a constant, whose increment is 0. */
export type CountedColumn = Column & Clock;

export interface Header {
  delimiter: string;
  /** The line of the names, or else of the first row. Lines count from 1. */
  line: number;
  dataLine: number;
  /** Empty if the file has none. */
  names: string[];
  width: number;
  columns: (CellColumn | CountedColumn)[];
  /** The wanted cells of the first rows. */
  samples: string[];
  /** Whether there are columns of numbers that are not wanted. */
  hasOtherNumbers: boolean;
  /** What the user should know of how it was read. */
  notes: string[];
}

/** The index of the first row of data. A row with a number in a picked cell is one, unless it is among settings. */
function dataStart({ layout, row, matches }: Naming): number {
  const { rows, first, numeric } = layout;
  const found = matches.flatMap(({ column, indices }) => (column.choices ? [] : indices));
  const picked = found.length > 0 ? found : numeric;
  const hasSettings = lastUnitsSetting(layout) > row;
  const start = rows.findIndex(({ cells }, i) => {
    if (i <= row || isRule(cells)) return false;
    if (i === first || beginsRun(cells)) return true;
    if (isComment(cells)) return picked.every((index) => isNumber(cells[index]));
    if (hasSettings && i < first && isWord(cells[0])) return false;
    if (row < 0 && picked.some((index) => index >= cells.length)) return false;
    return picked.some((index) => isNumber(cells[index])) || !picked.some((index) => isWord(cells[index]));
  });
  return start < 0 ? rows.length : start;
}

function refuseStrayNumbers({ layout: { rows }, row, names }: Naming, data: readonly Row[]): void {
  const stray = rows
    .slice(0, Math.max(0, row))
    .find(({ cells }) => cells.length === names.length && cells.every(isNumber));
  if (stray)
    throw new LineError(stray.line, `there is a row of numbers above the header on line ${rows[row].line}`);
  const opening = row < 0 ? (data[0]?.cells.filter(Boolean) ?? []) : [];
  if (opening.length > 2 && [0, 1].some((from) => opening.every((cell, i) => cell === String(from + i))))
    throw new LineError(
      data[0].line,
      "these may be the numbers of the columns or data: put names in this line, or above it",
    );
}

/** Whether the first column rises in steps that are not the clock's nor a count's, so that it may be the true time. */
function contradicts({ increment }: Clock, data: readonly Row[]): boolean {
  const values = data.slice(0, -1).map(({ cells }) => Number(cells[0].replace(",", ".")));
  const steps = values.slice(1).map((value, i) => value - values[i]);
  const fits = (usual: number): boolean => steps.every((step) => Math.abs(step / usual - 1) < 0.25);
  return steps.every((step) => step > 0) && !fits(1) && !fits(increment);
}

function missingColumns(
  missing: readonly Column[],
  chosen: ReadonlyMap<string, string>,
  names: readonly string[],
  width: number,
): string {
  const list = missing.map(({ name }) => chosen.get(name) ?? name).join(", ");
  const has =
    names.length > 0
      ? `the header has ${names.slice(0, 20).map(shown).join(", ")}`
      : `there is no header, and the rows have ${width} cells`;
  const { name, unit } = missing[0];
  const constant = unit && unit !== "s" ? `, or '${name}=<number>${typed(unit)}' for a constant` : "";
  return `there is no column for ${list} (${has}). Name the columns, or pass --columns ${names.length > 0 ? `${name}=NAME, or ` : ""}'${name}=#N' for the Nth${constant}`;
}

/** Takes their columns from the matches that yield to another, and returns a note for each. */
function giveWay(matches: readonly Match[], chosen: ReadonlyMap<string, string>): string[] {
  return matches.flatMap((match) => {
    const { name, yieldsTo = [] } = match.column;
    const other = matches.find(({ column, indices }) => yieldsTo.includes(column.name) && indices.length > 0);
    if (!other || match.indices.length === 0 || chosen.has(name)) return [];
    const [own, kept] = [match, other].map(({ column, indices }) => `${column.name}=#${indices[0] + 1}`);
    match.indices = [];
    return `the column for ${name} is left out beside that for ${other.column.name}: --columns '${kept},${own}' takes both`;
  });
}

/** `chosen` maps a column's name to what --columns says of it. */
export function findHeader(
  lines: readonly string[],
  wanted: readonly Column[],
  chosen: ReadonlyMap<string, string>,
): Header {
  const naming = findNames(layoutsOf(lines), wanted, chosen);
  const notes = giveWay(naming.matches, chosen);
  const { layout, row, names, matches } = naming;
  const { delimiter, rows, numeric } = layout;
  const start = dataStart(naming);
  const data = rows.slice(start);
  const last = rows.at(-1);
  const dataLine = data[0]?.line ?? (last ? last.line + last.text.split("\n").length : 1);
  const line = rows[row]?.line ?? dataLine;
  const width = names.length || (data[0]?.cells.length ?? 0);
  const split = row < 0 ? start : row + 1;
  const settings = new Settings(rows.slice(0, split), rows.slice(split, start), data, names, delimiter);
  const isPicked = (index: number): boolean => matches.some(({ indices }) => indices.includes(index));
  const units = new Units(names, line, settings, notes);

  // A time that has no name is the one column in seconds, or else comes from the file's start and increment.
  const time = matches.find(
    ({ column, indices }) => column.unit === "s" && !chosen.has(column.name) && indices.length === 0,
  );
  if (time) time.indices = numeric.filter((index) => !isPicked(index) && units.isSeconds(index));
  let clock = time?.indices.length === 0 ? settings.clock() : undefined;
  if (clock && !isPicked(0) && contradicts(clock, data)) clock = undefined;
  if (clock)
    notes.push(
      `there is no column for the time, so the rows are the file's increment of ${clock.increment} s apart`,
    );

  const counted = (match: Match): Clock | undefined =>
    match.constant !== undefined
      ? { start: match.constant, increment: 0 }
      : match === time
        ? clock
        : undefined;
  const missing = matches
    .filter((match) => match.indices.length === 0 && !counted(match))
    .map(({ column }) => column)
    .filter(({ name, optional }) => !optional || chosen.has(name));
  if (missing.length > 0) throw new LineError(line, missingColumns(missing, chosen, names, width));
  if (matches.every(({ indices }) => indices.length === 0))
    throw new InputError("--columns leaves no column to read");

  const columns = matches.flatMap((match): Header["columns"] => {
    const { column } = match;
    const [index, second] = match.indices;
    const count = counted(match);
    if (index === undefined) return count ? [{ ...column, ...count }] : [];
    if (second !== undefined)
      throw new LineError(
        line,
        `columns ${index + 1} and ${second + 1} could both be ${column.name}: pick one with --columns '${column.name}=#${index + 1}'`,
      );
    const other = matches.find(({ indices }) => indices[0] === index)?.column;
    if (other !== column && !column.choices)
      throw new LineError(line, `column ${index + 1} cannot be both ${other?.name} and ${column.name}`);
    return [units.columnOf(match)];
  });
  refuseStrayNumbers(naming, data);
  return {
    delimiter,
    line,
    dataLine,
    names: rows[row]?.cells ?? [],
    width,
    columns,
    samples: data.flatMap(({ cells }) => cells.filter((_, index) => isPicked(index))),
    hasOtherNumbers: data.some(
      ({ cells }) =>
        !isComment(cells) &&
        !beginsRun(cells) &&
        cells.some((cell, index) => !isPicked(index) && isNumber(cell)),
    ),
    notes,
  };
}
