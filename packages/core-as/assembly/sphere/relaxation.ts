// The best levels if they could take any value between the extremes, found roughly, by coordinate descent.
// The limits enter by the method of multipliers. How good the point is changes the decoder's work, never its result.
import { VECTOR, at, inner, laneSum, largestLane, madd, put, quads, setVector, vectorAt } from "../lanes";
import { Currents, clamp, currentsUnder, limitFacing, outside, reachable, rowOf } from "./currents";
import { Lattice, columnOf } from "./lattice";

@unmanaged export class Relaxation {
  lattice: Lattice;
  currents: Currents;
  /** The largest level. */
  top: f32;
  /** A row of currents a leg: the pulse of a unit of its level. */
  pulses: usize;

  // The rest is scratch.
  /** A vector a period: the point, and V·point − y. */
  point: usize;
  residual: usize;
  /** Rows of currents: the limits, widened to hold a known sequence. */
  floor: usize;
  ceiling: usize;
  /** Rows of currents: the multipliers ν over twice the penalty, and those plus the point's currents. */
  multipliers: usize;
  shifted: usize;
  /** The weight of a squared distance from the limits, or 0 to leave them out. */
  penalty: f32;
  /** M over twice the penalty: the largest of `multipliers`. */
  steepest: f32;
}

/** The sweeps of a descent, and the descents that the multipliers get. */
const SWEEPS: i32 = 10;
const ROUNDS: i32 = 30;
/** The penalty's curvature over the cost's, in the first level. */
const STIFFNESS: f32 = 10;

@inline function beyond(self: Relaxation, i: i32): v128 {
  const shifted = vectorAt(self.shifted, i);
  return f32x4.sub(shifted, clamp(shifted, vectorAt(self.floor, i), vectorAt(self.ceiling, i)));
}

@inline function addScaled(to: usize, from: usize, first: i32, end: i32, scale: f32): void {
  for (let i = first; i < end; i++) setVector(to, i, madd(vectorAt(to, i), vectorAt(from, i), f32x4.splat(scale)));
}

/** A leg's pulse, placed so that it starts at `period`. */
@inline function pulseAt(self: Relaxation, period: i32, leg: i32): usize {
  return rowOf(self.currents, self.pulses, leg) - <usize>(period * self.currents.width) * VECTOR;
}

function sweep(self: Relaxation): void {
  const lattice = self.lattice, horizon = lattice.search.horizon, end = self.penalty > 0 ? self.currents.length : 0;
  for (let period = 0; period < horizon; period++) {
    for (let leg = 0; leg < lattice.legs; leg++) {
      const column = columnOf(lattice, period, leg), pulse = pulseAt(self, period, leg), first = period * self.currents.width;
      let push = f32x4.splat(0), stiffness = push;
      for (let i = first; i < end; i++) {
        push = madd(push, vectorAt(pulse, i), beyond(self, i));
        stiffness = madd(stiffness, vectorAt(pulse, i), vectorAt(pulse, i));
      }
      const slope = inner(column, self.residual, period, horizon) + self.penalty * laneSum(push);
      const curvature = inner(column, column, period, horizon) + self.penalty * laneSum(stiffness);
      const level = at<f32>(self.point, period * 4 + leg);
      const next = curvature > 0 ? max(-self.top, min(self.top, level - slope / curvature)) : level;
      if (next == level) continue;
      put<f32>(self.point, period * 4 + leg, next);
      addScaled(self.residual, column, period, horizon, next - level);
      addScaled(self.shifted, pulse, first, end, next - level);
    }
  }
}

function start(self: Relaxation, penalty: f32): void {
  self.penalty = penalty;
  self.steepest = 0;
  for (let i = 0; i < self.lattice.search.horizon; i++) {
    setVector(self.point, i, f32x4.splat(0));
    setVector(self.residual, i, f32x4.neg(vectorAt(self.lattice.centre, i)));
  }
  memory.fill(self.multipliers, 0, <usize>self.currents.length * VECTOR);
}

export function relax(self: Relaxation): void {
  start(self, 0);
  for (let i = 0; i < SWEEPS; i++) sweep(self);
}

