// The model of the common case: four modes, and two capacitors that exchange energy with the inductor
// alone, of which only the first is in the cost. Errors are scaled by the roots of their weights, so
// that a stage costs current² + balance², and a parent's four children take about 20 instructions.
import { madd } from "../lanes";

/** A constant and a multiple of each of the three signals, in each lane. */
@unmanaged export class Affine {
  constant: v128;
  perFirst: v128;
  perSecond: v128;
  perThird: v128;
}

/** Lanes hold the four modes, unless it says otherwise. */
@unmanaged export class Star {
  /** The change of one error over a period, for each unit of another. */
  currentPerBalance: v128;
  currentPerOutput: v128;
  balancePerCurrent: v128;
  outputPerCurrent: v128;
  /** Half the width of the safe interval as an error, squared, in every lane. */
  halfSafeSquared: v128;
  /** Scratch: what the four Affines below come to in this decision. */
  currentDrift: v128;
  balanceDrift: v128;
  outputDrift: v128;
  middle: v128;
  /** The change of each error when all three are zero. */
  currentDriftOf: Affine;
  balanceDriftOf: Affine;
  outputDriftOf: Affine;
  /** In its lanes: the three targets, and the middle of the safe interval as an error. */
  targetsOf: Affine;
  currentScale: f32;
  balanceScale: f32;
  /** Scratch: two levels. */
  levels: usize;
}

export const LEVEL_NODES: i32 = 1024;
// A level is an array for each of these fields. The odd spacing keeps them apart in the cache.
export const COST: usize = 0;
export const FIRST_MODE: usize = 4352;
export const CURRENT: usize = 2 * FIRST_MODE;
export const BALANCE: usize = 3 * FIRST_MODE;
export const OUTPUT: usize = 4 * FIRST_MODE;
/** A search's own list of the level's nodes. */
export const LIST: usize = 5 * FIRST_MODE;
export const STAR_LEVEL: usize = 6 * FIRST_MODE;

@inline function evaluate(affine: Affine, features: usize): v128 {
  const first = madd(affine.constant, affine.perFirst, v128.load32_splat(features, 12));
  const second = f32x4.mul(affine.perSecond, v128.load32_splat(features, 16));
  return f32x4.add(first, madd(second, affine.perThird, v128.load32_splat(features, 20)));
}

// The errors of the four children of a node whose own are e0, e1 and e2.
@inline export function nextCurrent(star: Star, e0: v128, e1: v128, e2: v128): v128 {
  return f32x4.add(madd(e0, star.currentPerBalance, e1), madd(star.currentDrift, star.currentPerOutput, e2));
}

@inline export function nextBalance(star: Star, e0: v128, e1: v128): v128 {
  return madd(f32x4.add(e1, star.balanceDrift), star.balancePerCurrent, e0);
}

@inline export function nextOutput(star: Star, e0: v128, e2: v128): v128 {
  return madd(f32x4.add(e2, star.outputDrift), star.outputPerCurrent, e0);
}

/**
 * If `limited`, a cost outside the safe interval is all ones: a NaN, which stays one in every
 * descendant, and whose bits rank behind those of any number.
 */
@inline export function costsOf(star: Star, parentCost: v128, current: v128, balance: v128, limited: bool): v128 {
  const cost = madd(madd(parentCost, balance, balance), current, current);
  if (!limited) return cost;
  const offset = f32x4.sub(current, star.middle);
  return v128.or(cost, f32x4.gt(f32x4.mul(offset, offset), star.halfSafeSquared));
}

@inline function expand(star: Star, e0: v128, e1: v128, e2: v128, cost: v128, family: usize, limited: bool): v128 {
  const current = nextCurrent(star, e0, e1, e2), balance = nextBalance(star, e0, e1);
  const costs = costsOf(star, cost, current, balance, limited);
  v128.store(family, nextOutput(star, e0, e2), OUTPUT);
  v128.store(family, costs, COST);
  v128.store(family, current, CURRENT);
  v128.store(family, balance, BALANCE);
  return costs;
}

/** Sets the model up for these features, writes the root's children to `family`, and returns their costs. */
@inline export function expandRoot(star: Star, features: usize, family: usize, limited: bool): v128 {
  const targets = evaluate(star.targetsOf, features);
  star.currentDrift = evaluate(star.currentDriftOf, features);
  star.balanceDrift = evaluate(star.balanceDriftOf, features);
  star.outputDrift = evaluate(star.outputDriftOf, features);
  star.middle = v128.shuffle<f32>(targets, targets, 3, 3, 3, 3);
  const e0 = f32x4.sub(v128.load32_splat(features, 0), v128.shuffle<f32>(targets, targets, 0, 0, 0, 0));
  const e1 = f32x4.sub(v128.load32_splat(features, 4), v128.shuffle<f32>(targets, targets, 1, 1, 1, 1));
  const e2 = f32x4.sub(v128.load32_splat(features, 8), v128.shuffle<f32>(targets, targets, 2, 2, 2, 2));
  v128.store(family, i32x4(0, 1, 2, 3), FIRST_MODE);
  const current = f32x4.mul(e0, f32x4.splat(star.currentScale)), balance = f32x4.mul(e1, f32x4.splat(star.balanceScale));
  return expand(star, current, balance, e2, f32x4.splat(0), family, limited);
}

/** Writes the children of `parent` to `family`, and returns their costs. */
@inline export function expandNode(star: Star, parent: usize, family: usize, limited: bool): v128 {
  v128.store(family, v128.load32_splat(parent, FIRST_MODE), FIRST_MODE);
  const e0 = v128.load32_splat(parent, CURRENT), e1 = v128.load32_splat(parent, BALANCE);
  return expand(star, e0, e1, v128.load32_splat(parent, OUTPUT), v128.load32_splat(parent, COST), family, limited);
}

/** Costs with `tags` in place of their low `bits`. Such keys order by cost, and then by tag. */
@inline export function tagged(costs: v128, tags: v128, bits: i32): v128 {
  return v128.or(i32x4.shl(i32x4.shr_u(costs, bits), bits), tags);
}

/** The costs of the complete sequences that end in the children of `parent`, tagged with their first mode. */
@inline export function leavesOf(star: Star, parent: usize, limited: bool): v128 {
  const e0 = v128.load32_splat(parent, CURRENT), e1 = v128.load32_splat(parent, BALANCE);
  const current = nextCurrent(star, e0, e1, v128.load32_splat(parent, OUTPUT));
  const costs = costsOf(star, v128.load32_splat(parent, COST), current, nextBalance(star, e0, e1), limited);
  return tagged(costs, v128.load32_splat(parent, FIRST_MODE), 2);
}

/** The first mode of a leaf, or −1 if it left the safe interval. */
@inline export function firstModeOf(leaf: u32): i32 {
  return leaf < 0x7f800000 ? leaf & 3 : -1;
}
