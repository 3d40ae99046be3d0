// The last step in reading a table: from the cells of each row to its values.
import { InputError } from "@fcsmpc/expert";
import { LIMITS } from "@fcsmpc/expert/internal";
import type { Header } from "./header.js";
import { beginsRun, isComment, isRule } from "./layout.js";
import { type NumberReader, shown } from "./numbers.js";
import { LineError } from "./records.js";
import type { CellColumn } from "./units.js";

/** Lines in a row whose cells are partly blank, as an oscilloscope leaves them at both ends. */
interface Unfilled {
  first: number;
  last: number;
  /** The first column that has no value. */
  name: string;
}

interface RowOptions {
  run?: number;
  onBlank?: () => void;
}

/** A choice's index, from its name or from a whole number in any notation. */
function choiceOf(name: string, choices: readonly string[], cell: string): number {
  // A leading apostrophe is how a name that looks like a formula is kept as text.
  const text = cell.toLowerCase();
  const named = choices.findIndex(
    (choice) => text === choice.toLowerCase() || text === `'${choice.toLowerCase()}`,
  );
  if (named >= 0) return named;
  const index = /^\+?\d+([.,]\d*)?(e[-+]?\d+)?$/.test(text) ? Number(text.replace(",", ".")) : Number.NaN;
  if (Number.isInteger(index) && index < choices.length) return index;
  throw new InputError(
    `${name} must be one of ${choices.join(", ")}, or its index from 0, not ${shown(cell)}`,
  );
}

/** Takes the lines of a table's data one by one, and gives the values of those that are rows. */
export class RowReader {
  readonly #header: Header;
  readonly #numbers: NumberReader;
  readonly #options: RowOptions;
  readonly #picked: CellColumn[];
  readonly #values: number[] = [];
  #run = 0;
  #blankRows = 0;
  #before?: Unfilled;
  #after?: Unfilled;
  /** The rows of data so far. */
  count = 0;

  constructor(header: Header, numbers: NumberReader, options: RowOptions) {
    this.#header = header;
    this.#numbers = numbers;
    this.#options = options;
    this.#picked = header.columns.filter((column) => "index" in column);
  }

  /** The row's values, in an array that the next row reuses; undefined if the line holds no data. */
  read(cells: readonly string[], line: number): number[] | undefined {
    const { columns, names, width, delimiter } = this.#header;
    const { run, onBlank } = this.#options;
    const opening = cells[0]?.charAt(0);
    if (!(opening >= "0" && opening <= "9") && this.#isNoRow(cells)) return undefined;
    if (run !== undefined && Math.max(1, this.#run) !== run) return undefined;
    if (
      (cells.length > width && cells.slice(width).some(Boolean)) ||
      (delimiter === " " && cells.length < width)
    ) {
      const hint = delimiter === "," ? "; with decimal commas, separate the cells by semicolons" : "";
      throw new InputError(
        `the row has ${cells.length} cells and the ${names.length > 0 ? "header" : "first row"} ${width}${hint}`,
      );
    }
    const blank = this.#picked.find(({ index }) => !cells[index]);
    if (blank) {
      const fresh = { first: line, last: line, name: blank.name };
      if (this.count === 0) this.#before = { ...(this.#before ?? fresh), last: line };
      else this.#after = { ...(this.#after ?? fresh), last: line };
      this.#blankRows++;
      onBlank?.();
      return undefined;
    }
    if (this.#after)
      throw new LineError(this.#after.first, `there is a gap: ${this.#after.name} has no value`);
    for (let i = 0; i < columns.length; i++) {
      const column = columns[i];
      this.#values[i] =
        "index" in column
          ? this.#valueOf(column, cells[column.index])
          : column.start + (this.#blankRows + this.count) * column.increment;
    }
    this.count++;
    return this.#values;
  }

  /** Throws if the file gave nothing. Returns notes on the lines that were left out. */
  finish(): string[] {
    if (this.count > 0)
      return [this.#before, this.#after]
        .filter((lines) => lines !== undefined)
        .map(
          ({ first, last }) =>
            `left out ${first === last ? `line ${first}, which has` : `lines ${first} to ${last}, which have`} blank cells`,
        );
    const [{ run = 1 }, runs] = [this.#options, Math.max(1, this.#run)];
    if (run > runs) throw new InputError(`there is no run ${run}: the file has ${runs}`);
    const blank = this.#before
      ? `: from line ${this.#before.first} on, every row has a blank cell, first for ${this.#before.name}`
      : "";
    throw new InputError(`there are no rows of data below the header${blank}`);
  }

  /** Whether the line is empty, a comment, the start of a run, or the header again at the top of a page. */
  #isNoRow(cells: readonly string[]): boolean {
    if (/^-?\.?\d/.test(cells[0])) return false;
    if (cells.every((cell) => cell === "") || (isRule(cells) && !cells[1])) return true;
    // A row whose label starts with # is no comment.
    if (isComment(cells)) return !this.#picked.every(({ index }) => /^[-+]?[\d.]/.test(cells[index] ?? ""));
    if (!beginsRun(cells)) {
      const { names } = this.#header;
      return cells[0] === names[0] && names.every((name, i) => name === cells[i]);
    }
    this.#run++;
    if (this.#run === 1 || this.#options.run !== undefined) return true;
    const total = /\d+\/(\d+)\)/.exec(cells.join(" "))?.[1] ?? "several";
    throw new InputError(
      `the file holds ${total} runs ("Step Information"): pick one with --run 1, --run 2 and so on`,
    );
  }

  #valueOf({ name, unit, cellUnit, exponent, factor, choices }: CellColumn, cell: string): number {
    if (choices) return choiceOf(name, choices, cell);
    try {
      const value = this.#numbers.read(cell, cellUnit, exponent) * factor;
      if (unit === "Ω" || Math.abs(value) <= LIMITS.feature) return value;
      throw new InputError(
        `${cell} is not a finite number within ±${LIMITS.feature.toExponential()} ${unit}`,
      );
    } catch (error) {
      throw error instanceof InputError ? new InputError(`${name}: ${error.message}`) : error;
    }
  }
}
