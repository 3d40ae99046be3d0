import { VECTOR, at, leastLane, madd, put, quads, setVector, splatAt, vectorAt } from "../lanes";
import { Exact } from "../search/exact";
import { modeBefore } from "../search/model";
import { Currents, excessOf, lessen, setRoom, take } from "./currents";
import { Lattice, columnOf, prepare } from "./lattice";
import { Relaxation, inner, recentre } from "./relaxation";

@unmanaged export class Decoder {
  lattice: Lattice;
  currents: Currents;
  relaxation: Relaxation;
  /** Scratch: vectors [depth][period], the centre less the columns of the modes taken before that depth. */
  residuals: usize;
  /** Scratch: vectors [depth][four modes], the cost so far of each child. */
  costs: usize;
  /** Scratch: vectors [period][four modes], the linear term. */
  tilts: usize;
  /** Scratch: the key of the child taken at each depth, and the modes of the best sequence. */
  path: usize;
  best: usize;
}

/** A key is a cost with the mode in place of these low bits. Keys order the children of a node. */
const MODE: i32 = 63;
const PATIENCE: i32 = 400;
const ROUNDING: f32 = 1e-6;

@inline function keysOf(costs: v128, modes: v128): v128 {
  return v128.or(v128.andnot(costs, i32x4.splat(MODE)), modes);
}

/** The least key after `key`, or all ones. */
@inline function nextKey(costs: usize, end: usize, key: u32): u32 {
  const from = i32x4.splat(key + 1);
  let least = i32x4.splat(~(key + 1)), modes = i32x4(0, 1, 2, 3);
  do {
    least = i32x4.min_u(least, i32x4.sub(keysOf(v128.load(costs), modes), from));
    modes = i32x4.add(modes, i32x4.splat(4));
    costs += VECTOR;
  } while (costs < end);
  return leastLane(least) + key + 1;
}

@inline function squaredGap(points: usize, residual: usize, leg: usize): v128 {
  const gap = f32x4.sub(v128.load(points + leg * VECTOR), v128.load32_splat(residual + leg * 4));
  return f32x4.mul(gap, gap);
}

