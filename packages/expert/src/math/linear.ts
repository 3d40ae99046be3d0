// Sums, and systems of linear equations.

export const sum = (values: readonly number[]): number => values.reduce((total, value) => total + value, 0);
export const mean = (values: readonly number[]): number => sum(values) / values.length;

/** What an elimination needs of its numbers, which may be real or complex. */
export interface Arithmetic<T> {
  size(value: T): number;
  over(a: T, b: T): T;
  /** a − factor·b */
  less(a: T, factor: T, b: T): T;
}

/** Solves [A | B] by Gauss and Jordan with partial pivoting. Returns A⁻¹B, or nothing if A is singular. */
export function solveIn<T>(
  { size, over, less }: Arithmetic<T>,
  system: readonly (readonly T[])[],
): T[][] | undefined {
  const rows = system.map((row) => [...row]);
  for (const k of rows.keys()) {
    const best = rows.reduce((at, row, i) => (i > k && size(row[k]) > size(rows[at][k]) ? i : at), k);
    if (!(size(rows[best][k]) > 0)) return undefined;
    const pivot = rows[best].map((value, _, row) => over(value, row[k]));
    [rows[best], rows[k]] = [rows[k], pivot];
    for (const row of rows) {
      const factor = row[k];
      if (row !== pivot && size(factor) !== 0)
        for (let j = k; j < row.length; j++) row[j] = less(row[j], factor, pivot[j]);
    }
  }
  return rows.map((row) => row.slice(rows.length));
}

const REAL: Arithmetic<number> = {
  size: Math.abs,
  over: (a, b) => a / b,
  less: (a, factor, b) => a - factor * b,
};

/** The same in real numbers. The solution of a singular system is NaN. */
export const solve = (system: readonly (readonly number[])[]): number[][] =>
  solveIn(REAL, system) ?? system.map((row) => row.slice(system.length).fill(Number.NaN));
