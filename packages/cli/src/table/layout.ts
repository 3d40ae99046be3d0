// The first step in reading a table: where its numbers are, whatever the text around them says.
import { knownUnit } from "./heading.js";
import { splitRecord } from "./records.js";

const DELIMITERS = ["\t", ";", ",", "|", " "];
/** The most lines of titles and instrument settings above a header. */
export const MOST_PREAMBLE = 200;
/** The lines that are looked at: the longest preamble, and as many rows. */
const HEAD_LINES = 2 * MOST_PREAMBLE;

export interface Row {
  /** From 1. */
  line: number;
  text: string;
  cells: string[];
  /** The cells as a header means them: without a comment's mark, and joined where the delimiter cut a name. */
  names: string[];
}

/** The head of a file, as one delimiter cuts it. */
export interface Layout {
  delimiter: string;
  /** Those that are not empty. */
  rows: Row[];
  /** The index of the first row that has the form of the data; the count of rows if there is none. */
  first: number;
  /** The indices of the columns of numbers. */
  numeric: number[];
  /** The share of numbers among the data's cells, which is low if the delimiter is wrong. */
  fit: number;
}

const NUMBER =
  /^[-+−]?(?:[.,]?\d(?:[.,'’ \u00a0\u202f]?\d)*\.?(?:e[-+−]?\d+)?\s?\p{L}{0,7}|inf(?:inity)?|∞)$/iu;
/** What programs write where a number is missing. */
const NO_NUMBER = /^(?:[-+]?nan|n\/?a|null|none|#\p{L}[\p{L}/0]*[!?]?)$/iu;

export const isNumber = (cell = ""): boolean => NUMBER.test(cell.slice(0, 100));
export const isWord = (cell = ""): boolean =>
  /^[^\p{L}\d]*\p{L}/u.test(cell) && !isNumber(cell) && !NO_NUMBER.test(cell);
/** A spreadsheet's error values, such as #N/A, are no comments. */
export const isComment = (cells: readonly string[]): boolean => /^#(\s|$)/.test(cells[0]);
/** A line that is drawn under or over a header. */
export const isRule = (cells: readonly string[]): boolean => /^[-=_+:]{3,}$/.test(cells.join(""));
/** LTspice's line above each run. */
export const beginsRun = (cells: readonly string[]): boolean =>
  /^Step( Information|$)/.test(cells[0]) && cells.join(" ").startsWith("Step Information");
/** The count of cells, without the blank ones at the end. */
export const widthOf = (cells: readonly string[] = []): number => cells.findLastIndex(Boolean) + 1;

/** Joins the names again that the delimiter cut, such as V(a,b), `t [ms]` or `t in ms`. */
function namesIn(text: string, delimiter: string, split = splitRecord(text, delimiter)): string[] {
  const cells = (/^[#%]/.test(text) ? splitRecord(text.replace(/^. */, ""), delimiter) : split) ?? [text];
  if (cells.every((cell) => cell === "-" || knownUnit(cell))) return cells;
  const names: string[] = [];
  for (const cell of cells) {
    const last = names.at(-1);
    const continues =
      last !== undefined && (/\([^)]*$/.test(last.slice(-200)) || (delimiter === " " && /^[[(]/.test(cell)));
    names.push(continues ? names.pop() + delimiter + cell : cell.replace(/\s*\n\s*/g, " "));
  }
  return names;
}

function rowsOf(lines: readonly string[], delimiter: string): Row[] {
  const rows: Row[] = [];
  for (let i = 0; i < lines.length; i++) {
    const line = i + 1;
    let text = lines[i];
    let cells = splitRecord(text, delimiter);
    if (!cells) {
      // A quoted cell may go on in the next lines. If it does not, the quote is a stray one in a title.
      const end = lines.findIndex((next, j) => j > i && next.split('"').length % 2 === 0);
      const whole = lines.slice(i, end + 1).join("\n");
      cells = end > i ? splitRecord(whole, delimiter) : undefined;
      if (cells) [text, i] = [whole, end];
    }
    cells ??= [text];
    if (cells.some(Boolean)) rows.push({ line, text, cells, names: namesIn(text, delimiter, cells) });
  }
  return rows;
}

/** Some programs separate the names by spaces and the numbers by tabs, or the names by commas and the numbers by spaces. */
function cutByAnother(above: readonly Row[], width: number): void {
  if (above.some(({ names }) => widthOf(names) >= width && !names.some((name) => /[,;]$/.test(name)))) return;
  for (const row of above)
    row.names =
      DELIMITERS.map((other) => namesIn(row.text, other)).find((names) => widthOf(names) === width) ??
      row.names;
}

function layoutOf(lines: readonly string[], delimiter: string): Layout {
  const rows = rowsOf(lines, delimiter);
  const mayBeData = ({ cells }: Row): boolean => !isComment(cells) && !beginsRun(cells);
  // Titles and settings come first, so the last row of numbers shows the form of the data.
  const model = rows.findLast((row) => mayBeData(row) && row.cells.filter(isNumber).length > 1)?.cells;
  if (!model) {
    const first = rows.findIndex(({ cells }) => isNumber(cells[0]));
    return { delimiter, rows, first: first < 0 ? rows.length : first, numeric: [0], fit: 0 };
  }
  const numeric = [...model.keys()].filter((index) => isNumber(model[index]));
  const first = rows.findIndex(
    (row) =>
      mayBeData(row) &&
      numeric.every((index) => isNumber(row.cells[index])) &&
      (isWord(model[0]) || !isWord(row.cells[0])),
  );
  const fit = numeric.length / model.filter(Boolean).length;
  if (fit > 0.5) cutByAnother(rows.slice(0, first), widthOf(rows[first].cells));
  return { delimiter, rows, first, numeric, fit };
}

/** One layout for each delimiter that the file may have. */
export function layoutsOf(lines: readonly string[]): Layout[] {
  const head = lines.slice(0, HEAD_LINES);
  const used = DELIMITERS.filter((each) => each === "," || head.some((line) => line.includes(each)));
  return used.map((delimiter) => layoutOf(head, delimiter));
}
