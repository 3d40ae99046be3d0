import { VECTOR, at, leastLane, madd, put, setVector, vectorAt } from "../lanes";
import { least16 } from "./least16";
import { BALANCE, COST, CURRENT, FIRST_MODE, OUTPUT, STAR_LEVEL, Star, broadcast, childCosts, evaluate, isSafe } from "./star";

/** A key is a node's cost, with the node's place in its level in these low bits. */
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

/** Beam search of a width up to 16. Returns −1 if no sequence in the beam stays in the safe interval. */
export function starBeam(star: Star, features: usize, horizon: i32, width: i32): i32 {
  const k01 = star.currentPerBalance, k02 = star.currentPerOutput, k10 = star.balancePerCurrent, k20 = star.outputPerCurrent;
  const d0 = evaluate(star.currentDrift, features), d1 = evaluate(star.balanceDrift, features), d2 = evaluate(star.outputDrift, features);
  const targets = evaluate(star.targets, features), middle = broadcast(targets, 3), halfSafe = f32x4.splat(star.halfSafe);
  let level = star.nodes, next = level + STAR_LEVEL;
  let keys = star.keys, nextKeys = keys + 16 * VECTOR;

  const r0 = f32x4.mul(f32x4.sub(v128.load32_splat(features, 0), broadcast(targets, 0)), f32x4.splat(star.currentScale));
  const r1 = f32x4.mul(f32x4.sub(v128.load32_splat(features, 4), broadcast(targets, 1)), f32x4.splat(star.balanceScale));
  const r2 = f32x4.sub(v128.load32_splat(features, 8), broadcast(targets, 2));
  const c0 = f32x4.add(madd(r0, k01, r1), madd(d0, k02, r2)), c1 = madd(f32x4.add(r1, d1), k10, r0);
  const costs = childCosts(f32x4.splat(0), c0, c1, middle, halfSafe), modes = i32x4(0, 1, 2, 3);
  v128.store(level, costs, COST);
  v128.store(level, modes, FIRST_MODE);
  v128.store(level, c0, CURRENT);
  v128.store(level, c1, BALANCE);
  v128.store(level, madd(f32x4.add(r2, d2), k20, r0), OUTPUT);
  v128.store(keys, width < 4 ? v128.or(v128.and(costs, i32x4.splat(~PLACE)), modes) : modes);
  // Among the last level's nodes, the low bits of a cost hold the first mode: a tie goes to the lower.
  let best = horizon == 1 ? v128.or(v128.and(costs, i32x4.splat(~3)), modes) : i32x4.splat(-1);

  for (let depth = 2, count = 4; depth <= horizon; depth++) {
    const parents = prune(keys, count, width);
    if (depth == horizon) {
      for (let i = 0; i < parents; i++) {
        const parent = level + <usize>(at<i32>(keys, i) & PLACE) * 4;
        const e0 = v128.load32_splat(parent, CURRENT), e1 = v128.load32_splat(parent, BALANCE);
        const current = f32x4.add(madd(e0, k01, e1), madd(d0, k02, v128.load32_splat(parent, OUTPUT)));
        const cost = childCosts(v128.load32_splat(parent, COST), current, madd(f32x4.add(e1, d1), k10, e0), middle, halfSafe);
        best = i32x4.min_u(best, v128.or(v128.and(cost, i32x4.splat(~3)), v128.load32_splat(parent, FIRST_MODE)));
      }
      break;
    }
    let places = modes;
    for (let i = 0, family = next; i < parents; i++, family += VECTOR) {
      const parent = level + <usize>(at<i32>(keys, i) & PLACE) * 4;
      const e0 = v128.load32_splat(parent, CURRENT), e1 = v128.load32_splat(parent, BALANCE), e2 = v128.load32_splat(parent, OUTPUT);
      const current = f32x4.add(madd(e0, k01, e1), madd(d0, k02, e2)), balance = madd(f32x4.add(e1, d1), k10, e0);
      const cost = childCosts(v128.load32_splat(parent, COST), current, balance, middle, halfSafe);
      v128.store(family, cost, COST);
      v128.store(family, v128.load32_splat(parent, FIRST_MODE), FIRST_MODE);
      v128.store(family, current, CURRENT);
      v128.store(family, balance, BALANCE);
      v128.store(family, madd(f32x4.add(e2, d2), k20, e0), OUTPUT);
      setVector(nextKeys, i, v128.or(i32x4.shl(i32x4.shr_u(cost, 6), 6), places));
      places = i32x4.add(places, i32x4.splat(4));
    }
    count = 4 * parents;
    const spentLevel = level, spentKeys = keys;
    level = next; next = spentLevel;
    keys = nextKeys; nextKeys = spentKeys;
  }
  const winner = leastLane(best);
  return isSafe(winner) ? winner & 3 : -1;
}
