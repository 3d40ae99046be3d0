// Picks the best nodes of a level with no sort: a bisection on counts, made four keys at a time.
// Keys are the bits of non-negative floats, which order as the floats do.
import { integerSum, leastLane, put, setVector, vectorAt } from "../lanes";
import { BARRED, COST, EXCESS } from "./model";

@inline function countUpTo(keys: usize, families: i32, bound: i32): i32 {
  let above = i32x4.splat(0);
  for (let i = 0; i < families; i++) above = i32x4.add(above, i32x4.gt_s(vectorAt(keys, i), i32x4.splat(bound)));
  return 4 * families + integerSum(above);
}

/** A bound with `keep` keys at or below it; or more than that, when the surplus equals the bound. */
function cutOff(keys: usize, families: i32, keep: i32): i32 {
  let least = i32x4.splat(-1), most = i32x4.splat(0);
  for (let i = 0; i < families; i++) {
    least = i32x4.min_u(least, vectorAt(keys, i));
    most = i32x4.max_u(most, vectorAt(keys, i));
  }
  let low = <i32>leastLane(least), high = <i32>~leastLane(v128.not(most));
  if (countUpTo(keys, families, low) >= keep) return low;
  while (low < high) {
    const middle = low + ((high - low) >> 1);
    const count = countUpTo(keys, families, middle);
    if (count == keep) return middle;
    if (count < keep) low = middle + 1;
    else high = middle;
  }
  return low;
}

/**
 * Writes the addresses of the `keep` best nodes to `survivors`: least excess first, then least cost.
 * They stay in their order, so that ties always go to the sequence of lower modes. A barred node is left out.
 * Returns how many it wrote.
 */
export function selectBest(level: usize, families: i32, size: usize, keep: i32, keys: usize, survivors: usize): i32 {
  for (let i = 0; i < families; i++) setVector(keys, i, v128.load(level + <usize>i * size, EXCESS));
  const excessBound = i32x4.splat(cutOff(keys, families, keep));
  // Below the bound a node is in, above it out; on it, the cost decides.
  for (let i = 0; i < families; i++) {
    const excess = vectorAt(keys, i);
    const cost = i32x4.add(v128.load(level + <usize>i * size, COST), i32x4.splat(1));
    const out = i32x4.shr_u(i32x4.gt_s(excess, excessBound), 1);
    setVector(keys, i, v128.or(v128.and(cost, i32x4.eq(excess, excessBound)), out));
  }
  const bound = cutOff(keys, families, keep);
  let ties = keep - countUpTo(keys, families, bound - 1), kept = 0;
  for (let i = 0; i < families; i++) {
    const family = vectorAt(keys, i);
    const tied = i32x4.bitmask(i32x4.eq(family, i32x4.splat(bound)));
    for (let lanes = i32x4.bitmask(i32x4.le_s(family, i32x4.splat(bound))); lanes; lanes &= lanes - 1) {
      const lane = ctz(lanes);
      if ((tied >> lane) & 1 && ties-- <= 0) continue;
      const node = level + <usize>i * size + <usize>lane * 4;
      if (load<u32>(node, EXCESS) != BARRED) put<usize>(survivors, kept++, node);
    }
  }
  return kept;
}
