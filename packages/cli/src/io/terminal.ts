import { numericColumns, type Table } from "@fcsmpc/bench/view";
import type { Watch } from "@fcsmpc/learn";
import CliTable from "cli-table3";
import { tell } from "./link.js";
import { roughly } from "./wording.js";

const remark = (kind: string, text: string): void =>
  tell({ kind: "text", stream: "stderr", text: `${kind}: ${text}\n` });

export const note = (text: string): void => remark("note", text);
export const warn = (text: string): void => remark("warning", text);
export const print = (text: string): void => tell({ kind: "text", stream: "stdout", text });

/** Reports an error that lets the command finish, but not succeed. */
export function fail(text: string, exitCode: number): void {
  remark("error", text);
  process.exitCode = exitCode;
}

/** Prints warnings, and returns them for the results that must carry them too. */
export function announce(warnings: string[]): string[] {
  warnings.forEach(warn);
  return warnings;
}

export const wrapped = (text = ""): string => text.replace(/(.{1,100})(?: |$)/g, "$1\n");

const LINES =
  "top top-mid top-left top-right bottom bottom-mid bottom-left bottom-right left left-mid mid mid-mid right right-mid";

export function printTable(content: Table): void {
  const { title, head, rows, note: footnote } = content;
  const table = new CliTable({
    head,
    colAligns: numericColumns(content).map((isNumeric) => (isNumeric ? "right" : "left")),
    chars: { ...Object.fromEntries(LINES.split(" ").map((line) => [line, ""])), middle: "  " },
    style: { head: [], border: [], compact: true, "padding-left": 0, "padding-right": 0 },
  });
  table.push(...rows);
  print(`\n${title}\n${table.toString().replace(/ +$/gm, "")}\n${wrapped(footnote)}`);
}

/** A job of this many seconds is announced. */
const LONG_SECONDS = 60;

/** A forecast is measured again at most this often, and starts no repeat after this many ms. */
const REPEATS = { most: 3, ms: 3000 };

/**
 * The least of a few measurements of a job's seconds, if it seems long. Code that is not yet optimized, and workers
 * that are starting up, make the first one several times too long.
 */
export async function confirmed(measure: () => number | Promise<number>): Promise<number> {
  const deadline = performance.now() + REPEATS.ms;
  let seconds = await measure();
  for (let i = 0; i < REPEATS.most && seconds >= LONG_SECONDS && performance.now() < deadline; i++)
    seconds = Math.min(seconds, await measure());
  return seconds;
}

/** Says how long the work will take, if that is long. */
export function forecast(seconds: number, lead = "this will take about"): void {
  if (seconds >= LONG_SECONDS) note(`${lead} ${roughly(seconds)}, by a quick measurement. Ctrl-C stops it`);
}

/** Runs a long job with progress on stderr. `seconds` is how long it is expected to take. */
export async function watched<T>(
  job: (watch: Required<Watch>) => Promise<T>,
  seconds = 0,
  lead?: string,
): Promise<T> {
  forecast(seconds, lead);
  tell({ kind: "jobStarts", seconds });
  try {
    return await job({
      onProgress: (progress) => tell({ kind: "progress", progress }),
      // Nothing aborts it: the supervisor stops the whole thread.
      signal: new AbortController().signal,
    });
  } finally {
    tell({ kind: "jobEnds" });
  }
}
