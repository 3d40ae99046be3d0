// Running sums from which the host derives every metric, so that a run needs no trace.
import { VECTOR, at, madd64 } from "../lanes";

/** A multiple of one feature, a float64 lane for each of two sums. */
@unmanaged export class Term {
  coefficient: v128;
  /** Where the feature lies in a row, in bytes. */
  offset: usize;
}

export const TERM: usize = 32;

/** start + the terms from `first` up to `end`, on one row. */
@inline function combination(start: v128, first: usize, end: usize, row: usize): v128 {
  for (let address = first; address < end; address += TERM) {
    const term = changetype<Term>(address);
    start = madd64(start, term.coefficient, v128.load64_splat(row + term.offset));
  }
  return start;
}

/** A current, in the first lane of its terms, and its safe interval in A. */
@unmanaged export class CurrentLimit {
  low: f64;
  high: f64;
  terms: usize;
  termsEnd: usize;
}

/** The tracking errors of two states, a float64 lane each. */
@unmanaged export class Tracker {
  /** The target is this and its terms. */
  constant: v128;
  squares: v128;
  largest: v128;
  last: v128;
  /** The last step at which the error was outside the settling band. */
  lastExit: v128;
  /** Sums over the ripple window. */
  tailSum: v128;
  tailSquares: v128;
  terms: usize;
  termsEnd: usize;
  /** Keeps an array of trackers aligned. */
  unused: i64;
}

@unmanaged export class Tally {
  /** A Tracker for each two states. */
  trackers: usize;
  /** f64 a state: a run has diverged once its magnitude is past this. */
  bounds: usize;
  /** f64 a feature: its extremes in the last chunk. */
  lowest: usize;
  highest: usize;
  /** The settling band, as a share of the target. */
  band: f64;
  /** The first step of the ripple window. */
  rippleFrom: i32;
  /** CurrentLimits, the samples outside any of them, and the extremes of all their currents. */
  limits: usize;
  limitsEnd: usize;
  violations: i32;
  lowestCurrent: f64;
  highestCurrent: f64;
  /** A feature, or −1, and its levels past which the next two sums count. */
  watched: i32;
  /** The feature that the levels are shares of, or −1 if they stand as they are. */
  reference: i32;
  overLevel: f64;
  sagLevel: f64;
  over: f64;
  sag: f64;
  /** Sums of each period's mean power, in W. */
  powerIn: f64;
  powerOut: f64;
  /** i32 [previous mode][mode]. */
  transitions: usize;
  /** i32 [teacher's mode][mode]. */
  confusion: usize;
}

/** Adds rows `first` up to `end` of the pair of states that lies `offset` bytes into each row. */
function trackPair(t: Tracker, row: usize, offset: usize, stride: usize, first: i32, end: i32, band: f64, isTail: bool): void {
  const constant = t.constant, terms = t.terms, termsEnd = t.termsEnd, bandSquared = f64x2.splat(band * band);
  let sum = f64x2.splat(0), squares = sum, error = t.last, largest = t.largest, lastExit = t.lastExit;
  for (let step = first; step < end; step++, row += stride) {
    const target = combination(constant, terms, termsEnd, row);
    error = f64x2.sub(v128.load(row + offset), target);
    const square = f64x2.mul(error, error);
    const outside = f64x2.gt(square, f64x2.mul(f64x2.mul(target, target), bandSquared));
    sum = f64x2.add(sum, error);
    squares = f64x2.add(squares, square);
    largest = f64x2.pmax(largest, error);
    lastExit = f64x2.pmax(lastExit, v128.and(outside, f64x2.convert_low_i32x4_s(i32x4.splat(step))));
  }
  t.squares = f64x2.add(t.squares, squares);
  t.largest = largest;
  t.last = error;
  t.lastExit = lastExit;
  if (isTail) {
    t.tailSum = f64x2.add(t.tailSum, sum);
    t.tailSquares = f64x2.add(t.tailSquares, squares);
  }
}

/** Writes the least and the greatest value of each column of `count` rows, two columns at a time. */
function findExtremes(rows: usize, count: i32, width: i32, lowest: usize, highest: usize): void {
  const stride = <usize>width * 8, end = rows + <usize>count * stride;
  for (let column: usize = 0; column < stride; column += VECTOR) {
    let low = v128.load(rows + column), high = low;
    for (let row = rows + column; row < end; row += stride) {
      const values = v128.load(row);
      low = f64x2.pmin(low, values);
      high = f64x2.pmax(high, values);
    }
    v128.store(lowest + column, low);
    v128.store(highest + column, high);
  }
}

function trackCurrents(tally: Tally, rows: usize, end: usize, stride: usize): void {
  const limits = tally.limits, limitsEnd = tally.limitsEnd;
  let lowest = f64x2.splat(tally.lowestCurrent), highest = f64x2.splat(tally.highestCurrent), violations = 0;
  for (let row = rows; row < end; row += stride) {
    let isOutside = false;
    for (let address = limits; address < limitsEnd; address += offsetof<CurrentLimit>()) {
      const limit = changetype<CurrentLimit>(address), sum = combination(f64x2.splat(0), limit.terms, limit.termsEnd, row);
      const current = f64x2.extract_lane(sum, 0);
      lowest = f64x2.pmin(lowest, sum);
      highest = f64x2.pmax(highest, sum);
      if (current < limit.low || current > limit.high) isOutside = true;
    }
    violations += <i32>isOutside;
  }
  tally.lowestCurrent = f64x2.extract_lane(lowest, 0);
  tally.highestCurrent = f64x2.extract_lane(highest, 0);
  tally.violations += violations;
}

/** Looks at single rows only if the levels move, or the chunk's extremes are past one. */
function trackLevels(tally: Tally, rows: usize, end: usize, stride: usize): void {
  const watched = tally.watched, overLevel = tally.overLevel, sagLevel = tally.sagLevel;
  const reference = tally.reference;
  if (watched < 0 || (reference < 0 && at<f64>(tally.lowest, watched) >= sagLevel && at<f64>(tally.highest, watched) <= overLevel)) return;
  for (let row = rows; row < end; row += stride) {
    const value = at<f64>(row, watched), whole = reference < 0 ? 1 : at<f64>(row, reference);
    if (value > whole * overLevel) tally.over += value - whole * overLevel;
    if (value < whole * sagLevel) tally.sag += whole * sagLevel - value;
  }
}

/** Adds the rows of features of steps `first` up to `end`. Done a chunk at a time, its sums stay in registers. */
export function tallyRows(tally: Tally, rows: usize, first: i32, end: i32, states: i32, features: i32): void {
  const stride = <usize>features * 8, split = max(first, min(end, tally.rippleFrom));
  const tail = rows + <usize>(split - first) * stride, rowsEnd = rows + <usize>(end - first) * stride;
  for (let pair: usize = 0; pair * 2 < <usize>states; pair++) {
    const tracker = changetype<Tracker>(tally.trackers + pair * offsetof<Tracker>());
    trackPair(tracker, rows, pair * VECTOR, stride, first, split, tally.band, false);
    trackPair(tracker, tail, pair * VECTOR, stride, split, end, tally.band, true);
  }
  findExtremes(rows, end - first, features, tally.lowest, tally.highest);
  trackCurrents(tally, rows, rowsEnd, stride);
  trackLevels(tally, rows, rowsEnd, stride);
}

@inline export function countPair(counts: usize, row: i32, column: i32, modes: i32): void {
  const cell = counts + <usize>(row * modes + column) * 4;
  store<i32>(cell, load<i32>(cell) + 1);
}
