// The two matrix products of training. Both work on tiles: a row a unit, a lane a sample.
// Each keeps a block of 4 × 2 sums in registers, so that six loads feed eight multiply-adds.
import { VECTOR, laneSums, madd, relu } from "../lanes";

/** Samples in a tile. */
export const TILE: i32 = 64;
/** Bytes in a row of a tile. */
export const ROW: usize = 256;

export const enum Finish {
  Linear,
  Relu,
  /** Zero where the value being overwritten is zero: the derivative of ReLU. */
  Gate,
}

@inline function write(target: usize, sum: v128, finish: Finish): void {
  if (finish == Finish.Relu) sum = relu(sum);
  if (finish == Finish.Gate) sum = v128.andnot(sum, i32x4.eq(v128.load(target), i32x4.splat(0)));
  v128.store(target, sum);
}

/** Four rows of out[r] = Σ weights[r·rowStep + k·inputStep]·input[k]. The steps are in bytes. */
@inline export function mixRows(
  weights: usize, rowStep: usize, inputStep: usize, input: usize, inputs: i32, out: usize, finish: Finish,
): void {
  for (let column: usize = 0; column < ROW; column += 2 * VECTOR) {
    let a0 = f32x4.splat(0), a1 = a0, b0 = a0, b1 = a0, c0 = a0, c1 = a0, d0 = a0, d1 = a0;
    let x = input + column, w = weights;
    const end = x + <usize>inputs * ROW;
    do {
      const x0 = v128.load(x), x1 = v128.load(x, VECTOR);
      const a = v128.load32_splat(w);
      a0 = madd(a0, a, x0); a1 = madd(a1, a, x1);
      const b = v128.load32_splat(w + rowStep);
      b0 = madd(b0, b, x0); b1 = madd(b1, b, x1);
      const c = v128.load32_splat(w + 2 * rowStep);
      c0 = madd(c0, c, x0); c1 = madd(c1, c, x1);
      const d = v128.load32_splat(w + 3 * rowStep);
      d0 = madd(d0, d, x0); d1 = madd(d1, d, x1);
      x += ROW;
      w += inputStep;
    } while (x < end);
    const y = out + column;
    write(y, a0, finish); write(y + VECTOR, a1, finish);
    write(y + ROW, b0, finish); write(y + ROW + VECTOR, b1, finish);
    write(y + 2 * ROW, c0, finish); write(y + 2 * ROW + VECTOR, c1, finish);
    write(y + 3 * ROW, d0, finish); write(y + 3 * ROW + VECTOR, d1, finish);
  }
}

/** gradient[k][r] += input[k]·delta[r], summed over the samples, for four r and an even count of k. */
export function addGradient(input: usize, inputs: i32, delta: usize, gradient: usize, inputStep: usize): void {
  for (let k = 0; k < inputs; k += 2, input += 2 * ROW, gradient += 2 * inputStep) {
    let a0 = f32x4.splat(0), a1 = a0, b0 = a0, b1 = a0, c0 = a0, c1 = a0, d0 = a0, d1 = a0;
    let x = input, e = delta;
    do {
      const x0 = v128.load(x), x1 = v128.load(x, ROW);
      const a = v128.load(e);
      a0 = madd(a0, a, x0); a1 = madd(a1, a, x1);
      const b = v128.load(e, ROW);
      b0 = madd(b0, b, x0); b1 = madd(b1, b, x1);
      const c = v128.load(e, 2 * ROW);
      c0 = madd(c0, c, x0); c1 = madd(c1, c, x1);
      const d = v128.load(e, 3 * ROW);
      d0 = madd(d0, d, x0); d1 = madd(d1, d, x1);
      x += VECTOR;
      e += VECTOR;
    } while (x < input + ROW);
    v128.store(gradient, f32x4.add(v128.load(gradient), laneSums(a0, b0, c0, d0)));
    v128.store(gradient + inputStep, f32x4.add(v128.load(gradient + inputStep), laneSums(a1, b1, c1, d1)));
  }
}
