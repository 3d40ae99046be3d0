// Picks the best nodes of a level with no sort: it finds a bound on their keys, and lists the nodes within it.
// Keys are unsigned, and the bits of non-negative floats order as the floats do. They lie in vectors,
// `stride` bytes apart, from `keys` to before `end`.
import { VECTOR, at, integerSum, leastLane, put, quads, setVector } from "../lanes";
import { least16 } from "./least16";
import { COST, Level, UNSAFE, relist } from "../prediction/level";

const FOLDED = memory.data(256, 16);

@inline function countUpTo(keys: usize, end: usize, stride: usize, bound: u32): i32 {
  let within = i32x4.splat(0);
  do within = i32x4.sub(within, i32x4.le_u(v128.load(keys), i32x4.splat(bound)));
  while ((keys += stride) < end);
  return integerSum(within);
}

/** A bound with `keep` keys at or below it; or more than that, when the surplus equals the bound. */
function bisect(keys: usize, end: usize, stride: usize, keep: i32): u32 {
  let least = i32x4.splat(-1), most = i32x4.splat(0);
  for (let key = keys; key < end; key += stride) {
    least = i32x4.min_u(least, v128.load(key));
    most = i32x4.max_u(most, v128.load(key));
  }
  let low = leastLane(least), high = ~leastLane(v128.not(most));
  while (low < high) {
    const middle = low + ((high - low) >> 1), count = countUpTo(keys, end, stride, middle);
    if (count == keep) return middle;
    low = select<u32>(middle + 1, low, count < keep);
    high = select<u32>(high, middle, count < keep);
  }
  return low;
}

/**
 * A bound with at least `keep` keys at or below it, for up to 16. Of up to 64 keys it is the least such bound.
 * More keys are first folded onto 64 by their minima, which lets a few too many pass.
 */
function networkBound(keys: usize, end: usize, stride: usize, keep: i32): u32 {
  let slot = FOLDED;
  for (const fold = stride * 16, last = min(end, keys + fold); keys < last; keys += stride, slot += VECTOR) {
    let least = v128.load(keys);
    for (let key = keys + fold; key < end; key += fold) least = i32x4.min_u(least, v128.load(key));
    v128.store(slot, least);
  }
  for (; slot < FOLDED + 16 * VECTOR; slot += VECTOR) v128.store(slot, i32x4.splat(-1));
  least16(FOLDED);
  return at<u32>(FOLDED, keep - 1);
}

/** As `bisect`, for `count` keys that lie together. */
function cutOff(keys: usize, count: i32, keep: i32): u32 {
  const end = keys + <usize>quads(count) * VECTOR;
  return keep <= 16 && count <= 64 ? networkBound(keys, end, VECTOR, keep) : bisect(keys, end, VECTOR, keep);
}

/** Cuts a list of `count` nodes down to the best `keep`. `keys` is scratch. */
function trim(nodes: usize, count: i32, keep: i32, field: usize, keys: usize): void {
  setVector(keys, quads(count) - 1, i32x4.splat(-1));
  for (let i = 0; i < count; i++) put<u32>(keys, i, load<u32>(at<usize>(nodes, i) + field));
  let bound = cutOff(keys, count, keep);
  if (bound >= UNSAFE) {
    // Below the bound a node is in, above it out; on it, the cost decides.
    for (let i = 0; i < count; i++) {
      const key = at<u32>(keys, i);
      put<u32>(keys, i, select<u32>(load<u32>(at<usize>(nodes, i), COST) + 1, -<u32>(key > bound), key == bound));
    }
    bound = cutOff(keys, count, keep);
  }
  let ties = bound ? keep - countUpTo(keys, keys + <usize>count * 4, VECTOR, bound - 1) : keep;
  for (let i = 0, kept = 0; i < count; i++) {
    const key = at<u32>(keys, i), isTied = <i32>(key == bound);
    put<usize>(nodes, kept, at<usize>(nodes, i));
    kept += <i32>(key < bound) | (isTied & <i32>(ties > 0));
    ties -= isTied;
  }
}

/** The longest list that is cheaper to trim than to make again from its level. */
const SHORT_LIST: i32 = 24;

/**
 * Cuts a level's list of the nodes within the ceiling down to the best `keep` by `field`, which is COST or RANK.
 * They stay in their order, so that ties always go to the sequence of lower modes. `size` is that of a family.
 */
export function keepBest(level: Level, keep: i32, field: usize, ceiling: u32, size: usize, scratch: usize): void {
  // So few families fit the network whole.
  if (level.count > SHORT_LIST || level.end - level.families <= size * 8) {
    const keys = level.families + field, end = level.end;
    const bound = keep <= 16 ? networkBound(keys, end, size, keep) : bisect(keys, end, size, keep);
    if (bound < ceiling) relist(level, field, size, bound);
  }
  if (level.count > keep) trim(level.list, level.count, keep, field, scratch);
  level.count = keep;
}
