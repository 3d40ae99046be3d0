// A sphere decoder: the exact search where the modes change only the input.
//
// Why it is exact. Let u hold the levels of all periods. By lattice.ts, a sequence costs a constant plus
// ‖V·u − y‖² plus its transitions' remainders, with V lower triangular. So the cost is a sum with a term a
// period, each at least 0 and each fixed by the modes up to its own period. The sum so far thus bounds every
// sequence from a node, and a node that costs more than a complete sequence can go. The bound is close
// because the constant already holds the least cost to come, were the levels free to take any value.
//
// In a transient, those free levels lie far outside the real ones, and the bound is loose. But for any point p,
//   ‖V·u − y‖² = ‖V·(u − p)‖² + μᵀu + a constant, where μ = 2·Vᵀ(V·p − y),
// and μᵀu is again a term a period, at least 0 once its least is taken off. With p near the best levels
// between the extremes, the bound is close again.
//
// The limits. The cheapest of all sequences is the answer if it has no excess. Otherwise least-excess.ts
// finds the least excess E, and the search runs again among the sequences that can stay at E. To these it may
// add M·excess, the same for all, written as Σ ν·(c − limit) + Σ (M·outside(c) − ν·(c − limit)) over the
// currents c. The first sum is linear in u, and joins μ. With M ≥ |ν|, each term of the second is at least 0.
import { VECTOR, at, inner, leastLane, madd, put, quads, setVector, splatAt, vectorAt } from "../lanes";
import { Exact } from "../search/exact";
import { modeBefore } from "../search/model";
import { excessOf, setLimits, take } from "./currents";
import { ExcessSearch, findLeastExcess, toleranceOf } from "./least-excess";
import { Lattice, columnOf, prepare } from "./lattice";
import { Relaxation, recentre, relax, relaxWithinLimits, slackAhead, slackAt } from "./relaxation";

@unmanaged export class Decoder {
  exact: Exact;
  lattice: Lattice;
  excessSearch: ExcessSearch;
  relaxation: Relaxation;

  // The rest is scratch.
  /** The mode before the first. */
  before: i32;
  /** Vectors [depth][period]: the centre, y or V·p, less the columns of the modes taken before that depth. */
  residuals: usize;
  /** Vectors [period][four modes]: μᵀu. */
  tilts: usize;
  /** Vectors [depth][four modes]: the cost so far of each child. */
  costs: usize;
  /** The key of the child taken at each depth. */
  path: usize;
  /** The best sequence so far, an i32 a mode. */
  best: usize;
}

/** A key is a cost with the mode in place of these low bits. Keys order the children of a node. */
const MODE: i32 = 63;
/** Costs tie if they differ by less than this share of the numbers that they were made from. */
const ROUNDING: f32 = 1e-6;
/** The expansions after which a search starts again with a closer bound. Finding it takes about as long. */
const PATIENCE: i32 = 400;
const PATIENCE_WITHIN_LIMITS: i32 = 1500;
/** Below this vin, or beyond this ‖y‖², float32 could overflow. */
const LEAST_VIN: f32 = 1e-3;
const FARTHEST: f32 = 1e30;

@inline function keysOf(costs: v128, modes: v128): v128 {
  return v128.or(v128.andnot(costs, i32x4.splat(MODE)), modes);
}

/** The least key after `key` among the costs in a `row` of bytes, or all ones. Earlier keys wrap around. */
@inline function nextKey(costs: usize, row: usize, key: u32): u32 {
  const from = i32x4.splat(key + 1), end = costs + row;
  let least = v128.not(from), modes = i32x4(0, 1, 2, 3);
  do {
    least = i32x4.min_u(least, i32x4.sub(keysOf(v128.load(costs), modes), from));
    modes = i32x4.add(modes, i32x4.splat(4));
    costs += VECTOR;
  } while (costs < end);
  return leastLane(least) + key + 1;
}

@inline function squaredGap(points: usize, residual: usize, leg: i32): v128 {
  const gap = f32x4.sub(vectorAt(points, leg), splatAt(residual, leg));
  return f32x4.mul(gap, gap);
}

/** Writes the costs of the children of a node that ends in `mode`, and returns the least key. */
@inline function expand(self: Decoder, depth: i32, mode: i32, cost: f32, row: usize, column: usize, tilted: bool): u32 {
  const lattice = self.lattice, residual = self.residuals + <usize>depth * (column + VECTOR);
  let offset = <usize>depth * row, points = lattice.factors.points + 4 * offset, remainders = lattice.remainders + <usize>mode * row;
  let keys = i32x4.splat(-1), modes = i32x4(0, 1, 2, 3);
  const end = offset + row;
  do {
    let costs = f32x4.add(f32x4.add(f32x4.splat(cost), v128.load(remainders)), squaredGap(points, residual, 0));
    costs = f32x4.add(costs, f32x4.add(squaredGap(points, residual, 1), squaredGap(points, residual, 2)));
    if (lattice.legs == 4) costs = f32x4.add(costs, squaredGap(points, residual, 3));
    if (tilted) costs = f32x4.add(costs, v128.load(self.tilts + offset));
    v128.store(self.costs + offset, costs);
    keys = i32x4.min_u(keys, keysOf(costs, modes));
    modes = i32x4.add(modes, i32x4.splat(4));
    points += 4 * VECTOR;
    remainders += VECTOR;
    offset += VECTOR;
  } while (offset < end);
  return leastLane(keys);
}

