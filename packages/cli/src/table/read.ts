// The one reader of users' tables: scenarios, logged states and datasets.
import { InputError } from "@fcsmpc/expert";
import { at } from "../io/errors.js";
import { streamText } from "../io/text.js";
import { findHeader, type Header } from "./header.js";
import { NumberReader } from "./numbers.js";
import { type Column, chosenColumns } from "./picks.js";
import { readRecords } from "./records.js";
import { RowReader } from "./rows.js";

export interface TableOptions {
  /** As in "vin=V(a,b),io=#3". */
  columns?: string;
  decimal?: "point" | "comma";
  /** Which of an LTspice file's runs to read, from 1. */
  run?: number;
  /** Hears of whatever is left out or moved. */
  onNote?: (text: string) => void;
}

export interface ReadOptions extends TableOptions {
  /** Hears of each row that is left out for its blank cells, in its turn. */
  onBlank?: () => void;
}

const MOST_ROWS = 20_000_000;

/** The same text with every line ended by \n. */
async function* withPlainLines(pieces: AsyncIterable<string>): AsyncGenerator<string> {
  let afterReturn = false;
  for await (const piece of pieces) {
    yield (afterReturn ? piece.replace(/^\n/, "") : piece).replace(/\r\r?\n?/g, "\n");
    afterReturn = piece.endsWith("\r");
  }
}

/**
 * Streams a table's rows, in SI units. `begin` gets the names of the wanted columns that the table gives,
 * and returns what takes each row's values in that order. Errors name the file and the line.
 */
export function readTable(
  path: string,
  wanted: readonly Column[],
  options: ReadOptions,
  begin: (names: string[], header: Header) => (values: readonly number[]) => void,
): Promise<void> {
  const chosen = chosenColumns(options.columns, wanted);
  const label = path === "-" ? "stdin" : path;
  const note = (text: string): void => options.onNote?.(`${label}: ${text}`);
  const pieces = withPlainLines(streamText(path));
  return at(label, async () => {
    const lines = String((await pieces.next()).value).split("\n");
    if (lines.every((line) => line.trim() === "")) throw new InputError("the file is empty");
    const header = findHeader(lines, wanted, chosen);
    const { delimiter, columns, dataLine, samples } = header;
    const mark = options.decimal && ({ point: ".", comma: "," } as const)[options.decimal];
    const rows = new RowReader(header, new NumberReader(delimiter, samples, mark), options);
    const names = columns.map(({ name }) => name);
    const onRow = await at(`line ${header.line}`, () => begin(names, header));
    header.notes.forEach(note);

    await readRecords(lines.slice(dataLine - 1).join("\n"), pieces, delimiter, dataLine, (cells, line) => {
      const values = rows.read(cells, line);
      if (rows.count > MOST_ROWS) throw new InputError(`a table may have at most ${MOST_ROWS} rows`);
      if (values) onRow(values);
    });
    rows.finish().forEach(note);
  }).finally(() => pieces.return(undefined));
}
