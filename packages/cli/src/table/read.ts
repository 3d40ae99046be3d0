// The one reader of users' tables: scenarios, logged states and datasets.
import { InputError } from "@fcsmpc/expert";
import { suggest } from "@fcsmpc/expert/internal";
import { at } from "../io/errors.js";
import { streamText } from "../io/text.js";
import { type Column, findHeader, MOST_PREAMBLE, splitLine } from "./header.js";
import { NumberReader } from "./numbers.js";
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

const MOST_ROWS = 20_000_000;

/** Splits "a=x,b=V(p,q)" at the commas that come before a name and its equals sign. */
export function chosenColumns(text: string | undefined, wanted: readonly Column[]): Map<string, string> {
  const names = wanted.map(({ name }) => name);
  const pairs = (text?.split(/,(?=\s*\w+\s*=)/) ?? []).map((pair): [string, string] => {
    const [, key, value] = /^\s*(\w+)\s*=\s*(\S.*)$/.exec(pair.trim()) ?? [];
    if (!key)
      throw new InputError(`--columns takes NAME=COLUMN pairs, as in "vin=CH1,io=CH2", not "${pair}"`);
    const name = names.find((each) => each.toLowerCase() === key.toLowerCase());
    if (!name) throw new InputError(`--columns names an unknown "${key}": ${suggest(key, names)}`);
    return [name, value];
  });
  return new Map(pairs);
}

/** The same text with every line ended by \n. */
async function* withPlainLines(pieces: AsyncIterable<string>): AsyncGenerator<string> {
  let afterReturn = false;
  for await (const piece of pieces) {
    yield (afterReturn ? piece.replace(/^\n/, "") : piece).replace(/\r\r?\n?/g, "\n");
    afterReturn = piece.endsWith("\r");
  }
}

/**
 * Streams a table's rows, in SI units. `begin` gets the names of the wanted columns that the file has,
 * and returns what takes each row's values in that order. Errors name the file and the line.
 */
export function readTable(
  path: string,
  wanted: readonly Column[],
  options: TableOptions,
  begin: (names: string[]) => (values: readonly number[]) => void,
): Promise<void> {
  const chosen = chosenColumns(options.columns, wanted);
  const label = path === "-" ? "stdin" : path;
  return at(label, async () => {
    const pieces = withPlainLines(streamText(path));
    const lines = String((await pieces.next()).value).split("\n");
    if (lines.every((line) => line.trim() === "")) throw new InputError("the file is empty");
    const header = findHeader(lines.slice(0, MOST_PREAMBLE), wanted, chosen);
    const { delimiter, columns } = header;
    const body = lines.slice(header.line);
    const samples = body
      .slice(0, MOST_PREAMBLE)
      .flatMap((line) =>
        splitLine(line, delimiter).filter((_, i) => columns.some(({ index }) => index === i)),
      );
    const mark = options.decimal && ({ point: ".", comma: "," } as const)[options.decimal];
    const rows = new RowReader(header, new NumberReader(delimiter, samples, mark), options.run);
    const onRow = await at(`line ${header.line}`, () => begin(columns.map(({ name }) => name)));

    await readRecords(body.join("\n"), pieces, delimiter, header.line + 1, (cells, line) => {
      const values = rows.read(cells, line);
      if (rows.count > MOST_ROWS) throw new InputError(`a table may have at most ${MOST_ROWS} rows`);
      if (values) onRow(values);
    }).finally(() => pieces.return(undefined));
    rows.finish();
    const { count, first, last } = rows.unfilled;
    if (count > 0)
      options.onNote?.(
        `${label}: left out ${count === 1 ? `line ${first}, which has` : `lines ${first} to ${last}, which have`} blank cells`,
      );
  });
}
