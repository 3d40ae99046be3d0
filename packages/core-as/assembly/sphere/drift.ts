// Where the circuit would go if all levels were 0: its weighted errors, and its limited currents. Both are
// linear in the features. So at a fixed frequency, one table takes the place of a prediction period by period.
import { VECTOR, at, madd, put, quads, setVector, vectorAt } from "../lanes";
import { Search } from "../prediction/search";
import { Rotation, aim, turn } from "../prediction/rotation";

/** The terms are the states, the signals and a 1. */
@unmanaged export class Drift {
  search: Search;
  /** The number of states that have a weight. */
  weighted: i32;
  /** Vectors [four terms][term]: the terms a period on, before they turn. */
  motion: usize;
  /** Vectors [four weighted states][term]: the weighted distance to their targets. */
  shortfalls: usize;
  /** Vectors [four limits][state]: each current, in A. */
  limited: usize;
  /** Vectors [four vectors of the result][term][vector], or 0 if the frequency is a feature. */
  table: usize;
  isTabulated: i32;
  /** Scratch: the terms at two instants, each in whole vectors. */
  course: usize;

  /** The result takes `length` vectors, a multiple of four. It starts with vectors [period][four limits], in A. */
  length: i32;
  currents: usize;
  /** Its rest: f32 [period][weighted state]. */
  errors: usize;
}

/** Σ vector·value, over `count` vectors and as many f32 values. */
@inline export function combine(vectors: usize, values: usize, count: i32): v128 {
  let even = f32x4.splat(0), odd = even;
  const end = values + <usize>(count & ~1) * 4;
  for (; values < end; values += 8, vectors += 2 * VECTOR) {
    even = madd(even, v128.load(vectors), v128.load32_splat(values));
    odd = madd(odd, v128.load(vectors, VECTOR), v128.load32_splat(values, 4));
  }
  if (count & 1) even = madd(even, v128.load(vectors), v128.load32_splat(values));
  return f32x4.add(even, odd);
}

function multiply(result: usize, matrix: usize, rows: i32, values: usize, count: i32): void {
  for (let i = 0; i < quads(rows); i++) setVector(result, i, combine(matrix + <usize>(i * count) * VECTOR, values, count));
}

/** Writes the result for the terms at the start of `course`, period by period. */
function follow(drift: Drift): void {
  const search = drift.search, terms = search.terms + 1, weighted = drift.weighted, limits = search.limitCount;
  let now = drift.course, next = now + <usize>quads(terms) * VECTOR;
  for (let period = 0; period < search.horizon; period++) {
    multiply(next, drift.motion, terms, now, terms);
    if (search.rotation) turn(changetype<Rotation>(search.rotation), next);
    multiply(drift.errors + <usize>(period * weighted) * 4, drift.shortfalls, weighted, next, terms);
    multiply(drift.currents + <usize>(period * quads(limits)) * VECTOR, drift.limited, limits, next, search.states);
    const spent = now;
    now = next;
    next = spent;
  }
}

function tabulate(drift: Drift): void {
  const terms = drift.search.terms + 1;
  for (let term = 0; term < terms; term++) {
    for (let i = 0; i < terms; i++) put<f32>(drift.course, i, <f32>(i == term));
    follow(drift);
    for (let i = 0; i < drift.length; i++) setVector(drift.table, (i & ~3) * terms + 4 * term + (i & 3), vectorAt(drift.currents, i));
  }
  drift.isTabulated = 1;
}

export function predictDrift(drift: Drift, features: usize): void {
  const search = drift.search, count = search.terms;
  if (search.rotation) aim(changetype<Rotation>(search.rotation), features);
  if (!drift.table) {
    for (let i = 0; i < count; i++) put<f32>(drift.course, i, at<f32>(features, i));
    put<f32>(drift.course, count, 1);
    follow(drift);
    return;
  }
  if (!drift.isTabulated) tabulate(drift);
  const last = features + <usize>count * 4, end = drift.currents + <usize>drift.length * VECTOR;
  for (let result = drift.currents, table = drift.table; result < end; result += 4 * VECTOR, table += 4 * VECTOR) {
    let a = f32x4.splat(0), b = a, c = a, d = a;
    for (let feature = features; feature < last; feature += 4, table += 4 * VECTOR) {
      const value = v128.load32_splat(feature);
      a = madd(a, value, v128.load(table));
      b = madd(b, value, v128.load(table, VECTOR));
      c = madd(c, value, v128.load(table, 2 * VECTOR));
      d = madd(d, value, v128.load(table, 3 * VECTOR));
    }
    v128.store(result, f32x4.add(a, v128.load(table)));
    v128.store(result, f32x4.add(b, v128.load(table, VECTOR)), VECTOR);
    v128.store(result, f32x4.add(c, v128.load(table, 2 * VECTOR)), 2 * VECTOR);
    v128.store(result, f32x4.add(d, v128.load(table, 3 * VECTOR)), 3 * VECTOR);
  }
}
