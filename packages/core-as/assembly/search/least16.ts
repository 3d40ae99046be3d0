// The 16 least of 64 keys by a network of minima and maxima: about 230 instructions and no branch,
// where counting ranks takes 1,800.
import { highHalves, lowHalves, setVector, swapHalves, swapNeighbours, vectorAt } from "../lanes";

@inline function lo(a: v128, b: v128): v128 {
  return i32x4.min_u(a, b);
}

@inline function hi(a: v128, b: v128): v128 {
  return i32x4.max_u(a, b);
}

@inline function reversed(x: v128): v128 {
  return v128.shuffle<i32>(x, x, 3, 2, 1, 0);
}

/** Sorts the bitonic four (a[0], b[3], a[2], b[1]). */
@inline function sortFour(a: v128, b: v128): v128 {
  let x = v128.shuffle<i32>(a, b, 0, 7, 2, 5);
  x = lowHalves(lo(x, swapHalves(x)), hi(x, swapHalves(x)));
  return v128.shuffle<i32>(lo(x, swapNeighbours(x)), hi(x, swapNeighbours(x)), 0, 5, 2, 7);
}

/** Replaces the first four of 16 vectors of unsigned keys by the 16 least keys, in order. */
export function least16(keys: usize): void {
  let a = vectorAt(keys, 0), b = vectorAt(keys, 1), c = vectorAt(keys, 2), d = vectorAt(keys, 3);
  let e = vectorAt(keys, 4), f = vectorAt(keys, 5), g = vectorAt(keys, 6), h = vectorAt(keys, 7);
  let i = vectorAt(keys, 8), j = vectorAt(keys, 9), k = vectorAt(keys, 10), l = vectorAt(keys, 11);
  let m = vectorAt(keys, 12), n = vectorAt(keys, 13), o = vectorAt(keys, 14), p = vectorAt(keys, 15);
  let t: v128;

  // Sort each lane by itself, with a network of 60 comparisons.
  t = lo(a, n); n = hi(a, n); a = t;  t = lo(b, m); m = hi(b, m); b = t;  t = lo(c, p); p = hi(c, p); c = t;
  t = lo(d, o); o = hi(d, o); d = t;  t = lo(e, i); i = hi(e, i); e = t;  t = lo(f, g); g = hi(f, g); f = t;
  t = lo(h, l); l = hi(h, l); h = t;  t = lo(j, k); k = hi(j, k); j = t;  t = lo(a, f); f = hi(a, f); a = t;
  t = lo(b, h); h = hi(b, h); b = t;  t = lo(c, j); j = hi(c, j); c = t;  t = lo(d, e); e = hi(d, e); d = t;
  t = lo(g, n); n = hi(g, n); g = t;  t = lo(i, o); o = hi(i, o); i = t;  t = lo(k, p); p = hi(k, p); k = t;
  t = lo(l, m); m = hi(l, m); l = t;  t = lo(a, b); b = hi(a, b); a = t;  t = lo(c, d); d = hi(c, d); c = t;
  t = lo(e, f); f = hi(e, f); e = t;  t = lo(g, i); i = hi(g, i); g = t;  t = lo(h, j); j = hi(h, j); h = t;
  t = lo(k, l); l = hi(k, l); k = t;  t = lo(m, n); n = hi(m, n); m = t;  t = lo(o, p); p = hi(o, p); o = t;
  t = lo(a, c); c = hi(a, c); a = t;  t = lo(b, d); d = hi(b, d); b = t;  t = lo(e, k); k = hi(e, k); e = t;
  t = lo(f, l); l = hi(f, l); f = t;  t = lo(g, h); h = hi(g, h); g = t;  t = lo(i, j); j = hi(i, j); i = t;
  t = lo(m, o); o = hi(m, o); m = t;  t = lo(n, p); p = hi(n, p); n = t;  t = lo(b, c); c = hi(b, c); b = t;
  t = lo(d, m); m = hi(d, m); d = t;  t = lo(e, g); g = hi(e, g); e = t;  t = lo(f, h); h = hi(f, h); f = t;
  t = lo(i, k); k = hi(i, k); i = t;  t = lo(j, l); l = hi(j, l); j = t;  t = lo(n, o); o = hi(n, o); n = t;
  t = lo(b, e); e = hi(b, e); b = t;  t = lo(c, g); g = hi(c, g); c = t;  t = lo(f, i); i = hi(f, i); f = t;
  t = lo(h, k); k = hi(h, k); h = t;  t = lo(j, n); n = hi(j, n); j = t;  t = lo(l, o); o = hi(l, o); l = t;
  t = lo(c, e); e = hi(c, e); c = t;  t = lo(d, g); g = hi(d, g); d = t;  t = lo(j, m); m = hi(j, m); j = t;
  t = lo(l, n); n = hi(l, n); l = t;  t = lo(d, f); f = hi(d, f); d = t;  t = lo(g, i); i = hi(g, i); g = t;
  t = lo(h, j); j = hi(h, j); h = t;  t = lo(k, m); m = hi(k, m); k = t;  t = lo(d, e); e = hi(d, e); d = t;
  t = lo(f, g); g = hi(f, g); f = t;  t = lo(h, i); i = hi(h, i); h = t;  t = lo(j, k); k = hi(j, k); j = t;
  t = lo(l, m); m = hi(l, m); l = t;  t = lo(g, h); h = hi(g, h); g = t;  t = lo(i, j); j = hi(i, j); i = t;

  // The lesser of one sorted list and another reversed are the 16 least of both, and are bitonic.
  // Merge lane 0 with lane 2 so, and lane 1 with lane 3. Ranks 8 to 15 go to the upper lanes.
  t = lo(a, swapHalves(p)); h = lo(swapHalves(h), i);
  a = lowHalves(lo(t, h), hi(t, h)); h = highHalves(lo(t, h), hi(t, h));
  t = lo(b, swapHalves(o)); g = lo(swapHalves(g), j);
  b = lowHalves(lo(t, g), hi(t, g)); g = highHalves(lo(t, g), hi(t, g));
  t = lo(c, swapHalves(n)); f = lo(swapHalves(f), k);
  c = lowHalves(lo(t, f), hi(t, f)); f = highHalves(lo(t, f), hi(t, f));
  t = lo(d, swapHalves(m)); e = lo(swapHalves(e), l);
  d = lowHalves(lo(t, e), hi(t, e)); e = highHalves(lo(t, e), hi(t, e));
  t = lo(a, e); e = hi(a, e); a = t;  t = lo(b, f); f = hi(b, f); b = t;  t = lo(c, g); g = hi(c, g); c = t;
  t = lo(d, h); h = hi(d, h); d = t;  t = lo(a, c); c = hi(a, c); a = t;  t = lo(b, d); d = hi(b, d); b = t;
  t = lo(e, g); g = hi(e, g); e = t;  t = lo(f, h); h = hi(f, h); f = t;  t = lo(a, b); b = hi(a, b); a = t;
  t = lo(c, d); d = hi(c, d); c = t;  t = lo(e, f); f = hi(e, f); e = t;  t = lo(g, h); h = hi(g, h); g = t;

  // Merge the two lists that are left in the same way. Rank 4·lane + vector then holds each key.
  i = lo(a, reversed(h)); j = lo(b, reversed(g)); k = lo(c, reversed(f)); l = lo(d, reversed(e));
  a = sortFour(i, l); b = sortFour(j, k); c = sortFour(k, j); d = sortFour(l, i);
  t = lo(a, c); c = hi(a, c); a = t;  t = lo(b, d); d = hi(b, d); b = t;  t = lo(a, b); b = hi(a, b); a = t;
  t = lo(c, d); d = hi(c, d); c = t;

  e = v128.shuffle<i32>(a, b, 0, 4, 1, 5); f = v128.shuffle<i32>(c, d, 0, 4, 1, 5);
  g = v128.shuffle<i32>(a, b, 2, 6, 3, 7); h = v128.shuffle<i32>(c, d, 2, 6, 3, 7);
  setVector(keys, 0, lowHalves(e, f)); setVector(keys, 1, highHalves(e, f));
  setVector(keys, 2, lowHalves(g, h)); setVector(keys, 3, highHalves(g, h));
}
