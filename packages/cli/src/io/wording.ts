import type { ExpertSettings } from "@fcsmpc/expert";

const UNITS = [
  ["years", 365 * 86_400, 2],
  ["days", 86_400, 2],
  ["h", 3600, 2],
  ["min", 60, 1.5],
] as const;

/** A time to two digits, in the largest unit of which it is well over one. */
export function roughly(seconds: number): string {
  const [unit, size] = UNITS.find(([, size, least]) => seconds >= least * size) ?? ["s", 1];
  return `${Number(Math.max(1, Math.round(seconds / size)).toPrecision(2))} ${unit}`;
}

/** An argument as the user must type it into this system's shell. */
export function shellWord(text: string): string {
  if (process.platform === "win32") return /^[\w.:/\\-]+$/.test(text) ? text : `"${text}"`;
  return /^[\w.:/,+@%-]+$/.test(text) ? text : `'${text.replaceAll("'", "'\\''")}'`;
}

export const describeSearch = ({ horizon, search, beamWidth }: ExpertSettings): string =>
  `horizon N = ${horizon}, ${search === "exact" ? "exact search" : `beam width K = ${beamWidth}`}`;