/** The point may leave the limits as far as the `known` sequence does. */
export function relaxWithinLimits(self: Relaxation, known: usize): void {
  const currents = self.currents, column = columnOf(self.lattice, 0, 0);
  const stiffness = inner(self.pulses, self.pulses, 0, currents.length);
  start(self, stiffness > 0 ? STIFFNESS * inner(column, column, 0, self.lattice.search.horizon) / stiffness : 0);
  for (let i = 0; i < currents.length; i++) {
    const current = currentsUnder(currents, known, i);
    setVector(self.floor, i, f32x4.pmin(vectorAt(currents.floor, i), current));
    setVector(self.ceiling, i, f32x4.pmax(vectorAt(currents.ceiling, i), current));
    setVector(self.shifted, i, f32x4.splat(0));
  }
  let largest = f32x4.splat(0);
  for (let round = 0; round < ROUNDS; round++) {
    for (let i = 0; i < SWEEPS; i++) sweep(self);
    largest = f32x4.splat(0);
    for (let i = 0; i < currents.length; i++) {
      const next = beyond(self, i);
      setVector(self.shifted, i, f32x4.add(vectorAt(self.shifted, i), f32x4.sub(next, vectorAt(self.multipliers, i))));
      setVector(self.multipliers, i, next);
      largest = f32x4.pmax(largest, f32x4.abs(next));
    }
  }
  self.steepest = f32x4.extract_lane(largestLane(largest), 0);
}

/** Writes the centre V·point, and μᵀu by period and mode. Returns the size of μᵀu. */
export function recentre(self: Relaxation, centre: usize, tilts: usize): f32 {
  const lattice = self.lattice, currents = self.currents, horizon = lattice.search.horizon, modes = lattice.search.modes;
  let size: f32 = 0;
  for (let period = 0; period < horizon; period++) {
    setVector(centre, period, f32x4.add(vectorAt(lattice.centre, period), vectorAt(self.residual, period)));
    const row = tilts + <usize>(period * quads(modes)) * VECTOR;
    memory.fill(row, 0, <usize>modes * 4);
    for (let leg = 0; leg < lattice.legs; leg++) {
      const push = inner(pulseAt(self, period, leg), self.multipliers, period * currents.width, currents.length);
      const slope = <f32>2 * (inner(columnOf(lattice, period, leg), self.residual, period, horizon) + self.penalty * push);
      size += abs(slope) * self.top;
      for (let mode = 0; mode < modes; mode++) {
        put<f32>(row, mode, at<f32>(row, mode) + slope * at<f32>(lattice.levels, mode * 4 + leg) + abs(slope) * self.top);
      }
    }
  }
  return size;
}

/** M·outside(c) − ν·(c − limit) for vector `i` of a row, over twice the penalty. */
@inline function slackOf(self: Relaxation, i: i32, current: v128): v128 {
  const multiplier = vectorAt(self.multipliers, i), room = f32x4.sub(limitFacing(self.currents, i, multiplier), current);
  return madd(f32x4.mul(f32x4.splat(self.steepest), outside(self.currents, i, current)), multiplier, room);
}

/** The slack of the period at `depth`, whose mode has just been taken. */
@inline export function slackAt(self: Relaxation, depth: i32): f32 {
  const width = self.currents.width, moved = rowOf(self.currents, self.currents.moved, depth + 1);
  let slack = f32x4.splat(0);
  for (let i = depth * width; i < (depth + 1) * width; i++) slack = f32x4.add(slack, slackOf(self, i, vectorAt(moved, i)));
  return <f32>2 * self.penalty * max<f32>(0, laneSum(slack));
}

/** The least slack of the periods after it. */
@inline export function slackAhead(self: Relaxation, depth: i32): f32 {
  const currents = self.currents, moved = rowOf(currents, currents.moved, depth + 1), later = (depth + 1) * currents.width;
  let slack = f32x4.splat(0);
  for (let i = later; i < currents.length; i++) {
    const limit = limitFacing(currents, i, vectorAt(self.multipliers, i));
    slack = f32x4.add(slack, slackOf(self, i, reachable(currents, limit, vectorAt(moved, i), i - later)));
  }
  return <f32>2 * self.penalty * laneSum(slack);
}
