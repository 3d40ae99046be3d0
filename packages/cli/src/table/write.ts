import type { Trace } from "@fcsmpc/expert";
import { stringify } from "csv-stringify/sync";

/** Lines of CSV. Text that a spreadsheet would run as a formula gets a leading apostrophe. */
export const csvLines = (rows: readonly (readonly (string | number | null | undefined)[])[]): string =>
  stringify(
    rows.map((row) => row.map((cell) => (typeof cell === "string" ? cell.replace(/^[-=+@]/, "'$&") : cell))),
  );

/** Each name as the last cell of a line. */
export const lineEnds = (names: readonly string[]): string[] => names.map((name) => csvLines([[name]]));

/** A piece of a trace as CSV, with the header if it is the first. Numbers keep every digit. */
export function traceLines(
  { period, firstStep, signals, modes, modeNames }: Trace,
  modeNumbers = false,
): string {
  const columns = Object.values(signals);
  const ends = lineEnds(modeNumbers ? modeNames.map((_, i) => String(i)) : modeNames);
  let text = firstStep === 0 ? csvLines([["t", ...Object.keys(signals), "mode"]]) : "";
  for (let row = 0; row < modes.length; row++) {
    text += `${Number(((firstStep + row) * period).toPrecision(13))},`;
    for (const column of columns) text += `${column[row]},`;
    text += ends[modes[row]];
  }
  return text;
}
