import { madd, vectorAt } from "./lanes";

/** Does 48 float32 multiply-adds a round, all in registers and none waiting: the most that plain SIMD can do. */
export function multiplyAdds(scratch: usize, rounds: i32): void {
  let a = vectorAt(scratch, 0), b = vectorAt(scratch, 1), c = vectorAt(scratch, 2), d = vectorAt(scratch, 3);
  let e = vectorAt(scratch, 4), f = vectorAt(scratch, 5), g = vectorAt(scratch, 6), h = vectorAt(scratch, 7);
  let i = vectorAt(scratch, 8), j = vectorAt(scratch, 9), k = vectorAt(scratch, 10), l = vectorAt(scratch, 11);
  const x = vectorAt(scratch, 12), y = vectorAt(scratch, 13);
  for (; rounds > 0; rounds--) {
    a = madd(y, a, x); b = madd(y, b, x); c = madd(y, c, x); d = madd(y, d, x);
    e = madd(y, e, x); f = madd(y, f, x); g = madd(y, g, x); h = madd(y, h, x);
    i = madd(y, i, x); j = madd(y, j, x); k = madd(y, k, x); l = madd(y, l, x);
  }
  v128.store(scratch, madd(madd(madd(madd(a, b, c), d, e), f, g), madd(h, i, j), f32x4.mul(k, l)));
}
