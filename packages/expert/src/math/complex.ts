import type { Arithmetic } from "./linear.js";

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

export const COMPLEX: Arithmetic<Complex> = {
  size: magnitude,
  over,
  less: (a, factor, b) => plus(a, negated(times(factor, b))),
};
