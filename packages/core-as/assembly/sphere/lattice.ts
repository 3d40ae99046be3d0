// The cost of a sequence as a distance. Let u hold the legs' levels of all periods. Then
//   cost / vin² = ‖A·u − z‖² + the transitions' remainders,
// where the rows of A and z are the weighted errors, and the changes of the levels times √λ. With A = Q·V,
// Q orthonormal and V lower triangular, the first term is ‖V·u − y‖² plus a constant, where y = Qᵀz.
//
// λ is the share of the switching costs that is a square, over vin². Any smaller λ is as exact, as it only
// leaves larger remainders. So vin is rounded up for it, and a noisy vin finds its factors in a cache.
import { VECTOR, at, madd, put, quads, setVector, splatAt, vectorAt } from "../lanes";
import { Search } from "../prediction/search";
import { Drift, combine, predictDrift } from "./drift";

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
  /** Vectors [periods left][mode][later period]: the rest of V's columns times the levels. */
  shifts: usize;
  /** Vectors [period][row of z]: Q. The rows that are not zero are the levels before, then the drift's errors. */
  projection: usize;
}

@unmanaged export class Lattice {
  search: Search;
  drift: Drift;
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
  /** f64 [leg][periods later][weighted state]: the weighted error for a unit of level and of vin. */
  pulses: usize;
  /** FACTOR_SLOTS Factors. */
  cache: usize;
  /** Scratch: f64 [period][leg][row], A on its way to Q. */
  basis: usize;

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

/** What a mode adds to V·u in each of the `later` periods that are left after its own. */
@inline export function shiftOf(lattice: Lattice, later: i32, mode: i32): usize {
  return lattice.factors.shifts + <usize>(later * (later - 1) * lattice.search.modes) * (VECTOR / 2) + <usize>mode * (<usize>later * VECTOR);
}

@inline function dot64(a: usize, b: usize, count: i32): f64 {
  let sum = 0.0;
  for (let i = 0; i < count; i++) sum += at<f64>(a, i) * at<f64>(b, i);
  return sum;
}

/** Gram-Schmidt in float64, from the last column back. One that the later columns span leaves a row of zeros in V. */
function factorize(lattice: Lattice, factors: Factors): void {
  const horizon = lattice.search.horizon, legs = lattice.legs, weighted = lattice.drift.weighted;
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

/** Multiplies V's columns by the levels of each mode. */
function tabulate(lattice: Lattice, factors: Factors): void {
  const horizon = lattice.search.horizon, modes = lattice.search.modes;
  for (let period = 0; period < horizon; period++) {
    for (let mode = 0; mode < modes; mode++) {
      const shift = shiftOf(lattice, horizon - 1 - period, mode);
      const point = factors.points + <usize>((period * quads(modes) + (mode >> 2)) * 4) * VECTOR + <usize>(mode & 3) * 4;
      for (let i = period; i < horizon; i++) {
        let sum = f32x4.splat(0);
        for (let leg = 0; leg < lattice.legs; leg++) sum = madd(sum, vectorAt(columnOf(lattice, period, leg), i), splatAt(lattice.levels, mode * 4 + leg));
        if (i > period) setVector(shift, i - period - 1, sum);
        else {
          store<f32>(point, f32x4.extract_lane(sum, 0));
          store<f32>(point, f32x4.extract_lane(sum, 1), VECTOR);
          store<f32>(point, f32x4.extract_lane(sum, 2), 2 * VECTOR);
          store<f32>(point, f32x4.extract_lane(sum, 3), 3 * VECTOR);
        }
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
    tabulate(lattice, factors);
  }
  const perCost = f32x4.splat(1 / (vin * vin)), perChange = f32x4.splat(-lattice.perChange / (rounded * rounded));
  const costs = search.switchingCosts, barred = search.barred, changes = lattice.changes, remainders = lattice.remainders;
  for (let i: usize = 0, end = <usize>(search.modes * quads(search.modes)) * VECTOR; i < end; i += VECTOR) {
    const remainder = madd(f32x4.mul(v128.load(costs + i), perCost), v128.load(changes + i), perChange);
    v128.store(remainders + i, f32x4.pmax(v128.load(barred + i), remainder));
  }
}

/** Sets the lattice up for these features, whose vin is positive, and the mode before them. */
export function prepare(lattice: Lattice, features: usize, before: i32): void {
  const drift = lattice.drift, horizon = lattice.search.horizon, legs = lattice.legs, weighted = drift.weighted;
  const vin = at<f32>(features, lattice.input), perVin = f32x4.splat(1 / vin);
  if (vin != lattice.vin) setVin(lattice, vin);
  predictDrift(drift, features);
  // Q is not folded into the drift's table: its rounding would then tell apart modes of the same voltage, which tie.
  const projection = lattice.factors.projection, given = legs + horizon * weighted;
  for (let period = 0; period < horizon; period++) {
    // A period's levels reach no earlier row.
    const first = period * weighted, q = projection + <usize>(period * given + legs + first) * VECTOR;
    setVector(lattice.centre, period, f32x4.mul(combine(q, drift.errors + <usize>first * 4, given - legs - first), perVin));
  }
  const held = combine(projection, lattice.levels + <usize>before * VECTOR, legs);
  setVector(lattice.centre, 0, madd(vectorAt(lattice.centre, 0), held, f32x4.splat(sqrt(lattice.perChange) / lattice.factors.vin)));
}
