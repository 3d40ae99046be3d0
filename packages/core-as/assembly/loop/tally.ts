// Running sums from which the host derives every metric, so that a run needs no trace.
import { madd64 } from "../lanes";

/** The tracking errors of two states, a float64 lane each. */
@unmanaged export class Tracker {
  /** The target is constant + perVin·vin + perIref·iref. */
  constant: v128;
  perVin: v128;
  perIref: v128;
  /** A run has diverged once a state's magnitude is past this. */
  bound: v128;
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

/** Adds a sample of two states, and tells whether both are within their bounds. */
@inline export function track(tally: Tally, pair: i32, states: v128, vin: f64, iref: f64, step: i32): bool {
  const t = changetype<Tracker>(tally.trackers + <usize>pair * offsetof<Tracker>());
  const target = madd64(madd64(t.constant, t.perVin, f64x2.splat(vin)), t.perIref, f64x2.splat(iref));
  const error = f64x2.sub(states, target), square = f64x2.mul(error, error);
  const outside = f64x2.gt(f64x2.abs(error), f64x2.abs(f64x2.mul(target, f64x2.splat(tally.band))));
  t.squares = f64x2.add(t.squares, square);
  t.largest = f64x2.pmax(t.largest, error);
  t.last = error;
  t.lastExit = f64x2.pmax(t.lastExit, v128.and(outside, f64x2.splat(<f64>step)));
  if (step >= tally.rippleFrom) {
    t.tailSum = f64x2.add(t.tailSum, error);
    t.tailSquares = f64x2.add(t.tailSquares, square);
  }
  return i64x2.all_true(f64x2.le(f64x2.abs(states), t.bound));
}

@inline export function trackLimits(tally: Tally, current: f64, vo: f64): void {
  if (current < tally.lowestCurrent) tally.lowestCurrent = current;
  if (current > tally.highestCurrent) tally.highestCurrent = current;
  if (current < tally.safeLow || current > tally.safeHigh) tally.violations++;
  if (vo > tally.overLevel) tally.over += vo - tally.overLevel;
  if (vo < tally.sagLevel) tally.sag += tally.sagLevel - vo;
}

@inline export function countPair(counts: usize, row: i32, column: i32, modes: i32): void {
  const cell = counts + <usize>(row * modes + column) * 4;
  store<i32>(cell, load<i32>(cell) + 1);
}
