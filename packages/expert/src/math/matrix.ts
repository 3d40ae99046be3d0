// Square matrices, as lists of rows.

export type Matrix = readonly (readonly number[])[];

export const identity = (size: number): number[][] =>
  Array.from({ length: size }, (_, i) => Array.from({ length: size }, (_, j) => Number(i === j)));

export const transposed = (a: Matrix): number[][] => a.map((_, i) => a.map((row) => row[i]));

export const product = (a: Matrix, b: Matrix): number[][] =>
  a.map((row) => {
    const sums = row.map(() => 0);
    for (let k = 0; k < row.length; k++) {
      // Most of a circuit's coefficients are zero.
      for (let j = 0, value = row[k]; value !== 0 && j < row.length; j++) sums[j] += value * b[k][j];
    }
    return sums;
  });

/** share·a + b */
export const combined = (share: number, a: Matrix, b: Matrix): number[][] =>
  a.map((row, i) => row.map((value, j) => share * value + b[i][j]));

/** The 2²⁶th root of a power's norm is within 10⁻⁷ of the radius, even if that norm is a thousand times too large. */
const SQUARINGS = 26;

/** The largest magnitude of an eigenvalue, by Gelfand's formula. It takes only square roots, which round alike everywhere. */
export function spectralRadius(matrix: Matrix): number {
  const n = matrix.length;
  let [power, square] = [Float64Array.from(matrix.flat()), new Float64Array(n * n)];
  const norms: number[] = [];
  for (let scale = 1; norms.length < SQUARINGS; [power, square] = [square, power]) {
    let norm = 0;
    for (let i = 0; i < n; i++)
      for (let j = 0; j < n; j++) {
        let sum = 0;
        for (let k = 0; k < n; k++) sum += power[i * n + k] * power[k * n + j];
        square[i * n + j] = sum * scale;
        norm = Math.max(norm, Math.abs(sum * scale));
      }
    if (norm === 0) return 0;
    norms.push(norm);
    scale = 1 / (norm * norm);
  }
  return norms.reduceRight((root, norm) => Math.sqrt(norm * root), 1);
}