/** Returns whether it finished within `budget` expansions. */
@inline function decode(exact: Exact, self: Decoder, before: i32, budget: i32, size: f32, tilted: bool, limited: bool): bool {
  const lattice = self.lattice, horizon = exact.horizon, hasFourLegs = lattice.legs == 4;
  const row = <usize>quads(exact.modes) * VECTOR, column = <usize>horizon * VECTOR;
  const radius = sqrt(inner(self.residuals, self.residuals, 0, horizon));
  let least = f32.MAX_VALUE, above = least, below = least, bound = least, first = exact.modes, work = exact.work;
  let depth = 0, mode = before, cost: f32 = 0;
  while (true) {
    // Expand.
    work++;
    let key: u32;
    {
      const residual = self.residuals + <usize>depth * (column + VECTOR), start = <usize>depth * row;
      let points = lattice.factors.points + 4 * start, remainders = lattice.remainders + <usize>mode * row;
      let keys = i32x4.splat(-1), modes = i32x4(0, 1, 2, 3), offset = start;
      do {
        let costs = f32x4.add(f32x4.add(f32x4.splat(cost), v128.load(remainders)), squaredGap(points, residual, 0));
        costs = f32x4.add(costs, f32x4.add(squaredGap(points, residual, 1), squaredGap(points, residual, 2)));
        if (hasFourLegs) costs = f32x4.add(costs, squaredGap(points, residual, 3));
        if (tilted) costs = f32x4.add(costs, v128.load(self.tilts + offset));
        v128.store(self.costs + offset, costs);
        keys = i32x4.min_u(keys, keysOf(costs, modes));
        modes = i32x4.add(modes, i32x4.splat(4));
        points += 4 * VECTOR;
        remainders += VECTOR;
        offset += VECTOR;
      } while (offset < start + row);
      key = leastLane(keys);
    }
    // Find the next node.
    while (true) {
      if (key > (reinterpret<u32>(depth ? bound : above) | MODE)) {
        if (--depth < 0) {
          exact.work = work;
          return true;
        }
        key = at<u32>(self.path, depth);
      } else {
        mode = key & MODE;
        cost = at<f32>(self.costs + <usize>depth * row, mode);
        put<u32>(self.path, depth, key);
        if (depth == 0) bound = mode < first ? above : below;
        if (cost < bound && (!limited || take(self.currents, depth, mode) <= self.currents.excess)) {
          if (depth < horizon - 1) break;
          for (let i = 0; i < quads(horizon); i++) setVector(self.best, i, v128.and(vectorAt(self.path, i), i32x4.splat(MODE)));
          first = at<i32>(self.best, 0);
          least = min(least, cost);
          const tolerance = ROUNDING * (least + sqrt(least) * radius + size);
          above = least + tolerance;
          bound = below = max<f32>(0, least - tolerance);
        }
      }
      key = nextKey(self.costs + <usize>depth * row, self.costs + <usize>(depth + 1) * row, key);
    }
    if (work >= budget && (limited || first < exact.modes)) {
      exact.work = work;
      return false;
    }
    const from = self.residuals + <usize>depth * column, columns = columnOf(lattice, depth, 0), levels = lattice.levels + <usize>mode * VECTOR;
    const a = splatAt(levels, 0), b = splatAt(levels, 1), c = splatAt(levels, 2);
    for (let i = <usize>++depth * VECTOR; i < column; i += VECTOR) {
      let moved = madd(madd(f32x4.mul(a, v128.load(columns + i)), b, v128.load(columns + column + i)), c, v128.load(columns + 2 * column + i));
      if (hasFourLegs) moved = madd(moved, splatAt(levels, 3), v128.load(columns + 3 * column + i));
      v128.store(from + column + i, f32x4.sub(v128.load(from + i), moved));
    }
  }
  return unreachable();
}

function decodePlain(exact: Exact, self: Decoder, before: i32, budget: i32): bool {
  return decode(exact, self, before, budget, 0, false, false);
}

function decodeTilted(exact: Exact, self: Decoder, before: i32, size: f32): bool {
  return decode(exact, self, before, exact.budget, size, true, false);
}

function decodeLimited(exact: Exact, self: Decoder, before: i32, size: f32): bool {
  return decode(exact, self, before, exact.budget, size, true, true);
}

export function sphereDecide(exact: Exact, features: usize): i32 {
  const self = changetype<Decoder>(exact.decoder), lattice = self.lattice, currents = self.currents;
  const before = modeBefore(exact, features);
  if (!(at<f32>(features, lattice.input) >= 1e-3)) return -1;
  prepare(lattice, features, before);
  if (!(inner(lattice.centre, lattice.centre, 0, exact.horizon) < 1e30)) return -1;
  for (let i = 0; i < exact.horizon; i++) setVector(self.residuals, i, vectorAt(lattice.centre, i));
  let isProven = decodePlain(exact, self, before, min(PATIENCE, exact.budget));
  setRoom(currents, lattice);
  currents.excess = excessOf(currents, self.best);
  if (isProven && currents.excess == 0) return at<i32>(self.best, 0);
  const size = recentre(self.relaxation, lattice, self.residuals, self.tilts);
  if (!isProven) {
    isProven = decodeTilted(exact, self, before, size);
    currents.excess = excessOf(currents, self.best);
  }
  if (currents.excess > 0) {
    currents.spare = exact.budget - exact.work;
    lessen(currents, lattice, 0, before, self.best);
    exact.work = exact.budget - currents.spare;
    isProven = currents.spare > 0 && decodeLimited(exact, self, before, size);
  }
  if (!isProven) exact.unproven++;
  return at<i32>(self.best, 0);
}
