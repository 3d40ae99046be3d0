export type Complex = readonly [re: number, im: number];

export const ZERO: Complex = [0, 0];
export const plus = (a: Complex, b: Complex): Complex => [a[0] + b[0], a[1] + b[1]];
export const times = (a: Complex, b: Complex): Complex => [
  a[0] * b[0] - a[1] * b[1],
  a[0] * b[1] + a[1] * b[0],
];
export const negated = ([re, im]: Complex): Complex => [0 - re, 0 - im];
export const magnitude = ([re, im]: Complex): number => Math.sqrt(re * re + im * im);

export function over(a: Complex, [re, im]: Complex): Complex {
  if (im === 0) return [a[0] / re, a[1] / re];
  const square = re * re + im * im;
  return times(a, [re / square, -im / square]);
}

/** Solves a square system, whose rows end in their right-hand sides. Undefined if it is singular. */
export function solve(system: readonly (readonly Complex[])[]): Complex[] | undefined {
  const rows = system.map((row) => [...row]);
  for (let k = 0; k < rows.length; k++) {
    const pivot = rows.reduce(
      (best, row, i) => (i > k && magnitude(row[k]) > magnitude(rows[best][k]) ? i : best),
      k,
    );
    if (!(magnitude(rows[pivot][k]) > 0)) return undefined;
    [rows[k], rows[pivot]] = [rows[pivot], rows[k]];
    rows[k] = rows[k].map((value, _, row) => over(value, row[k]));
    for (const [i, row] of rows.entries())
      if (i !== k) rows[i] = row.map((value, j) => plus(value, negated(times(row[k], rows[k][j]))));
  }
  return rows.map((row) => row[rows.length]);
}
