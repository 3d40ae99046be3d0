// A node of the decoder's tree. Each has room for the most modes and periods, so that one address reaches all
// of it, and of its child, at constant offsets. An expansion then spends little on addresses.
import { VECTOR, leastLane } from "../lanes";
import { Lattice } from "./lattice";

@unmanaged export class Node {
  depth: i32;
  /** The child that is being explored, and the key of the one after it. */
  mode: i32;
  next: u32;
  /** The nearest ancestor whose next child may be worth a visit, or 0. */
  fork: usize;
}

const MODE_BITS: i32 = 6;
export const MODE: i32 = (1 << MODE_BITS) - 1;
const MOST_PERIODS: usize = 64;

// Three arrays follow the fields.
/** An f32 a child: its cost so far. */
export const COSTS: usize = 16;
/** A u32 a child: its cost with its mode in place of the low bits. Keys order the children. */
const KEYS: usize = COSTS + (4 << MODE_BITS);
/** A vector for this period and each later one: the centre, y or V·p, less the columns of the modes so far. Only the root stores its first. */
export const RESIDUALS: usize = KEYS + (4 << MODE_BITS);
export const NODE_BYTES: usize = RESIDUALS + (MOST_PERIODS + 3) * VECTOR;

/** The least key after `key` in a `row` of bytes, or all ones. Earlier keys wrap around. */
@inline export function nextKey(node: Node, row: usize, key: u32): u32 {
  let keys = changetype<usize>(node);
  const from = i32x4.splat(key + 1), end = keys + row;
  let least = v128.not(from);
  do {
    least = i32x4.min_u(least, i32x4.sub(v128.load(keys, KEYS), from));
    keys += VECTOR;
  } while (keys < end);
  return leastLane(least) + key + 1;
}

@inline function squaredGap(point: v128, centre: v128): v128 {
  const gap = f32x4.sub(point, centre);
  return f32x4.mul(gap, gap);
}

/**
 * Writes the costs and keys of the children of a node that ends in `mode`, and returns the least key.
 * `modes` counts from 0, and `tilts` may be 0.
 */
@inline export function expand(node: Node, lattice: Lattice, depth: i32, mode: i32, cost: f32, residual: v128, row: usize, modes: usize, tilts: usize): u32 {
  const a = v128.shuffle<f32>(residual, residual, 0, 0, 0, 0), b = v128.shuffle<f32>(residual, residual, 1, 1, 1, 1);
  const c = v128.shuffle<f32>(residual, residual, 2, 2, 2, 2), soFar = f32x4.splat(cost);
  const offset = <usize>depth * row, remainders = lattice.remainders + <usize>mode * row;
  let points = lattice.factors.points + 4 * offset, least = i32x4.splat(-1), i: usize = 0;
  do {
    let costs = f32x4.add(f32x4.add(soFar, v128.load(remainders + i)), squaredGap(v128.load(points), a));
    costs = f32x4.add(costs, f32x4.add(squaredGap(v128.load(points, VECTOR), b), squaredGap(v128.load(points, 2 * VECTOR), c)));
    if (lattice.legs == 4) costs = f32x4.add(costs, squaredGap(v128.load(points, 3 * VECTOR), v128.shuffle<f32>(residual, residual, 3, 3, 3, 3)));
    if (tilts) costs = f32x4.add(costs, v128.load(tilts + offset + i));
    const keys = v128.or(i32x4.shl(i32x4.shr_u(costs, MODE_BITS), MODE_BITS), v128.load(modes + i));
    v128.store(changetype<usize>(node) + i, costs, COSTS);
    v128.store(changetype<usize>(node) + i, keys, KEYS);
    least = i32x4.min_u(least, keys);
    points += 4 * VECTOR;
    i += VECTOR;
  } while (i < row);
  return leastLane(least);
}

/**
 * Returns the first of the child's residuals for the `later` periods, and writes the rest. It takes four at a
 * time, as the end of a shorter loop is easier to predict. Nothing uses those past the horizon.
 */
@inline export function subtract(node: Node, shift: usize, later: i32): v128 {
  let from = changetype<usize>(node);
  const end = shift + <usize>later * VECTOR, first = f32x4.sub(v128.load(from, RESIDUALS + VECTOR), v128.load(shift));
  do {
    v128.store(from, f32x4.sub(v128.load(from, RESIDUALS + 2 * VECTOR), v128.load(shift, VECTOR)), NODE_BYTES + RESIDUALS + VECTOR);
    v128.store(from, f32x4.sub(v128.load(from, RESIDUALS + 3 * VECTOR), v128.load(shift, 2 * VECTOR)), NODE_BYTES + RESIDUALS + 2 * VECTOR);
    v128.store(from, f32x4.sub(v128.load(from, RESIDUALS + 4 * VECTOR), v128.load(shift, 3 * VECTOR)), NODE_BYTES + RESIDUALS + 3 * VECTOR);
    v128.store(from, f32x4.sub(v128.load(from, RESIDUALS + 5 * VECTOR), v128.load(shift, 4 * VECTOR)), NODE_BYTES + RESIDUALS + 4 * VECTOR);
    from += 4 * VECTOR;
    shift += 4 * VECTOR;
  } while (shift + VECTOR < end);
  return first;
}
