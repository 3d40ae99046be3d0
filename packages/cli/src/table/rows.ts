import { InputError } from "@fcsmpc/expert";
import { LIMITS } from "@fcsmpc/expert/internal";
import { exponentOf, type FoundColumn, type Header } from "./header.js";
import { type NumberReader, shown } from "./numbers.js";

/** Takes the lines below a header one by one, and gives the values of those that are data. */
export class RowReader {
  readonly #header: Header;
  readonly #numbers: NumberReader;
  readonly #wantedRun?: number;
  readonly #values: number[] = [];
  #run = 0;
  #mayBeUnits = true;
  /** The rows of data so far. */
  count = 0;
  /** The lines at the start whose cells are partly blank, as an oscilloscope leaves them. */
  readonly unfilled = { count: 0, first: 0, last: 0 };

  constructor(header: Header, numbers: NumberReader, run?: number) {
    this.#header = header;
    this.#numbers = numbers;
    this.#wantedRun = run;
  }

  /** The row's values, in an array that the next row reuses; undefined if the line holds no data. */
  read(cells: readonly string[], line: number): number[] | undefined {
    const { columns, width, delimiter } = this.#header;
    if (cells.every((cell) => cell === "") || this.#isComment(cells)) return undefined;
    if (/^Step( Information|$)/.test(cells[0]) && cells.join(" ").startsWith("Step Information"))
      return this.#beginRun(cells.join(" "));
    if (this.#wantedRun !== undefined && Math.max(1, this.#run) !== this.#wantedRun) return undefined;
    if (this.#mayBeUnits && this.#takeUnits(cells)) return undefined;
    if (
      (cells.length > width && cells.slice(width).some(Boolean)) ||
      (delimiter === " " && cells.length < width)
    ) {
      const hint = delimiter === "," ? "; with decimal commas, separate the cells by semicolons" : "";
      throw new InputError(`the row has ${cells.length} cells and the header ${width}${hint}`);
    }
    const blank = columns.find(({ index }) => !cells[index]);
    if (blank && this.count > 0) throw new InputError(`there is a gap: ${blank.name} has no value`);
    if (blank) {
      Object.assign(this.unfilled, {
        count: this.unfilled.count + 1,
        first: this.unfilled.first || line,
        last: line,
      });
      return undefined;
    }
    for (let i = 0; i < columns.length; i++)
      this.#values[i] = this.#valueOf(columns[i], cells[columns[i].index]);
    this.count++;
    return this.#values;
  }

  /** Throws if the file gave nothing. */
  finish(): void {
    if (this.count > 0) return;
    const runs = Math.max(1, this.#run);
    if ((this.#wantedRun ?? 1) > runs)
      throw new InputError(`there is no run ${this.#wantedRun}: the file has ${runs}`);
    const blank =
      this.unfilled.count > 0 ? `: from line ${this.unfilled.first} on, every row has a blank cell` : "";
    throw new InputError(`there are no rows of data below the header${blank}`);
  }

  /** A spreadsheet's error values, such as #N/A, are no comments; nor is a row whose label starts with #. */
  #isComment(cells: readonly string[]): boolean {
    return (
      /^#(\s|$)/.test(cells[0]) &&
      !this.#header.columns.every(({ index }) => /^[-+]?[\d.]/.test(cells[index] ?? ""))
    );
  }

  #beginRun(text: string): undefined {
    this.#run++;
    if (this.#run > 1 && this.#wantedRun === undefined) {
      const total = /\d+\/(\d+)\)/.exec(text)?.[1] ?? "several";
      throw new InputError(
        `the file holds ${total} runs ("Step Information"): pick one with --run 1, --run 2 and so on`,
      );
    }
    return undefined;
  }

  #takeUnits(cells: readonly string[]): boolean {
    this.#mayBeUnits = false;
    const columns = this.#header.columns.filter(({ choices }) => !choices);
    if (!columns.every(({ index }) => /^([[(]?\p{L}|-?$)/u.test(cells[index] ?? ""))) return false;
    for (const column of columns.filter(
      ({ index, factor }) => !factor && cells[index] && cells[index] !== "-",
    )) {
      const exponent = exponentOf(column, cells[column.index]);
      if (exponent !== (column.exponent ?? exponent))
        throw new InputError(`the header gives ${column.name} another unit`);
      column.exponent = exponent;
    }
    return true;
  }

  #valueOf({ name, unit, exponent = 0, factor = 1, negated, choices }: FoundColumn, cell: string): number {
    if (choices) {
      // A leading apostrophe is how a name that looks like a formula is kept as text.
      const index = choices.findIndex((choice) =>
        [choice, `'${choice}`].some((form) => form.toLowerCase() === cell.toLowerCase()),
      );
      if (index >= 0) return index;
      if (/^\d+([.,]0*)?$/.test(cell) && Number.parseInt(cell, 10) < choices.length)
        return Number.parseInt(cell, 10);
      throw new InputError(
        `${name} must be one of ${choices.join(", ")}, or its index from 0, not ${shown(cell)}`,
      );
    }
    try {
      const value = this.#numbers.read(cell, unit, exponent) * (negated ? -factor : factor);
      if (unit === "Ω" || Math.abs(value) <= LIMITS.feature) return value;
      throw new InputError(
        `${cell} is not a finite number within ±${LIMITS.feature.toExponential()} ${unit}`,
      );
    } catch (error) {
      throw error instanceof InputError ? new InputError(`${name}: ${error.message}`) : error;
    }
  }
}
