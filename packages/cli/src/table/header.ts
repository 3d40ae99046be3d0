// Finds a table's delimiter, its header and the wanted columns, in the first lines of a file.
import { InputError } from "@fcsmpc/expert";
import { type Unit, unitExponent } from "@fcsmpc/expert/internal";
import { parse } from "csv-parse/sync";
import { folded, headingOf } from "./heading.js";
import { shown } from "./numbers.js";

export interface Column {
  name: string;
  unit: Unit;
  /** Other names that it goes by. */
  aliases?: string[];
  optional?: boolean;
  /** For a column of names in place of numbers. Its value is the name's index. */
  choices?: readonly string[];
}

export interface FoundColumn extends Column {
  index: number;
  /** The power of ten of its unit. Undefined if the header gives none. */
  exponent?: number;
  /** The user's factor on its numbers, which takes the place of the file's unit. */
  factor?: number;
  /** Whether the user turned its sign. */
  negated?: boolean;
}

export interface Header {
  delimiter: string;
  /** From 1. */
  line: number;
  width: number;
  columns: FoundColumn[];
}

const DELIMITERS = ["\t", ";", ",", "|", " "];
/** The most lines of titles and instrument settings above a header. */
export const MOST_PREAMBLE = 200;

/** The cells of a record. Where spaces delimit, a run of them counts as one. */
export const cellsOf = (record: string[], delimiter: string): string[] =>
  delimiter === " " ? record.filter((cell) => cell !== "") : record.map((cell) => cell.trim());

export function splitLine(line: string, delimiter: string): string[] {
  try {
    return cellsOf(
      parse(line, { delimiter, relax_quotes: true, trim: delimiter !== " " })[0] ?? [],
      delimiter,
    );
  } catch {
    return [line];
  }
}

/** A header's names, with those joined again that the delimiter cut, such as V(a,b) or `t [ms]`. */
function namesIn(line: string, delimiter: string): string[] {
  const names: string[] = [];
  for (const cell of splitLine(line.replace(/^[#%]\s*/, ""), delimiter)) {
    const continues =
      names.length > 0 &&
      (/\([^)]*$/.test(names[names.length - 1]) || (delimiter === " " && /^[[(]/.test(cell)));
    names.push(continues ? names.pop() + delimiter + cell : cell);
  }
  return names;
}

type Candidate = Pick<FoundColumn, "index" | "factor" | "negated"> & { unit?: string };

function named(names: readonly string[], column: Column, chosen?: string): Candidate[] {
  const headings = names.map((cell, index) => ({ index, cell, ...headingOf(cell, column.unit) }));
  const position = Number(/^#(\d+)$/.exec(chosen ?? "")?.[1]);
  if (position >= 1 && position <= names.length) return [headings[position - 1]];
  const search = (wanted: readonly string[]) =>
    headings.filter(
      ({ cell, name, unit, isProbe }) =>
        wanted.some((each) => [cell, name].some((text) => folded(text) === folded(each))) &&
        // I(Vin) is not vin. If the user says that it is, its unit gives the error.
        (!isProbe || unit === column.unit || folded(cell) === folded(chosen ?? "")),
    );
  const direct = search([chosen ?? column.name]);
  return direct.length > 0 || chosen ? direct : search(column.aliases ?? []);
}

/** `chosen` may be -NAME or FACTOR*NAME, unless the file has a column of just that name. */
function candidates(names: readonly string[], column: Column, chosen?: string): Candidate[] {
  const found = named(names, column, chosen);
  const [, minus, factor, rest] =
    /^(-)?\s*(?:([\d.]+(?:e[-+]?\d+)?)\s*\*\s*)?(.+)$/i.exec(chosen ?? "") ?? [];
  if (found.length > 0 || column.choices || !(minus || factor) || (factor && !(Number(factor) > 0)))
    return found;
  return named(names, column, rest).map(({ index, unit }) => ({
    index,
    negated: Boolean(minus),
    ...(factor ? { factor: Number(factor) } : { unit }),
  }));
}

export function exponentOf(column: Column, unit: string): number {
  const exponent = column.choices ? 0 : unitExponent(unit.replace(/^[[(]|[\])]$/g, ""), column.unit);
  if (exponent === undefined)
    throw new InputError(
      `${column.name} must be in ${column.unit}, with any prefix, not in "${unit}". To convert it, give a factor: --columns '${column.name}=10*NAME'`,
    );
  return exponent;
}

/** `chosen` maps a column's name to the file's name for it, or to its position, as in "#2". */
export function findHeader(
  lines: readonly string[],
  wanted: readonly Column[],
  chosen: ReadonlyMap<string, string>,
): Header {
  const isData = (names: string[]): boolean =>
    names.every((name) => /^([-+]?[\d.,]+(e[-+]?\d+)?)?$/i.test(name));
  const options = lines.flatMap((line, i) =>
    DELIMITERS.map((delimiter) => {
      const names = namesIn(line, delimiter);
      const found = wanted.map((column) =>
        isData(names) ? [] : candidates(names, column, chosen.get(column.name)),
      );
      return { delimiter, line: i + 1, names, found, score: found.filter((each) => each.length > 0).length };
    }),
  );
  // A title that happens to hold the names, with spaces between them, loses to a header with a real delimiter.
  const merit = ({ score, delimiter, names }: (typeof options)[number]): number =>
    2 * score + (delimiter !== " " && names.length > 1 ? 1 : 0);
  const { delimiter, line, names, found } = options.reduce((best, option) =>
    merit(option) > merit(best) ? option : best,
  );

  const refuse = (fault: string): never => {
    throw new InputError(`line ${line}: ${fault}`);
  };
  const missing = wanted.filter(
    (column, i) => found[i].length === 0 && (!column.optional || chosen.has(column.name)),
  );
  if (missing.length > 0) {
    const has = isData(names)
      ? "this is no header"
      : `the header has ${names.slice(0, 20).map(shown).join(", ")}`;
    const list = missing.map(({ name }) => chosen.get(name) ?? name).join(", ");
    refuse(
      `there is no column for ${list} (${has}). Name the columns, or pass --columns ${missing[0].name}=NAME, or '${missing[0].name}=#1' for the first`,
    );
  }
  const columns = wanted.flatMap((column, i): FoundColumn[] => {
    if (found[i].length > 1) {
      const [first, second] = found[i].map(({ index }) => index + 1);
      refuse(
        `columns ${first} and ${second} could both be ${column.name}: pick one with --columns '${column.name}=#${first}'`,
      );
    }
    try {
      return found[i].map(({ index, unit, factor, negated }) => ({
        ...column,
        index,
        factor,
        negated,
        exponent: unit?.trim() ? exponentOf(column, unit) : undefined,
      }));
    } catch (error) {
      return refuse((error as Error).message);
    }
  });
  for (const { name, index, choices } of columns) {
    const first = columns.find((column) => column.index === index);
    if (first?.name !== name && !choices)
      refuse(`column ${index + 1} cannot be both ${first?.name} and ${name}`);
  }
  const stray = lines.slice(0, line - 1).findIndex((text) => {
    const cells = splitLine(text, delimiter);
    return cells.length === names.length && !cells.includes("") && isData(cells);
  });
  if (stray >= 0)
    throw new InputError(`line ${stray + 1}: there is a row of numbers above the header on line ${line}`);
  return { delimiter, line, width: names.length, columns };
}
