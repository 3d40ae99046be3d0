// The model of the common case, small enough for registers: four modes, and two capacitors that
// exchange energy with the inductor alone, of which only the first is in the cost. Errors are
// scaled by the roots of their weights, so that a stage costs current² + balance².
import { madd } from "../lanes";

/** constant + perIref·iref + perVin·vin + perIo·io, in each lane. */
@unmanaged export class Affine {
  constant: v128;
  perIref: v128;
  perVin: v128;
  perIo: v128;
}

/** Lanes hold the four modes, unless it says otherwise. */
@unmanaged export class Star {
  /** The change of one error over a period, for each unit of another. */
  currentPerBalance: v128;
  currentPerOutput: v128;
  balancePerCurrent: v128;
  outputPerCurrent: v128;
  /** The scales of the first two errors, and half the width of the safe interval as an error. */
  currentScale: f32;
  balanceScale: f32;
  halfSafe: f32;
  /** The change of each error when all three are zero. */
  currentDrift: Affine;
  balanceDrift: Affine;
  outputDrift: Affine;
  /** In its lanes: the three targets, and the middle of the safe interval as an error. */
  targets: Affine;
  /** Scratch: two levels of nodes, and a key a node. */
  nodes: usize;
  keys: usize;
}

// A level holds 64 nodes, as an array for each of these fields.
export const COST: usize = 0;
export const FIRST_MODE: usize = 256;
export const CURRENT: usize = 512;
export const BALANCE: usize = 768;
export const OUTPUT: usize = 1024;
export const STAR_LEVEL: usize = 1280;

@inline export function evaluate(affine: Affine, features: usize): v128 {
  const first = madd(affine.constant, affine.perIref, v128.load32_splat(features, 12));
  const second = f32x4.mul(affine.perVin, v128.load32_splat(features, 16));
  return f32x4.add(first, madd(second, affine.perIo, v128.load32_splat(features, 20)));
}

@inline export function broadcast(x: v128, lane: i32): v128 {
  if (lane == 0) return v128.shuffle<f32>(x, x, 0, 0, 0, 0);
  if (lane == 1) return v128.shuffle<f32>(x, x, 1, 1, 1, 1);
  return lane == 2 ? v128.shuffle<f32>(x, x, 2, 2, 2, 2) : v128.shuffle<f32>(x, x, 3, 3, 3, 3);
}

/**
 * The children's costs. Outside the safe interval it is all ones: a NaN, which stays one in every
 * descendant, and whose bits rank behind those of any number.
 */
@inline export function childCosts(parentCost: v128, current: v128, balance: v128, middle: v128, halfSafe: v128): v128 {
  const cost = madd(madd(parentCost, balance, balance), current, current);
  return v128.or(cost, f32x4.gt(f32x4.abs(f32x4.sub(current, middle)), halfSafe));
}

/** Whether the bits of a cost are those of a finite number. */
@inline export function isSafe(cost: u32): bool {
  return cost < 0x7f800000;
}
