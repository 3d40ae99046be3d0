// From text to the cells of each record.
import { pipeline } from "node:stream/promises";
import { InputError } from "@fcsmpc/expert";
import { CsvError, Parser } from "csv-parse";
import { parse } from "csv-parse/sync";
import { locate } from "../io/errors.js";

const MOST_LINE_CHARACTERS = 1_000_000;

type OnRecord = (cells: string[], line: number) => void;

/** An error that names its own line, which may be above the one that is being read. */
export class LineError extends InputError {
  constructor(line: number, fault: string) {
    super(`line ${line}: ${fault}`);
  }
}

const onLine = (line: number, error: unknown): unknown =>
  error instanceof LineError ? error : locate(`line ${line}`, error);

/** The cells of a record. Where spaces delimit, a run of them counts as one. */
const cellsOf = (record: string[], delimiter: string): string[] =>
  delimiter === " " ? record.filter((cell) => cell !== "") : record.map((cell) => cell.trim());

/** The cells of one record's text. Undefined if its quotes do not close. */
export function splitRecord(text: string, delimiter: string): string[] | undefined {
  if (!text.includes('"')) return cellsOf(text.split(delimiter), delimiter);
  try {
    const options = { delimiter, relax_quotes: !text.includes("\n"), trim: delimiter !== " " };
    return cellsOf(parse(text, options)[0] ?? [], delimiter);
  } catch {
    return undefined;
  }
}

/** Parses CSV in full, and hands each record over as it is found, while the line count is still that record's. */
async function parseRecords(
  text: string,
  rest: AsyncIterable<string>,
  delimiter: string,
  firstLine: number,
  onRecord: OnRecord,
): Promise<void> {
  const parser = new Parser({
    delimiter,
    record_delimiter: "\n",
    relax_column_count: true,
    relax_quotes: true,
    max_record_size: MOST_LINE_CHARACTERS,
  });
  let line = firstLine - 1;
  parser.push = (record: string[] | null): boolean => {
    if (record === null) return Parser.prototype.push.call(parser, null);
    line = firstLine + parser.info.lines - 1;
    try {
      if (!parser.destroyed) onRecord(cellsOf(record, delimiter), line);
    } catch (error) {
      parser.destroy(onLine(line, error) as Error);
    }
    return true;
  };
  try {
    await pipeline(async function* () {
      yield text;
      yield* rest;
    }, parser.resume());
  } catch (error) {
    throw error instanceof CsvError
      ? new InputError(`line ${line + 1}: a quote is never closed, or the line is too long`)
      : error;
  }
}

/**
 * Reads `start`, then `rest`. Errors name the line. Text with no quote in it needs no parser, and
 * splitting it reads a table over twice as fast, so the parser takes over only from the first quote or the last line.
 */
export async function readRecords(
  start: string,
  rest: AsyncGenerator<string>,
  delimiter: string,
  firstLine: number,
  onRecord: OnRecord,
): Promise<void> {
  let [text, line] = [start, firstLine];
  while (!text.includes('"') && text.length < MOST_LINE_CHARACTERS) {
    const lines = text.split("\n");
    text = lines.pop() as string;
    try {
      for (const each of lines) {
        onRecord(cellsOf(each.split(delimiter), delimiter), line);
        line++;
      }
    } catch (error) {
      throw onLine(line, error);
    }
    const piece = await rest.next();
    if (piece.done) break;
    text += piece.value;
  }
  await parseRecords(text, rest, delimiter, line, onRecord);
}
