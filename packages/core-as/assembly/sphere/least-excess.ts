// Branch and bound on the excess alone, with the bound of currents.ts.
import { VECTOR, at, inner, laneSum, madd, put, quads, setVector, vectorAt } from "../lanes";
import { Exact } from "../prediction/search";
import { Currents, clamp, currentsUnder, limitFacing, outside, reachable, rowOf, take } from "./currents";

@unmanaged export class ExcessSearch {
  exact: Exact;
  currents: Currents;
  /** The best sequence so far, an i32 a mode, and its excess. */
  best: usize;
  excess: f32;

  // The rest is scratch.
  /** The sequence that is being tried. */
  path: usize;
  /** f32 [depth][mode]: the bound of each child. */
  bounds: usize;
  /** Rows of currents: the bound's gradient in the prices, and the best prices so far. */
  gradient: usize;
  bestPrices: usize;
}

/** The steps that the prices take towards the closest bound. */
const PRICINGS: i32 = 40;

/** Excesses that lie closer than this tie. It covers the rounding in a bound, which sums a row of currents. */
@inline export function toleranceOf(self: ExcessSearch): f32 {
  return <f32>2e-6 * self.excess + <f32>2e-7 * <f32>(self.currents.length + 8) * self.currents.reach;
}

/** The mode after `before` that has the least value, of an f32 a mode. */
function leastAfter(exact: Exact, before: i32, values: usize): i32 {
  const barred = exact.barred + <usize>(before * quads(exact.modes)) * VECTOR;
  let best = 0, least = <f32>Infinity;
  for (let mode = 0; mode < exact.modes; mode++) {
    const value = at<f32>(values, mode) + at<f32>(barred, mode);
    best = select(mode, best, value < least);
    least = select(value, least, value < least);
  }
  return best;
}

@inline function boundsAt(self: ExcessSearch, depth: i32): usize {
  return self.bounds + <usize>(depth * self.exact.modes) * 4;
}

@inline function offer(self: ExcessSearch, excess: f32): void {
  if (excess >= self.excess) return;
  self.excess = excess;
  memory.copy(self.best, self.path, <usize>self.exact.horizon * 4);
}

/** Finds the shortest paths under the prices, offers that from `before`, writes the gradient and returns the bound. */
function evaluatePrices(self: ExcessSearch, before: i32): f32 {
  const exact = self.exact, currents = self.currents, modes = exact.modes;
  for (let period = exact.horizon - 1; period >= 0; period--) {
    const first = period * currents.width, prices = currents.prices + <usize>first * VECTOR, values = boundsAt(self, period);
    for (let mode = 0; mode < modes; mode++) {
      const own = inner(prices, rowOf(currents, currents.pulses, mode), 0, currents.length - first);
      put<f32>(values, mode, own + at<f32>(currents.toCome, period * modes + mode));
    }
    for (let mode = 0; period > 0 && mode < modes; mode++) {
      put<f32>(currents.toCome, (period - 1) * modes + mode, at<f32>(values, leastAfter(exact, mode, values)));
    }
  }
  for (let period = 0; period < exact.horizon; period++) {
    before = leastAfter(exact, before, boundsAt(self, period));
    put<i32>(self.path, period, before);
  }
  let bound = f32x4.splat(0), excess = bound;
  for (let i = 0; i < currents.length; i++) {
    const current = currentsUnder(currents, self.path, i), price = vectorAt(currents.prices, i);
    const limit = limitFacing(currents, i, price), best = reachable(currents, limit, f32x4.splat(0), i);
    bound = f32x4.add(bound, madd(outside(currents, i, best), price, f32x4.sub(current, best)));
    excess = f32x4.add(excess, outside(currents, i, current));
    // Where there is no price, any current within the limits is as good.
    const inside = clamp(current, vectorAt(currents.floor, i), vectorAt(currents.ceiling, i));
    const isFree = f32x4.eq(price, f32x4.splat(0));
    const slope = f32x4.sub(current, v128.bitselect(inside, limit, isFree));
    const isPinned = v128.and(f32x4.ge(f32x4.abs(price), f32x4.splat(1)), f32x4.gt(f32x4.mul(price, slope), f32x4.splat(0)));
    setVector(self.gradient, i, v128.andnot(slope, isPinned));
  }
  offer(self, laneSum(excess));
  return laneSum(bound);
}

/** Subgradient ascent with Polyak's step, from a price of ±1 wherever the best sequence leaves a limit. */
function setPrices(self: ExcessSearch, before: i32): void {
  const currents = self.currents, bytes = <usize>currents.length * VECTOR, zero = f32x4.splat(0), one = f32x4.splat(1);
  for (let i = 0; i < currents.length; i++) {
    const current = currentsUnder(currents, self.best, i);
    const up = v128.and(one, f32x4.gt(current, vectorAt(currents.ceiling, i))), down = v128.and(one, f32x4.lt(current, vectorAt(currents.floor, i)));
    setVector(currents.prices, i, f32x4.sub(up, down));
  }
  let highest = -f32.MAX_VALUE, pace: f32 = 1;
  for (let round = 0; round < PRICINGS; round++) {
    const bound = evaluatePrices(self, before);
    if (bound > highest) {
      highest = bound;
      memory.copy(self.bestPrices, currents.prices, bytes);
    } else pace *= 0.9;
    const steepness = inner(self.gradient, self.gradient, 0, currents.length);
    if (highest >= self.excess - toleranceOf(self) || steepness == 0) break;
    const step = f32x4.splat(pace * (self.excess - bound) / steepness);
    for (let i = 0; i < currents.length; i++) {
      const price = vectorAt(currents.prices, i), next = clamp(madd(price, step, vectorAt(self.gradient, i)), f32x4.neg(one), one);
      // A price stops at zero before it changes sides.
      setVector(currents.prices, i, v128.andnot(next, f32x4.lt(f32x4.mul(price, next), zero)));
    }
  }
  memory.copy(currents.prices, self.bestPrices, bytes);
  evaluatePrices(self, before);
}

/** Returns whether it finished within `budget` expansions. */
function descend(self: ExcessSearch, depth: i32, before: i32, budget: i32): bool {
  const exact = self.exact, bounds = boundsAt(self, depth);
  if (exact.work >= budget) return false;
  exact.work++;
  for (let mode = 0; mode < exact.modes; mode++) {
    const isBarred = at<f32>(exact.barred, before * 4 * quads(exact.modes) + mode) > 0;
    put<f32>(bounds, mode, isBarred ? Infinity : take(self.currents, depth, mode));
  }
  while (true) {
    const mode = leastAfter(exact, before, bounds);
    if (!(at<f32>(bounds, mode) < self.excess - toleranceOf(self))) return true;
    put<f32>(bounds, mode, Infinity);
    put<i32>(self.path, depth, mode);
    const excess = take(self.currents, depth, mode);
    if (depth == exact.horizon - 1) offer(self, excess);
    else if (!descend(self, depth + 1, mode, budget)) return false;
  }
  return unreachable();
}

/** Replaces `best` by a sequence of the least excess. Returns whether it finished within the budget. */
export function findLeastExcess(self: ExcessSearch, before: i32): bool {
  const exact = self.exact, currents = self.currents;
  memory.fill(currents.prices, 0, <usize>currents.length * VECTOR);
  memory.fill(currents.toCome, 0, <usize>(exact.horizon * exact.modes) * 4);
  // With no prices, a few descents settle most cases.
  if (descend(self, 0, before, min(exact.budget, exact.work + 3 * exact.horizon))) return true;
  setPrices(self, before);
  return descend(self, 0, before, exact.budget);
}