/** Writes the residuals of the next depth, for `mode` taken at this one. A missing leg has the level 0. */
@inline function subtract(self: Decoder, depth: i32, mode: i32, column: usize): void {
  const lattice = self.lattice, from = self.residuals + <usize>depth * column, levels = lattice.levels + <usize>mode * VECTOR;
  const first = columnOf(lattice, depth, 0), second = first + column, third = second + column;
  const a = splatAt(levels, 0), b = splatAt(levels, 1), c = splatAt(levels, 2), hasFourth = lattice.legs == 4;
  for (let i = <usize>(depth + 1) * VECTOR; i < column; i += VECTOR) {
    let moved = madd(madd(f32x4.mul(a, v128.load(first + i)), b, v128.load(second + i)), c, v128.load(third + i));
    if (hasFourth) moved = madd(moved, splatAt(levels, 3), v128.load(third + column + i));
    v128.store(from + column + i, f32x4.sub(v128.load(from + i), moved));
  }
}

/**
 * Depth first, cheapest child first. It writes `best`, and returns whether it finished within `patience`
 * expansions and the budget. `tilt` is the size of μᵀu. If `limited`, it keeps to the least excess.
 */
@inline function decode(self: Decoder, patience: i32, tilt: f32, tilted: bool, limited: bool): bool {
  const exact = self.exact, horizon = exact.horizon, budget = min(exact.budget, exact.work + patience);
  const row = <usize>quads(exact.modes) * VECTOR, column = <usize>horizon * VECTOR;
  const radius = sqrt(inner(self.residuals, self.residuals, 0, horizon));
  const mostExcess = self.excessSearch.excess + toleranceOf(self.excessSearch);
  // A lower first mode than the best's wins a tie, and so need only stay under `above`. Others must pass `below`.
  let least = f32.MAX_VALUE, above = least, below = least, bound = least, first = exact.modes;
  let depth = 0, key = expand(self, 0, self.before, 0, row, column, tilted);
  exact.work++;
  while (true) {
    if (key > (reinterpret<u32>(depth ? bound : above) | MODE)) {
      if (--depth < 0) break;
      key = at<u32>(self.path, depth);
    } else {
      const mode = <i32>key & MODE;
      let cost = at<f32>(self.costs + <usize>depth * row, mode);
      put<u32>(self.path, depth, key);
      if (depth == 0) bound = mode < first ? above : below;
      let isOpen = cost < bound && (!limited || take(self.excessSearch.currents, depth, mode) <= mostExcess);
      if (limited && isOpen && self.relaxation.steepest > 0) {
        cost += slackAt(self.relaxation, depth);
        isOpen = cost + slackAhead(self.relaxation, depth) < bound;
      }
      if (isOpen && depth < horizon - 1) {
        if (exact.work >= budget && (tilted || first < exact.modes)) return false;
        subtract(self, depth, mode, column);
        key = expand(self, ++depth, mode, cost, row, column, tilted);
        exact.work++;
        continue;
      }
      if (isOpen) {
        for (let i = 0; i < quads(horizon); i++) setVector(self.best, i, v128.and(vectorAt(self.path, i), i32x4.splat(MODE)));
        first = at<i32>(self.best, 0);
        least = min(least, cost);
        const tolerance = ROUNDING * (least + sqrt(least) * radius + tilt);
        above = least + tolerance;
        bound = below = max<f32>(0, least - tolerance);
      }
    }
    key = nextKey(self.costs + <usize>depth * row, row, key);
  }
  return first < exact.modes;
}

function decodeAroundCentre(self: Decoder): bool {
  for (let i = 0; i < self.exact.horizon; i++) setVector(self.residuals, i, vectorAt(self.lattice.centre, i));
  return decode(self, PATIENCE, 0, false, false);
}

function decodeAroundPoint(self: Decoder, patience: i32, limited: bool): bool {
  return decode(self, patience, recentre(self.relaxation, self.residuals, self.tilts), true, limited);
}

/** Writes the best sequence, and returns whether the budget sufficed to prove it. */
function findBest(self: Decoder): bool {
  const excessSearch = self.excessSearch, budget = self.exact.budget;
  const wasQuick = decodeAroundCentre(self);
  if (!wasQuick) relax(self.relaxation);
  const isCheapest = wasQuick || decodeAroundPoint(self, budget, false);
  setLimits(excessSearch.currents, self.lattice);
  excessSearch.excess = excessOf(excessSearch.currents, self.best);
  if (excessSearch.excess == 0) return isCheapest;

  if (!findLeastExcess(excessSearch, self.before)) return false;
  if (wasQuick) relax(self.relaxation);
  if (decodeAroundPoint(self, PATIENCE_WITHIN_LIMITS, true)) return true;
  relaxWithinLimits(self.relaxation, self.best);
  return decodeAroundPoint(self, budget, true);
}

/** The best sequence's first mode, or −1 if the general search must take over. */
export function sphereDecide(self: Decoder, features: usize): i32 {
  const lattice = self.lattice;
  if (at<f32>(features, lattice.input) < LEAST_VIN) return -1;
  self.before = modeBefore(self.exact, features);
  prepare(lattice, features, self.before);
  if (!(inner(lattice.centre, lattice.centre, 0, self.exact.horizon) < FARTHEST)) return -1;
  if (!findBest(self)) self.exact.unproven++;
  return at<i32>(self.best, 0);
}
