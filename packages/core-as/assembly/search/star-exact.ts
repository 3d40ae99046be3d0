// Branch and bound with few branches to mispredict. The first two levels are grown whole, a greedy
// descent from their best node sets the bound, and the other levels keep the nodes within that bound,
// until these agree on the first mode.
import { VECTOR, leastLane, leastLanes, vectorAt } from "../lanes";
import { Exact } from "../prediction/search";
import { PACKED } from "../prediction/level";
import {
  BALANCE, COST, CURRENT, FIRST_MODE, LEVEL_NODES, LIST, OUTPUT, STAR_LEVEL, Star,
  costsOf, expandNode, expandRoot, firstModeOf, leavesOf, nextBalance, nextCurrent, nextOutput, tagged,
} from "./star";

/** The cost of taking the cheapest child `steps` times from `node`, in every lane. */
@inline function descend(star: Star, node: usize, steps: i32, limited: bool): v128 {
  let e0 = v128.load32_splat(node, CURRENT), e1 = v128.load32_splat(node, BALANCE);
  let e2 = v128.load32_splat(node, OUTPUT), cost = v128.load32_splat(node, COST);
  // A tag here is a lane's first byte, and so the start of a swizzle that broadcasts that lane.
  const firstBytes = i32x4(0, 4, 8, 12);
  do {
    const current = nextCurrent(star, e0, e1, e2), balance = nextBalance(star, e0, e1), output = nextOutput(star, e0, e2);
    const costs = costsOf(star, cost, current, balance, limited);
    if (--steps == 0) return leastLanes(costs);
    const first = v128.and(leastLanes(tagged(costs, firstBytes, 4)), i32x4.splat(12));
    const pick = i32x4.add(i32x4.mul(first, i32x4.splat(0x01010101)), i32x4.splat(0x03020100));
    e0 = v128.swizzle(current, pick);
    e1 = v128.swizzle(balance, pick);
    e2 = v128.swizzle(output, pick);
    cost = v128.swizzle(costs, pick);
  } while (true);
  return cost;
}

/** Appends the addresses of a family's nodes that are within the bound, and returns the list's new end. */
@inline function enlist(end: usize, family: usize, costs: v128, bound: v128): usize {
  const lanes = i32x4.bitmask(f32x4.le(costs, bound));
  v128.store(end, i32x4.add(vectorAt(PACKED, lanes), i32x4.splat(<i32>family)), LIST);
  return end + <usize>popcnt(lanes) * 4;
}

/** A node's current² is part of its cost, so no node within a small enough bound can be unsafe. */
@inline function staysSafe(star: Star, bound: v128): bool {
  const margin = sqrt(f32x4.extract_lane(star.halfSafeSquared, 0)) - abs(f32x4.extract_lane(star.middle, 0));
  return margin > 0 && f32x4.extract_lane(bound, 0) < 0.99 * margin * margin;
}

@inline function firstListed(entry: usize): i32 {
  return load<i32>(load<usize>(entry, LIST), FIRST_MODE);
}

/** Whether a list has nodes, and all have the same first mode. It is in order, so its ends tell. */
@inline function isAgreed(level: usize, end: usize): bool {
  return end > level && firstListed(level) == firstListed(end - 4);
}

const NEEDS_LIMIT: i32 = -2;

/** If not `limited`, it leaves the current limit out, and returns NEEDS_LIMIT where that could matter. */
@inline function search(exact: Exact, features: usize, limited: bool): i32 {
  const star = changetype<Star>(exact.star), horizon = exact.horizon;
  let next = star.levels, level = next + STAR_LEVEL;
  expandRoot(star, features, next, limited);
  const a = expandNode(star, next, level, limited), b = expandNode(star, next + 4, level + 16, limited);
  const c = expandNode(star, next + 8, level + 32, limited), d = expandNode(star, next + 12, level + 48, limited);
  const firstHalf = i32x4.min_u(tagged(a, i32x4(0, 4, 8, 12), 6), tagged(b, i32x4(16, 20, 24, 28), 6));
  const secondHalf = i32x4.min_u(tagged(c, i32x4(32, 36, 40, 44), 6), tagged(d, i32x4(48, 52, 56, 60), 6));
  const cheapest = level + (leastLane(i32x4.min_u(firstHalf, secondHalf)) & 63);
  // With a tag's bits set, the bound also admits every leaf that ties with the descent's.
  const bound = v128.or(descend(star, cheapest, horizon - 2, limited), i32x4.splat(3));
  exact.work += horizon + 3;
  if (!limited && !staysSafe(star, bound)) return NEEDS_LIMIT;

  let end = enlist(enlist(enlist(enlist(level, level, a, bound), level + 16, b, bound), level + 32, c, bound), level + 48, d, bound);
  for (let depth = 3; depth < horizon; depth++) {
    if (isAgreed(level, end)) return firstListed(level);
    if (!afford(exact, end - level)) return -1;
    let nextEnd = next;
    for (let entry = level, family = next; entry < end; entry += 4, family += VECTOR) {
      nextEnd = enlist(nextEnd, family, expandNode(star, load<usize>(entry, LIST), family, limited), bound);
    }
    const spent = level;
    level = next;
    next = spent;
    end = nextEnd;
  }
  if (isAgreed(level, end)) return firstListed(level);
  if (!afford(exact, end - level)) return -1;
  let best = i32x4.splat(-1);
  for (let entry = level; entry < end; entry += 4) best = i32x4.min_u(best, leavesOf(star, load<usize>(entry, LIST), limited));
  return firstModeOf(leastLane(best));
}

/** Counts the work of expanding a list, unless that would pass the budget or overfill a level. */
@inline function afford(exact: Exact, listBytes: usize): bool {
  const parents = <i32>listBytes >> 2;
  if (4 * parents > LEVEL_NODES || exact.work + parents > exact.budget) return false;
  exact.work += parents;
  return true;
}

function searchWithLimit(exact: Exact, features: usize): i32 {
  return search(exact, features, true);
}

/** The best sequence's first mode, for a horizon of 3 or more. −1 if the general search must take over. */
export function starExact(exact: Exact, features: usize): i32 {
  const mode = search(exact, features, false);
  return mode == NEEDS_LIMIT ? searchWithLimit(exact, features) : mode;
}
