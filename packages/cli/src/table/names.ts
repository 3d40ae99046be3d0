// The second step in reading a table: which row above the numbers names them, and which columns are wanted.
import { folded, hasUnit, headingOf, knownUnit } from "./heading.js";
import { beginsRun, isNumber, isWord, type Layout, MOST_PREAMBLE, widthOf } from "./layout.js";
import { type Column, positionOf, type Reading, readingsOf } from "./picks.js";
import { lastUnitsSetting } from "./settings.js";

/** A wanted column, with the indices of the file's columns that could be it. */
export interface Match extends Reading {
  column: Column;
  indices: number[];
}

export interface Naming {
  layout: Layout;
  /** The index of the row of names, or −1 if the numbers have none. */
  row: number;
  names: string[];
  matches: Match[];
}

/** The indices of the columns that go by `source`, or else by the column's own names. */
function named(names: readonly string[], column: Column, source?: string): number[] {
  const headings = names.map((cell) => headingOf(cell, column.unit));
  const search = (wanted: readonly string[]): number[] =>
    [...names.keys()].filter((index) => {
      const { name, unit, isProbe } = headings[index];
      const cell = folded(names[index]);
      // I(Vin) is not vin. If the user says that it is, its unit gives the error.
      if (isProbe && unit !== column.unit) return cell === folded(source ?? "");
      return wanted.some((each) => [cell, folded(name)].includes(folded(each)));
    });
  const direct = search([source ?? column.name]);
  if (direct.length === 0 && !source) return search(column.aliases ?? []);
  const whole = direct.filter((index) => names[index] === (source ?? column.name));
  // "Channel A" is a name of its own beside "Channel".
  return whole.length > 0
    ? direct.filter((index) => !headings[index].isDoubtful || whole.includes(index))
    : direct;
}

function matchOf(
  names: readonly string[],
  width: number,
  column: Column,
  readings: readonly Reading[],
): Match {
  for (const reading of readings) {
    if (reading.constant !== undefined) return { ...reading, column, indices: [] };
    const position = positionOf(reading.source) ?? width;
    const indices = position < width ? [position] : named(names, column, reading.source);
    if (indices.length > 0) return { ...reading, column, indices };
  }
  return { column, indices: [] };
}

/** Compares two lists of merits, of which the first counts most. */
const compare = (a: readonly number[], b: readonly number[]): number =>
  a.map((merit, i) => merit - b[i]).find(Boolean) ?? 0;

/** The index of the first row that has numbers at these positions, and is no setting. */
function firstAt(layout: Layout, positions: readonly number[]): number {
  const { rows, first } = layout;
  const hasSettings = lastUnitsSetting(layout) >= 0;
  const words = rows.findIndex(({ names }) => positions.every((index) => isWord(names[index])));
  const found = rows.findIndex(
    ({ cells }, i) =>
      positions.every((index) => isNumber(cells[index])) &&
      !(isWord(cells[0]) && (i < words || (hasSettings && i < first))),
  );
  return positions.length > 0 && found >= 0 ? found : first;
}

/** `chosen` maps a column's name to what --columns says of it. */
export function findNames(
  layouts: readonly Layout[],
  wanted: readonly Column[],
  chosen: ReadonlyMap<string, string>,
): Naming {
  const readings = wanted.map((column) => {
    const text = chosen.get(column.name);
    return text === undefined ? [{}] : readingsOf(column, text);
  });
  const positions = readings.flatMap((each, i) =>
    wanted[i].choices ? [] : each.flatMap(({ source }: Reading) => positionOf(source) ?? []),
  );
  const count = <T>(list: readonly T[], holds: (each: T) => unknown): number => list.filter(holds).length;

  function* candidates(layout: Layout): Generator<Naming & { merits: number[] }> {
    const { rows, first, numeric, fit, delimiter } = layout;
    const dataWidth = rows[first]?.cells.length ?? 0;
    const firstPicked = firstAt(layout, positions);
    for (let row = -1; row < rows.length && (row < 0 || rows[row].line <= MOST_PREAMBLE); row++) {
      const names = rows[row]?.names ?? [];
      const isText = names.some((name) => name && !isNumber(name));
      if (row >= 0 && (!isText || beginsRun(names))) continue;
      const width = row < 0 ? dataWidth : names.length;
      // A row with the numbers of the data, below its start, is more data.
      if (row > first && numeric.every((index) => isNumber(names[index]))) continue;
      const matches = wanted.map((column, i) => matchOf(names, width, column, readings[i]));
      const found = matches.filter(({ indices }) => indices.length > 0);
      // Where no name confirms it, a header must stand above the data and look like one.
      const looksRight =
        row < firstPicked &&
        !isNumber(names[0]) &&
        names.some(isWord) &&
        (delimiter !== " " || width === widthOf(rows[first]?.cells));
      if (row >= 0 && !looksRight && found.every(({ source }) => positionOf(source) !== undefined)) continue;
      const over = numeric.map((index) => names[index] ?? "");
      const merits = [
        found.length,
        Number(row < first || looksRight),
        fit,
        count(wanted, (column) => named(names, column).length),
        count(over, hasUnit),
        count(over, (name) => isWord(name) && !knownUnit(name)),
        // The nearest to the data.
        row < first || looksRight ? row : -row,
      ];
      yield { layout, row, names, matches, merits };
    }
  }
  return layouts
    .flatMap((layout) => [...candidates(layout)])
    .reduce((best, each) => (compare(each.merits, best.merits) > 0 ? each : best));
}
