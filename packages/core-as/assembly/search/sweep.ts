// A search level by level, under a ceiling. A step can only add to a sequence's excess and cost, in float32 as in
// the reals. So a node above the ceiling has no descendant below it, and displaces no node below it from a beam.
// If a complete sequence stays below the ceiling, dropping such nodes has therefore changed nothing.
import { at, leastLane, put } from "../lanes";
import { expand, rank } from "./expand";
import { ANY_RANK, COST, FIRST_MODE, Level, RANK, meritOf, relist } from "../prediction/level";
import { Search, familySize, rootCost, safeCost } from "../prediction/search";
import { keepBest } from "./select";

/** Nodes are keyed by `field`: by RANK, or by COST under a ceiling so low that no limit can bind. */
@inline function grow(search: Search, from: Level, to: Level, depth: i32, field: usize): void {
  expand(search, from, to, depth);
  if (field == RANK) rank(search, from, to, depth);
}

/** A node of the level whose key is the least, but for the low bits that here hold its place. */
@inline function promising(level: Level, field: usize, size: usize): usize {
  const first = level.families, place = u32.MAX_VALUE >> clz(<u32>(level.end - first)) >> 4;
  const mask = i32x4.splat(place), four = i32x4.splat(4);
  let least = i32x4.splat(-1), places = i32x4(0, 1, 2, 3);
  for (let family = first; family < level.end; family += size, places = i32x4.add(places, four)) {
    least = i32x4.min_u(least, v128.or(v128.andnot(v128.load(family + field), mask), places));
  }
  const index = <usize>(leastLane(least) & place);
  return first + (index >> 2) * size + (index & 3) * 4;
}

/** The key of the complete sequence that takes the best child at each step, from the best node of a level. */
@inline function descend(search: Search, level: Level, depth: i32, field: usize): u32 {
  let from = search.evenProbe, to = search.oddProbe, node = promising(level, field, familySize(search));
  for (; depth < search.horizon; depth++) {
    put<usize>(from.list, 0, node);
    from.count = 1;
    grow(search, from, to, depth, field);
    node = promising(to, field, familySize(search));
    const spent = from;
    from = to;
    to = spent;
  }
  return load<u32>(node + field);
}

/** The first of the best listed nodes. */
@inline function bestListed(level: Level, field: usize): usize {
  const mask: u64 = field == RANK ? u64.MAX_VALUE : u32.MAX_VALUE;
  let best: usize = 0, least = u64.MAX_VALUE;
  for (let i = 0; i < level.count; i++) {
    const node = at<usize>(level.list, i), merit = meritOf(node) & mask;
    best = select<usize>(node, best, merit < least);
    least = min(merit, least);
  }
  return best;
}

/**
 * The first mode of the best sequence, or −1 if none stays below the ceiling. At `descentDepth`, a greedy descent
 * lowers the ceiling. A level that is wider than the search is cut down if `isBeam`, and otherwise gives −1 too.
 */
export function sweep(search: Search, field: usize, ceiling: u32, descentDepth: i32, isBeam: bool): i32 {
  const size = familySize(search);
  let level = search.root, depth = 0, isReached = false;
  while (true) {
    const from = level;
    level = depth & 1 ? search.odd : search.even;
    grow(search, from, level, depth, field);
    if (++depth == descentDepth) {
      const key = descend(search, level, depth, field);
      isReached = key <= ceiling;
      ceiling = min(key, ceiling);
    }
    relist(level, field, size, ceiling);
    if (level.count == 0) return -1;
    if (depth == search.horizon) return load<i32>(bestListed(level, field), FIRST_MODE);
    if (level.count > search.width) {
      if (!isBeam) return -1;
      keepBest(level, search.width, field, ceiling, size, search.keys);
    }
    // The winner descends from the list if that is the whole beam, or if all that could win are listed.
    // The list is in order, so its ends tell whether one first mode is left.
    const mode = load<i32>(at<usize>(level.list, 0), FIRST_MODE);
    const isAgreed = mode == load<i32>(at<usize>(level.list, level.count - 1), FIRST_MODE);
    if (isAgreed && (isBeam ? level.count == search.width : isReached)) return mode;
  }
}

/** A sweep that leaves the limits out if the root's cost suggests that they will not bind. */
@inline export function quickSweep(search: Search, descentDepth: i32, isBeam: bool): i32 {
  const safe = safeCost(search), isSafe = <f32>search.horizon * rootCost(search) < safe;
  return sweep(search, isSafe ? COST : RANK, isSafe ? reinterpret<u32>(safe) : ANY_RANK, descentDepth, isBeam);
}
