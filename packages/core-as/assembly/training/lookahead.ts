// What a choice of mode goes on to cost, if a controller makes all the choices after it.
import { Controller } from "../controller";
import { decide } from "../decider/decide";
import { VECTOR, at, laneSum, madd, put, quads, setVector, splatAt, vectorAt } from "../lanes";
import { Rotation, aim, turn } from "../prediction/rotation";
import { stopReverse } from "../prediction/valve";

@unmanaged export class Lookahead {
  controller: Controller;
  /** The features before the previous mode, and how many of them are states. */
  terms: i32;
  states: i32;
  /** Vectors [mode][four states][term]: the change over a period. */
  slopes: usize;
  /** A Rotation, or 0. */
  rotation: usize;
  /** The first Valve, or 0. */
  valves: usize;
  /** For each four penalties: a vector a term, then the low and the high ends. Each costs the square of its distance outside. */
  penalties: usize;
  penaltyGroups: i32;
  /** f32 [previous mode][mode]. */
  switchingCosts: usize;
  /** Whether a mode acts a period after it is picked. */
  delayed: i32;
  periods: i32;
  /** The features to start from. Then scratch: the same as they move, with the previous mode, and their change. */
  start: usize;
  row: usize;
  change: usize;
}

@inline function product(columns: usize, row: usize, terms: i32): v128 {
  let sum = f32x4.splat(0);
  for (let i = 0; i < terms; i++) sum = madd(sum, vectorAt(columns, i), splatAt(row, i));
  return sum;
}

@inline function advance(self: Lookahead, mode: i32): void {
  const row = self.row, terms = self.terms, groups = quads(self.states);
  for (let i = 0; i < groups; i++) setVector(self.change, i, product(self.slopes + <usize>((mode * groups + i) * terms) * VECTOR, row, terms));
  for (let i = 0; i < groups; i++) setVector(row, i, f32x4.add(vectorAt(row, i), vectorAt(self.change, i)));
  stopReverse(self.valves, row, self.states, mode);
  if (self.rotation) turn(changetype<Rotation>(self.rotation), row);
}

@inline function stageCost(self: Lookahead): f32 {
  const terms = self.terms;
  let cost = f32x4.splat(0);
  for (let i = 0, group = self.penalties; i < self.penaltyGroups; i++, group += <usize>(terms + 2) * VECTOR) {
    const value = product(group, self.row, terms);
    const outside = f32x4.sub(value, f32x4.pmin(f32x4.pmax(value, vectorAt(group, terms)), vectorAt(group, terms + 1)));
    cost = madd(cost, outside, outside);
  }
  return laneSum(cost);
}

/** The periods count for less and less, so that a switching just past the end is no cheaper than one just before it. */
export function costToGo(self: Lookahead, mode: i32, previous: i32): f32 {
  const row = self.row, terms = self.terms, modes = self.controller.modes;
  memory.copy(row, self.start, <usize>terms * 4);
  if (self.rotation) aim(changetype<Rotation>(self.rotation), row);
  let sum: f32 = 0;
  for (let period = 0; period < self.periods; period++) {
    advance(self, self.delayed ? previous : mode);
    const cost = stageCost(self), late = <f32>period / <f32>self.periods, weight: f32 = 1 - late * late;
    sum += weight * weight * (cost + at<f32>(self.switchingCosts, previous * modes + mode));
    // A run that has left all bounds must not reach the controller.
    if (!(cost < 1e20)) return 1e20;
    put<f32>(row, terms, <f32>mode);
    previous = mode;
    mode = decide(self.controller, row);
  }
  return sum;
}
