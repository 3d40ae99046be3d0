// From a netlist's text to its statements: comments go, and continuation lines join.
import { InputError } from "@fcsmpc/core-as";

export interface Statement {
  /** Where it starts, from 1. */
  line: number;
  text: string;
  /** Of a line that opens a block: the statements in it. */
  body?: Statement[];
}

const MOST_CHARACTERS = 2_000_000;

/** The commands that open a block which is no part of the circuit, and those that end it. */
const BLOCKS = new Map([
  [".subckt", ".ends"],
  [".control", ".endc"],
]);

export const faultAt = ({ line }: { line: number }, cause: string): InputError =>
  new InputError(`line ${line}: ${cause}`);

/** For a value that is an error only if its element turns out to be in the power stage. */
export function unlessRefused<T>(read: () => T): T | undefined {
  try {
    return read();
  } catch (error) {
    if (error instanceof InputError) return undefined;
    throw error;
  }
}

/** The first word, in small letters. */
export const keywordOf = ({ text }: Statement): string => text.split(/\s/, 1)[0].toLowerCase();

function joinedLines(text: string): Statement[] {
  const statements: Statement[] = [];
  for (const [index, written] of text.split(/\r\n?|\n/).entries()) {
    // LTspice starts a comment with a semicolon, and ngspice also with $ or //.
    const code = written.replace(/(;|\/\/|(^|\s)\$(\s|$)|^\$).*/s, "").trim();
    const last = statements.at(-1);
    if (code === "" || code.startsWith("*")) continue;
    if (code.startsWith("+") && last) last.text += ` ${code.slice(1)}`;
    else statements.push({ line: index + 1, text: code });
  }
  // A model's closing bracket may lack its +. ngspice skips that line, and brackets mean nothing in a model.
  return statements.filter(
    ({ text }, i) => !(text === ")" && i > 0 && keywordOf(statements[i - 1]) === ".model"),
  );
}

export function statementsOf(text: string): Statement[] {
  if (text.length > MOST_CHARACTERS)
    throw new InputError(`a netlist may have at most ${MOST_CHARACTERS / 1e6} million characters`);
  if (/^\W*Version \d[\d.]*\s+SHEET /.test(text))
    throw new InputError('this is an LTspice schematic: save its netlist, from "View > SPICE Netlist"');
  const [kept, open]: Statement[][] = [[], []];
  for (const statement of joinedLines(text)) {
    const [keyword, block] = [keywordOf(statement), open.at(-1)];
    if (!block && keyword === ".end") break;
    if (block && keyword === BLOCKS.get(keywordOf(block))) open.pop();
    else (block?.body ?? kept).push(statement);
    if (BLOCKS.has(keyword)) open.push(Object.assign(statement, { body: [] }));
  }
  for (const block of open)
    throw faultAt(block, `${keywordOf(block)} has no ${BLOCKS.get(keywordOf(block))}`);
  return kept;
}
