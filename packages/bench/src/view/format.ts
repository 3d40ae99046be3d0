import { figure } from "@fcsmpc/expert/internal";
import type { Spread } from "../timing/race.js";

export { figure };

export const withUnit = (label: string, unit: string): string => (unit ? `${label} (${unit})` : label);

export interface Table {
  title: string;
  note?: string;
  head: string[];
  rows: string[][];
}

/** A time in ns, in the unit that suits it. */
export function duration(ns: number): string {
  const [scale, unit] = ns < 999.5 ? [1, "ns"] : ns < 999.5e3 ? [1e3, "µs"] : [1e6, "ms"];
  return `${figure(ns / scale, 3)} ${unit}`;
}

/** A median, then half the range between its quartiles as a share of it. */
export function spread(value: Spread | undefined, show: (median: number) => string): string {
  return value
    ? `${show(value.median)} ±${Math.round((50 * (value.high - value.low)) / Math.abs(value.median))}%`
    : "";
}

export const times = (ratio: number): string => `${figure(ratio, 3)}×`;

/** For each column, whether it holds numbers, which are aligned to the right. */
export const numericColumns = ({ head, rows }: Table): boolean[] =>
  head.map(
    (_, column) =>
      column > 0 &&
      rows.some((row) => /^[-+]?\d/.test(row[column])) &&
      !rows.some((row) => row[column]?.includes("; ")),
  );
