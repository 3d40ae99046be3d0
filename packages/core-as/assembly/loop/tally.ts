// Running sums from which the host derives every metric, so that a run needs no trace.
import { VECTOR, at, madd64 } from "../lanes";

/** The tracking errors of two states, a float64 lane each. */
@unmanaged export class Tracker {
  /** The target is constant + perVin·vin + perIref·iref. */
  constant: v128;
  perVin: v128;
  perIref: v128;
  squares: v128;
  largest: v128;
  last: v128;
  /** The last step at which the error was outside the settling band. */
  lastExit: v128;
  /** Sums over the ripple window. */
  tailSum: v128;
  tailSquares: v128;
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
  /** The safe interval of the current, in A, and the samples outside it. */
  safeLow: f64;
  safeHigh: f64;
  violations: i32;
  lowestCurrent: f64;
  highestCurrent: f64;
  /** The levels of vo, in V, past which the next two sums count. */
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

/** Adds rows `first` up to `end` of the pair of states at `states`. A row's iref is at `iref`, and its vin follows. */
function trackPair(t: Tracker, states: usize, iref: usize, stride: usize, first: i32, end: i32, band: f64, isTail: bool): void {
  const constant = t.constant, perVin = t.perVin, perIref = t.perIref, bandSquared = f64x2.splat(band * band);
  let sum = f64x2.splat(0), squares = sum, error = t.last, largest = t.largest, lastExit = t.lastExit;
  for (let step = first; step < end; step++, states += stride, iref += stride) {
    const target = madd64(madd64(constant, perIref, v128.load64_splat(iref)), perVin, v128.load64_splat(iref + 8));
    error = f64x2.sub(v128.load(states), target);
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

/** Looks at single rows only if the chunk's extremes are past a limit. */
function trackLimits(tally: Tally, rows: usize, stride: usize, count: i32, states: i32): void {
  const safeLow = tally.safeLow, safeHigh = tally.safeHigh, overLevel = tally.overLevel, sagLevel = tally.sagLevel;
  const lowest = load<f64>(tally.lowest), highest = load<f64>(tally.highest);
  tally.lowestCurrent = min(tally.lowestCurrent, lowest);
  tally.highestCurrent = max(tally.highestCurrent, highest);
  const isVoInside = at<f64>(tally.lowest, states - 1) >= sagLevel && at<f64>(tally.highest, states - 1) <= overLevel;
  if (isVoInside && lowest >= safeLow && highest <= safeHigh) return;
  for (; count > 0; count--, rows += stride) {
    const current = load<f64>(rows), vo = at<f64>(rows, states - 1);
    if (current < safeLow || current > safeHigh) tally.violations++;
    if (vo > overLevel) tally.over += vo - overLevel;
    if (vo < sagLevel) tally.sag += sagLevel - vo;
  }
}

/** Adds the rows of features of steps `first` up to `end`. Done a chunk at a time, its sums stay in registers. */
export function tallyRows(tally: Tally, rows: usize, first: i32, end: i32, states: i32): void {
  const stride = <usize>(states + 3) * 8, split = max(first, min(end, tally.rippleFrom));
  const tail = rows + <usize>(split - first) * stride, iref = <usize>states * 8;
  for (let pair: usize = 0; pair * 2 < <usize>states; pair++) {
    const tracker = changetype<Tracker>(tally.trackers + pair * offsetof<Tracker>());
    trackPair(tracker, rows + pair * VECTOR, rows + iref, stride, first, split, tally.band, false);
    trackPair(tracker, tail + pair * VECTOR, tail + iref, stride, split, end, tally.band, true);
  }
  findExtremes(rows, end - first, states + 3, tally.lowest, tally.highest);
  trackLimits(tally, rows, stride, end - first, states);
}

@inline export function countPair(counts: usize, row: i32, column: i32, modes: i32): void {
  const cell = counts + <usize>(row * modes + column) * 4;
  store<i32>(cell, load<i32>(cell) + 1);
}
