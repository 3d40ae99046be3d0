import { VECTOR, laneSums, madd } from "../lanes";
import { ROW } from "./products";

const LN2: f32 = 0.6931471805599453;

@inline function horner(x: v128, constant: f32, rest: v128): v128 {
  return madd(f32x4.splat(constant), x, rest);
}

/** eˣ for x ≤ 0, as 2ⁿ times a Taylor series. It stops at e⁻³⁰, which keeps gradients from going subnormal. */
@inline function exp(x: v128): v128 {
  x = f32x4.pmax(x, f32x4.splat(-30));
  // Adding 1.5·2²³ rounds to a whole number, and leaves it in the low bits.
  const shift = f32x4.splat(12582912);
  const shifted = madd(shift, x, f32x4.splat(1 / LN2));
  const r = madd(x, f32x4.sub(shifted, shift), f32x4.splat(-LN2));
  const tail = horner(r, 1.0 / 6, horner(r, 1.0 / 24, horner(r, 1.0 / 120, f32x4.splat(1.0 / 720))));
  return i32x4.add(horner(r, 1, horner(r, 1, horner(r, 0.5, tail))), i32x4.shl(shifted, 23));
}

/** ln x for x ≥ 1, as n·ln 2 + 2·artanh((m − 1)/(m + 1)), with m between √½ and √2. */
@inline function log(x: v128): v128 {
  const n = i32x4.shr_s(i32x4.sub(x, f32x4.splat(<f32>Math.SQRT1_2)), 23);
  const m = i32x4.sub(x, i32x4.shl(n, 23));
  const s = f32x4.div(f32x4.sub(m, f32x4.splat(1)), f32x4.add(m, f32x4.splat(1))), s2 = f32x4.mul(s, s);
  const series = horner(s2, 2, horner(s2, 2.0 / 3, horner(s2, 2.0 / 5, f32x4.splat(2.0 / 7))));
  return madd(f32x4.mul(s, series), f32x4.convert_i32x4_s(n), f32x4.splat(LN2));
}

/** Returns a tile's weighted cross-entropy, summed, and replaces each logit by its derivative. */
export function crossEntropy(logits: usize, modes: i32, labels: usize, weights: usize): f32 {
  let loss = f32x4.splat(0);
  for (let column: usize = 0; column < ROW; column += VECTOR) {
    const first = logits + column, end = first + <usize>modes * ROW;
    const label = v128.load(labels + column), weight = v128.load(weights + column);
    let largest = v128.load(first);
    for (let z = first + ROW; z < end; z += ROW) largest = f32x4.pmax(largest, v128.load(z));
    let sum = f32x4.splat(0), chosen = sum;
    for (let z = first, mode: f32 = 0; z < end; z += ROW, mode++) {
      const logit = f32x4.sub(v128.load(z), largest), odds = exp(logit);
      chosen = v128.or(chosen, v128.and(logit, f32x4.eq(label, f32x4.splat(mode))));
      sum = f32x4.add(sum, odds);
      v128.store(z, odds);
    }
    const scale = f32x4.div(weight, sum);
    for (let z = first, mode: f32 = 0; z < end; z += ROW, mode++) {
      const target = v128.and(weight, f32x4.eq(label, f32x4.splat(mode)));
      v128.store(z, f32x4.sub(f32x4.mul(v128.load(z), scale), target));
    }
    loss = madd(loss, weight, f32x4.sub(log(sum), chosen));
  }
  return f32x4.extract_lane(laneSums(loss, loss, loss, loss), 0);
}
