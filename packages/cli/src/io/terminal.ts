import type { Table } from "@fcsmpc/bench/internal";
import type { Progress, Watch } from "@fcsmpc/learn";
import { SingleBar } from "cli-progress";
import CliTable from "cli-table3";

export const note = (text: string): void => void process.stderr.write(`note: ${text}\n`);
export const warn = (text: string): void => void process.stderr.write(`warning: ${text}\n`);
export const print = (text: string): void => void process.stdout.write(text);

/** Prints warnings, and returns them for the results that must carry them too. */
export function announce(warnings: string[]): string[] {
  warnings.forEach(warn);
  return warnings;
}

export const wrapped = (text = ""): string => text.replace(/(.{1,100})(?: |$)/g, "$1\n");

const LINES =
  "top top-mid top-left top-right bottom bottom-mid bottom-left bottom-right left left-mid mid mid-mid right right-mid";

export function printTable({ title, head, rows, note: footnote }: Table): void {
  const isNumeric = (column: number): boolean =>
    column > 0 && rows.some((row) => /^[-+]?\d/.test(row[column]));
  const table = new CliTable({
    head,
    colAligns: head.map((_, column) => (isNumeric(column) ? "right" : "left")),
    chars: { ...Object.fromEntries(LINES.split(" ").map((line) => [line, ""])), middle: "  " },
    style: { head: [], border: [], compact: true, "padding-left": 0, "padding-right": 0 },
  });
  table.push(...rows);
  print(`\n${title}\n${table.toString().replace(/ +$/gm, "")}\n${wrapped(footnote)}`);
}

function timeLeft(started: number, fraction: number): string {
  const elapsed = (performance.now() - started) / 1000;
  if (elapsed < 2 || fraction <= 0 || fraction >= 1) return "";
  const left = (elapsed * (1 - fraction)) / fraction;
  return `, about ${left < 90 ? `${Math.ceil(left)} s` : `${Math.round(left / 60)} min`} left`;
}

/** Runs a long job with progress on stderr: a bar on a terminal, a line for each tenth elsewhere. Ctrl-C aborts it. */
export async function watched<T>(job: (watch: Required<Watch>) => Promise<T>): Promise<T> {
  const abort = new AbortController();
  // Only once: a second Ctrl-C ends the process at once.
  const stop = (): void => abort.abort();
  process.once("SIGINT", stop).once("SIGTERM", stop);
  const started = performance.now();
  const format = "{bar} {percentage}% {stage}";
  const bar = process.stderr.isTTY
    ? new SingleBar({
        format,
        barsize: 24,
        clearOnComplete: true,
        linewrap: true,
        barCompleteChar: "█",
        barIncompleteChar: "░",
      })
    : undefined;
  let tenth = -1;
  const onProgress = ({ stage, fraction }: Progress): void => {
    const text = stage + timeLeft(started, fraction);
    if (bar) bar.update(Math.floor(1000 * fraction), { stage: text });
    else if (Math.floor(10 * fraction) > tenth) {
      tenth = Math.floor(10 * fraction);
      process.stderr.write(`${String(Math.floor(100 * fraction)).padStart(3)}% ${text}\n`);
    }
  };
  bar?.start(1000, 0, { stage: "" });
  try {
    const result = await job({ onProgress, signal: abort.signal });
    abort.signal.throwIfAborted();
    return result;
  } finally {
    bar?.stop();
    process.off("SIGINT", stop).off("SIGTERM", stop);
  }
}
