// The cost of a sequence as a distance. Let u hold the legs' levels of all periods. Then
//   cost / vin² = ‖A·u − z‖² + the transitions' remainders,
// where the rows of A and z are the weighted errors, and the changes of the levels times √λ. With A = Q·V,
// Q orthonormal and V lower triangular, the first term is ‖V·u − y‖² plus a constant, where y = Qᵀz.
//
// λ is the share of the switching costs that is a square, over vin². Any smaller λ is as exact, as it only
// leaves larger remainders. So vin is rounded up for it, and a noisy vin finds its factors in a cache.
import { VECTOR, at, madd, put, quads, setVector, vectorAt } from "../lanes";
import { Search } from "../search/model";
import { Rotation, aim, turn } from "../search/rotation";

/** The bits of vin's mantissa that select its factors. */
const VIN_BITS: i32 = 6;
export const FACTOR_SLOTS: i32 = 32;

/** A vector's lanes hold the legs of one period, unless it says otherwise. */
@unmanaged export class Factors {
  /** The rounded vin that they are for, or 0. */
  vin: f32;
  /** Vectors [period][leg][period]: the columns of V. */
  columns: usize;
  /** Vectors [period][four modes][leg], whose lanes are the modes: V's diagonal block times the levels. */
  points: usize;
  /** Vectors [period][row of z]: Q. */
  projection: usize;
}

@unmanaged export class Lattice {
  search: Search;
  /** At most four. */
  legs: i32;
  /** The feature that the levels multiply. */
  input: i32;
  /** A vector a mode: its levels, centred on zero. */
  levels: usize;
  /** The switching cost of a unit of ‖Δlevels‖². */
  perChange: f32;
  /** Vectors [previous mode][four modes]: ‖Δlevels‖². */
  changes: usize;
  /** The number of states that have a weight. */
  weighted: i32;
  /** f64 [leg][periods later][weighted state]: the weighted error for a unit of level and of vin. */
  pulses: usize;
  /** Vectors [four terms][term]: the features a period on at level 0, before they turn. The last term is 1. */
  motion: usize;
  /** Vectors [four weighted states][term]: the weighted distance to their targets. */
  shortfalls: usize;
  /** FACTOR_SLOTS Factors. */
  cache: usize;
  /** Scratch: f64 [period][leg][row], A on its way to Q. */
  basis: usize;
  /** Scratch: f32 [instant][term, in whole vectors], the features if all levels were 0. */
  course: usize;
  /** Scratch: the rows of z that are not zero. They are the levels before, then [period][weighted state]. */
  z: usize;

  // What `prepare` leaves.
  vin: f32;
  factors: Factors;
  /** Vectors [previous mode][four modes], +∞ where that transition is barred. */
  remainders: usize;
  /** A vector a period: y. */
  centre: usize;
}

@inline export function columnOf(lattice: Lattice, period: i32, leg: i32): usize {
  return lattice.factors.columns + <usize>((period * lattice.legs + leg) * lattice.search.horizon) * VECTOR;
}

