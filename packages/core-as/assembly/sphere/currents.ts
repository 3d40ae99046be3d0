// The limited currents of a sequence, and a bound on its excess. A current is its course at level 0 plus a
// pulse from each period. The pulses are whole numbers, so sums are exact: equal excesses tie, and a bound
// never passes what it bounds.
import { VECTOR, at, integerSum, put, quads, relu, setVector, vectorAt } from "../lanes";
import { Lattice, combine, courseAt } from "./lattice";

/** Lanes hold four limits, and a period takes `width` vectors. A row holds all periods. */
@unmanaged export class Currents {
  width: i32;
  /** The vectors in a row. */
  length: i32;
  /** Vectors [width][state]: each current, in A. */
  terms: usize;
  /** f32 vectors [width], in A. */
  lowest: usize;
  highest: usize;
  /** Counts for each A/V. */
  scale: f32;
  /** No sequence moves a current by more counts than this. */
  reach: f32;
  /** A row a mode: what a period of it adds to the currents at its own end, and at each later one. */
  pulses: usize;
  /** Rows: the least and the most that one, two … periods can add. */
  least: usize;
  most: usize;
  /** Scratch rows: how far the pulses may take each current down and up. */
  floor: usize;
  ceiling: usize;
  /** Scratch: a row a depth, the sum of the pulses before it. The first is zero. */
  moved: usize;
  /** Scratch: an i32 a depth, the excess of the periods before it. */
  past: usize;
  /** Scratch: i32 [depth][mode]. */
  bounds: usize;
  /** Scratch: the modes being tried, an i32 each. */
  path: usize;
  /** What `lessen` leaves: the least excess found, and the expansions that it may still make. */
  excess: i32;
  spare: i32;
}

@inline export function rowOf(currents: Currents, rows: usize, index: i32): usize {
  return rows + <usize>(index * currents.length) * VECTOR;
}

/** A limit beyond reach moves to its edge, which changes every sequence's excess alike. */
@inline function counted(amps: v128, perAmp: v128, reach: v128): v128 {
  return i32x4.trunc_sat_f32x4_s(f32x4.pmin(reach, f32x4.pmax(f32x4.neg(reach), f32x4.nearest(f32x4.mul(amps, perAmp)))));
}

export function setRoom(currents: Currents, lattice: Lattice): void {
  const states = lattice.search.states;
  const perAmp = f32x4.splat(currents.scale / lattice.vin), reach = f32x4.splat(currents.reach);
  for (let instant = 1, i = 0; i < currents.length; instant++) {
    for (let j = 0; j < currents.width; j++, i++) {
      const current = combine(currents.terms + <usize>(j * states) * VECTOR, courseAt(lattice, instant), states);
      setVector(currents.floor, i, counted(f32x4.sub(vectorAt(currents.lowest, j), current), perAmp, reach));
      setVector(currents.ceiling, i, counted(f32x4.sub(vectorAt(currents.highest, j), current), perAmp, reach));
    }
  }
}

@inline function outside(currents: Currents, i: i32, least: v128, most: v128): v128 {
  return i32x4.add(relu(i32x4.sub(least, vectorAt(currents.ceiling, i))), relu(i32x4.sub(vectorAt(currents.floor, i), most)));
}

/** Takes `mode` at `depth`. Returns an excess that no sequence from there goes below, as each current may do its best alone. */
export function take(currents: Currents, depth: i32, mode: i32): i32 {
  const first = depth * currents.width, later = first + currents.width;
  const from = rowOf(currents, currents.moved, depth), to = rowOf(currents, from, 1), pulse = rowOf(currents, currents.pulses, mode);
  let excess = i32x4.splat(0);
  for (let i = first; i < later; i++) {
    const moved = i32x4.add(vectorAt(from, i), vectorAt(pulse, i - first));
    setVector(to, i, moved);
    excess = i32x4.add(excess, outside(currents, i, moved, moved));
  }
  const past = at<i32>(currents.past, depth);
  put<i32>(currents.past, depth + 1, past + integerSum(excess));
  for (let i = later; i < currents.length; i++) {
    const moved = i32x4.add(vectorAt(from, i), vectorAt(pulse, i - first));
    setVector(to, i, moved);
    const least = i32x4.add(moved, vectorAt(currents.least, i - later)), most = i32x4.add(moved, vectorAt(currents.most, i - later));
    excess = i32x4.add(excess, outside(currents, i, least, most));
  }
  return past + integerSum(excess);
}

/** The excess of a whole sequence. */
export function excessOf(currents: Currents, sequence: usize): i32 {
  const width = currents.width;
  let excess = i32x4.splat(0);
  for (let i = 0; i < currents.length; i++) {
    let moved = i32x4.splat(0);
    for (let lag = i, mode = sequence; lag >= 0; lag -= width, mode += 4) {
      moved = i32x4.add(moved, vectorAt(rowOf(currents, currents.pulses, load<i32>(mode)), lag));
    }
    excess = i32x4.add(excess, outside(currents, i, moved, moved));
  }
  return integerSum(excess);
}

/** Branch and bound on the excess alone. It replaces `best` by any sequence that has less than `currents.excess`. */
export function lessen(currents: Currents, lattice: Lattice, depth: i32, before: i32, best: usize): void {
  const search = lattice.search, modes = search.modes, bounds = currents.bounds + <usize>(depth * modes) * 4;
  currents.spare--;
  for (let mode = 0; mode < modes; mode++) {
    const isBarred = at<i32>(search.barred, before * 4 * quads(modes) + mode) != 0;
    put<i32>(bounds, mode, isBarred ? i32.MAX_VALUE : take(currents, depth, mode));
  }
  do {
    let mode = 0;
    for (let other = 1; other < modes; other++) if (at<i32>(bounds, other) < at<i32>(bounds, mode)) mode = other;
    if (at<i32>(bounds, mode) >= currents.excess) return;
    put<i32>(bounds, mode, i32.MAX_VALUE);
    put<i32>(currents.path, depth, mode);
    const excess = take(currents, depth, mode);
    if (depth + 1 < search.horizon) lessen(currents, lattice, depth + 1, mode, best);
    else {
      currents.excess = excess;
      memory.copy(best, currents.path, <usize>search.horizon * 4);
    }
  } while (currents.spare > 0);
}
