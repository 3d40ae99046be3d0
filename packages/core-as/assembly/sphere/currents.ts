// The limited currents of a sequence, and a bound on its excess. A current is its course at level 0 plus a
// pulse from each period. All are in A for each volt of vin, and counted from that course.
//
// For any price w on each current and instant, excess = Σ (outside(c) − w·c) + Σ w·c. The first sum is at
// least what it is if each c takes the best value within its own reach. The second is a sum over the periods,
// whose least is a shortest path through the modes. So any prices give a bound, and good ones a close bound.
import { VECTOR, at, laneSum, madd, put, setVector, vectorAt } from "../lanes";
import { Lattice } from "./lattice";

/** Lanes hold four limits, and a period takes `width` vectors. A row holds all periods. */
@unmanaged export class Currents {
  width: i32;
  /** The vectors in a row. */
  length: i32;
  modes: i32;
  /** Vectors [width], in A. */
  lowest: usize;
  highest: usize;
  /** No sequence moves a current further than this. */
  reach: f32;
  /** A row a mode: what a period of it adds to the currents at its own end, and at each later one. */
  pulses: usize;
  /** Rows: the least and the most that one, two … periods can add. */
  least: usize;
  most: usize;

  // The rest is scratch.
  /** Rows: the limits. */
  floor: usize;
  ceiling: usize;
  /** A row, from −1 to 1. */
  prices: usize;
  /** f32 [period][mode]: the least Σ w·c that the later periods add. */
  toCome: usize;
  /** A row a depth: the sum of the pulses before it. The first is zero. */
  moved: usize;
  /** An f32 a depth: the excess of the periods before it. */
  past: usize;
}

@inline export function rowOf(currents: Currents, rows: usize, index: i32): usize {
  return rows + <usize>(index * currents.length) * VECTOR;
}

@inline export function clamp(x: v128, least: v128, most: v128): v128 {
  return f32x4.pmin(most, f32x4.pmax(least, x));
}

/** A limit out of reach moves to the edge of it, which changes every sequence's excess alike. */
export function setLimits(currents: Currents, lattice: Lattice): void {
  const drift = lattice.drift.currents, perVin = f32x4.splat(1 / lattice.vin);
  const down = f32x4.splat(-currents.reach), up = f32x4.splat(currents.reach);
  for (let i = 0; i < currents.length; ) {
    for (let j = 0; j < currents.width; j++, i++) {
      const current = vectorAt(drift, i);
      setVector(currents.floor, i, clamp(f32x4.mul(f32x4.sub(vectorAt(currents.lowest, j), current), perVin), down, up));
      setVector(currents.ceiling, i, clamp(f32x4.mul(f32x4.sub(vectorAt(currents.highest, j), current), perVin), down, up));
    }
  }
}

@inline export function outside(currents: Currents, i: i32, current: v128): v128 {
  const above = f32x4.sub(current, vectorAt(currents.ceiling, i)), below = f32x4.sub(vectorAt(currents.floor, i), current);
  return f32x4.pmax(f32x4.splat(0), f32x4.pmax(above, below));
}

/** The limit that a price pushes against. There, outside(c) − price·c is least. */
@inline export function limitFacing(currents: Currents, i: i32, price: v128): v128 {
  return v128.bitselect(vectorAt(currents.ceiling, i), vectorAt(currents.floor, i), f32x4.gt(price, f32x4.splat(0)));
}

/** The current nearest to `goal` that the open periods can make of `moved`. It lies `ahead` vectors after their start. */
@inline export function reachable(currents: Currents, goal: v128, moved: v128, ahead: i32): v128 {
  return clamp(goal, f32x4.add(moved, vectorAt(currents.least, ahead)), f32x4.add(moved, vectorAt(currents.most, ahead)));
}

/** Takes `mode` at `depth`, and returns an excess that no sequence from there goes below. */
export function take(currents: Currents, depth: i32, mode: i32): f32 {
  const first = depth * currents.width, later = first + currents.width;
  const from = rowOf(currents, currents.moved, depth), to = rowOf(currents, from, 1), pulse = rowOf(currents, currents.pulses, mode);
  let excess = f32x4.splat(0);
  for (let i = first; i < later; i++) {
    setVector(to, i, f32x4.add(vectorAt(from, i), vectorAt(pulse, i - first)));
    excess = f32x4.add(excess, outside(currents, i, vectorAt(to, i)));
  }
  const past = at<f32>(currents.past, depth) + laneSum(excess);
  put<f32>(currents.past, depth + 1, past);
  let unpriced = f32x4.splat(0), priced = unpriced;
  for (let i = later; i < currents.length; i++) {
    const moved = f32x4.add(vectorAt(from, i), vectorAt(pulse, i - first)), price = vectorAt(currents.prices, i);
    const best = reachable(currents, limitFacing(currents, i, price), moved, i - later);
    setVector(to, i, moved);
    unpriced = f32x4.add(unpriced, outside(currents, i, best));
    priced = madd(priced, price, f32x4.sub(moved, best));
  }
  // Deep in the tree, the prices of the root may do worse than none.
  return past + laneSum(unpriced) + max<f32>(0, laneSum(priced) + at<f32>(currents.toCome, depth * currents.modes + mode));
}

/** Vector `i` of the row of currents under a whole sequence, an i32 a mode. */
@inline export function currentsUnder(currents: Currents, sequence: usize, i: i32): v128 {
  const pulses = currents.pulses, row = <usize>currents.length * VECTOR, period = <usize>currents.width * VECTOR;
  let moved = f32x4.splat(0);
  for (let lag = <isize>i * VECTOR; lag >= 0; lag -= period, sequence += 4) moved = f32x4.add(moved, v128.load(pulses + lag + load<usize>(sequence) * row));
  return moved;
}

export function excessOf(currents: Currents, sequence: usize): f32 {
  let excess = f32x4.splat(0);
  for (let i = 0; i < currents.length; i++) excess = f32x4.add(excess, outside(currents, i, currentsUnder(currents, sequence, i)));
  return laneSum(excess);
}