@inline export function courseAt(lattice: Lattice, instant: i32): usize {
  return lattice.course + <usize>(instant * quads(lattice.search.terms + 1)) * VECTOR;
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

@inline function dot64(a: usize, b: usize, count: i32): f64 {
  let sum = 0.0;
  for (let i = 0; i < count; i++) sum += at<f64>(a, i) * at<f64>(b, i);
  return sum;
}

/** Gram-Schmidt in float64, from the last column back. One that the later columns span leaves a row of zeros in V. */
function factorize(lattice: Lattice, factors: Factors): void {
  const horizon = lattice.search.horizon, legs = lattice.legs, weighted = lattice.weighted;
  const size = horizon * legs, given = legs + horizon * weighted, rows = given + size - legs, bytes = <usize>rows * 8;
  const root = sqrt(<f64>lattice.perChange) / factors.vin;
  for (let j = size - 1; j >= 0; j--) {
    const period = j / legs, leg = j % legs, q = lattice.basis + <usize>j * bytes;
    memory.fill(q, 0, bytes);
    const pulse = lattice.pulses + <usize>(leg * horizon * weighted) * 8;
    memory.copy(q + <usize>(legs + period * weighted) * 8, pulse, <usize>((horizon - period) * weighted) * 8);
    put<f64>(q, period ? given + j - legs : leg, root);
    if (period < horizon - 1) put<f64>(q, given + j, -root);

    const column = factors.columns + <usize>(j * horizon) * VECTOR, before = dot64(q, q, rows);
    for (let i = size - 1; i > j; i--) {
      const other = lattice.basis + <usize>i * bytes, part = dot64(q, other, rows);
      for (let row = 0; row < rows; row++) put<f64>(q, row, at<f64>(q, row) - part * at<f64>(other, row));
      put<f32>(column, (i / legs) * 4 + (i % legs), <f32>part);
    }
    const left = dot64(q, q, rows), length = left > 1e-13 * before ? sqrt(left) : 0;
    for (let row = 0; row < rows; row++) put<f64>(q, row, length ? at<f64>(q, row) / length : 0);
    put<f32>(column, period * 4 + leg, <f32>length);
    for (let row = 0; row < given; row++) put<f32>(factors.projection, (period * given + row) * 4 + leg, <f32>at<f64>(q, row));
  }
}

function setPoints(lattice: Lattice, factors: Factors): void {
  const horizon = lattice.search.horizon, legs = lattice.legs;
  for (let period = 0; period < horizon; period++) {
    for (let mode = 0; mode < lattice.search.modes; mode++) {
      const group = factors.points + <usize>((period * quads(lattice.search.modes) + (mode >> 2)) * 4) * VECTOR;
      for (let row = 0; row < legs; row++) {
        let point: f32 = 0;
        for (let leg = 0; leg <= row; leg++) point += at<f32>(columnOf(lattice, period, leg), period * 4 + row) * at<f32>(lattice.levels, mode * 4 + leg);
        put<f32>(group, row * 4 + (mode & 3), point);
      }
    }
  }
}

function setVin(lattice: Lattice, vin: f32): void {
  const step = (reinterpret<i32>(vin) + (1 << (23 - VIN_BITS)) - 1) >> (23 - VIN_BITS);
  const rounded = reinterpret<f32>(step << (23 - VIN_BITS)), search = lattice.search;
  const factors = changetype<Factors>(lattice.cache + <usize>(step % FACTOR_SLOTS) * offsetof<Factors>());
  lattice.vin = vin;
  lattice.factors = factors;
  if (factors.vin != rounded) {
    factors.vin = rounded;
    factorize(lattice, factors);
    setPoints(lattice, factors);
  }
  const perCost = f32x4.splat(1 / (vin * vin)), perChange = f32x4.splat(-lattice.perChange / (rounded * rounded));
  for (let i = 0, end = search.modes * quads(search.modes); i < end; i++) {
    const remainder = madd(f32x4.mul(vectorAt(search.switchingCosts, i), perCost), vectorAt(lattice.changes, i), perChange);
    setVector(lattice.remainders, i, f32x4.pmax(vectorAt(search.barred, i), remainder));
  }
}

/** Sets the lattice up for these features, whose vin is positive, and the mode before them. */
export function prepare(lattice: Lattice, features: usize, before: i32): void {
  const search = lattice.search, horizon = search.horizon, terms = search.terms + 1;
  const legs = lattice.legs, weighted = lattice.weighted, z = lattice.z;
  const vin = at<f32>(features, lattice.input), rotation = changetype<Rotation>(search.rotation);
  if (vin != lattice.vin) setVin(lattice, vin);
  if (search.rotation) aim(rotation, features);

  let row = lattice.course;
  for (let i = 0; i < terms - 1; i++) put<f32>(row, i, at<f32>(features, i));
  put<f32>(row, terms - 1, 1);
  v128.store(z, f32x4.mul(vectorAt(lattice.levels, before), f32x4.splat(sqrt(lattice.perChange) / lattice.factors.vin)));
  const width = <usize>terms * VECTOR, perVin = f32x4.splat(1 / vin);
  for (let period = 0; period < horizon; period++) {
    const next = row + <usize>quads(terms) * VECTOR;
    for (let i = 0; i < quads(terms); i++) setVector(next, i, combine(lattice.motion + <usize>i * width, row, terms));
    if (search.rotation) turn(rotation, next);
    row = next;
    for (let i = 0; i < quads(weighted); i++) {
      setVector(z + <usize>(legs + period * weighted) * 4, i, f32x4.mul(combine(lattice.shortfalls + <usize>i * width, row, terms), perVin));
    }
  }
  for (let period = 0, given = legs + horizon * weighted; period < horizon; period++) {
    // A period's levels reach no earlier row.
    const first = period ? legs + period * weighted : 0;
    const q = lattice.factors.projection + <usize>(period * given + first) * VECTOR;
    setVector(lattice.centre, period, combine(q, z + <usize>first * 4, given - first));
  }
}
