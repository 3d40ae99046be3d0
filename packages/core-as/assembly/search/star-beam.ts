import { VECTOR, at, leastLane, put, setVector, vectorAt } from "../lanes";
import { least16 } from "./least16";
import { LIST, STAR_LEVEL, Star, expandNode, expandRoot, firstModeOf, leavesOf, tagged } from "./star";

// A level's list holds a key a node: its cost, tagged with its place.
const PLACE_BITS: i32 = 6;
const PLACE: i32 = 63;

/** Leaves the keys of the `width` cheapest of `count` nodes at the front, and returns how many those are. */
@inline function prune(keys: usize, count: i32, width: i32): i32 {
  if (count <= width) return count;
  if (count == 16 && width == 15) {
    const worst = i32x4.max_u(i32x4.max_u(vectorAt(keys, 0), vectorAt(keys, 1)), i32x4.max_u(vectorAt(keys, 2), vectorAt(keys, 3)));
    put<i32>(keys, ~leastLane(v128.not(worst)) & PLACE, at<i32>(keys, 15));
  } else {
    for (let i = count >> 2; i < 16; i++) setVector(keys, i, i32x4.splat(-1));
    least16(keys);
  }
  return width;
}

@inline function nodeOf(level: usize, key: usize): usize {
  return level + <usize>(load<i32>(key, LIST) & PLACE) * 4;
}

/** Beam search of a width up to 16. Returns −1 if no sequence in the beam stays in the safe interval. */
export function starBeam(star: Star, features: usize, horizon: i32, width: i32): i32 {
  let level = star.levels, next = level + STAR_LEVEL;
  const first = expandRoot(star, features, level, true), lanes = i32x4(0, 1, 2, 3);
  if (horizon == 1) return firstModeOf(leastLane(tagged(first, lanes, 2)));
  // A beam that keeps all four needs no costs here, and so need not wait for them.
  v128.store(level, lanes, LIST);
  if (width < 4) v128.store(level, tagged(first, lanes, PLACE_BITS), LIST);

  let parents = prune(level + LIST, 4, width);
  for (let depth = 2; depth < horizon; depth++) {
    let places = lanes;
    for (let key = level, end = level + <usize>parents * 4, family = next; key < end; key += 4, family += VECTOR) {
      v128.store(family, tagged(expandNode(star, nodeOf(level, key), family, true), places, PLACE_BITS), LIST);
      places = i32x4.add(places, i32x4.splat(4));
    }
    const spent = level;
    level = next;
    next = spent;
    parents = prune(level + LIST, 4 * parents, width);
  }
  let best = i32x4.splat(-1);
  for (let key = level, end = level + <usize>parents * 4; key < end; key += 4) {
    best = i32x4.min_u(best, leavesOf(star, nodeOf(level, key), true));
  }
  return firstModeOf(leastLane(best));
}
