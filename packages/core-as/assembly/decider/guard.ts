// The current guard: a network's best-scoring mode among those whose predicted currents stay within their limits.
// Lanes hold four currents. Nearly always the network's own mode is safe, and no other is predicted.
import { Controller, previousModeOf } from "../controller";
import { decide } from "./decide";
import { VECTOR, at, madd, relu } from "../lanes";
import { LOGIT_ORDER } from "../network";

/** Four currents. A lane without one is all zeros. */
@unmanaged export class GuardedCurrents {
  /** In A. */
  lowest: v128;
  highest: v128;
  /** A vector a term: its part in each current. Those after the first `count` are zero. */
  terms: usize;
  count: i32;
  /** Vectors [mode][term]: the nominal change of each current over a period. */
  slopes: usize;
  /** The next four, or 0. */
  next: usize;
}

@unmanaged export class Guard extends Controller {
  network: Controller;
  /** Where the network leaves its logits. */
  logits: usize;
  /** The first GuardedCurrents. */
  currents: usize;
  /**
   * For one current and up to four modes, or else 0: GuardedCurrents with that current under each mode in its lanes.
   * Its slopes are by previous mode, and include the change which that has yet to make.
   */
  everyMode: usize;
  /** The number of features before the previous mode. */
  terms: i32;
  /** Whether the previous mode has a period to act first. */
  delayed: i32;
  /** The true change lies between these multiples of the nominal one, in every lane. */
  leastGain: v128;
  mostGain: v128;
  /** The decisions that it has changed. */
  interventions: f64;
}

/** `sum` + Σ table·features, over the terms from `first` up to `end`. */
@inline function addTerms(sum: v128, table: usize, features: usize, first: usize, end: usize): v128 {
  for (let term = first; term < end; term++) sum = madd(sum, v128.load(table + term * VECTOR), v128.load32_splat(features + term * 4));
  return sum;
}

/** The nominal change of four currents. The first six terms, which are all that many converters have, need no loop. */
@inline function changeOf(slopes: usize, features: usize, terms: usize): v128 {
  if (terms < 4) return addTerms(f32x4.splat(0), slopes, features, 0, terms);
  const first = madd(f32x4.mul(v128.load(slopes), v128.load32_splat(features)), v128.load(slopes, 16), v128.load32_splat(features, 4));
  const second = madd(f32x4.mul(v128.load(slopes, 32), v128.load32_splat(features, 8)), v128.load(slopes, 48), v128.load32_splat(features, 12));
  let sum = f32x4.add(first, second);
  if (terms > 4) sum = madd(sum, v128.load(slopes, 64), v128.load32_splat(features, 16));
  if (terms > 5) sum = madd(sum, v128.load(slopes, 80), v128.load32_splat(features, 20));
  return addTerms(sum, slopes, features, 6, terms);
}

/** How far each current may end outside its limits, or 0. */
@inline function outsideOf(guard: Guard, currents: GuardedCurrents, features: usize, change: v128): v128 {
  const parts = currents.terms, now = addTerms(f32x4.mul(v128.load(parts), v128.load32_splat(features)), parts, features, 1, currents.count);
  const near = madd(now, change, guard.leastGain), far = madd(now, change, guard.mostGain);
  return relu(f32x4.pmax(f32x4.sub(f32x4.pmax(near, far), currents.highest), f32x4.sub(currents.lowest, f32x4.pmin(near, far))));
}

/** Whether every mode is known to be safe. This need not wait for the network. */
@inline export function isAllSafe(guard: Guard, features: usize): bool {
  if (!guard.everyMode) return false;
  const currents = changetype<GuardedCurrents>(guard.everyMode), terms = <usize>guard.terms;
  const slopes = guard.delayed ? currents.slopes + terms * VECTOR * previousModeOf(guard, features) : currents.slopes;
  return !v128.any_true(outsideOf(guard, currents, features, changeOf(slopes, features, terms)));
}

/** How far a mode may take the currents outside their limits, or 0. */
@inline function excessOf(guard: Guard, features: usize, mode: i32): f32 {
  const terms = <usize>guard.terms, size = terms * VECTOR;
  let excess: f32 = 0, address = guard.currents;
  do {
    const currents = changetype<GuardedCurrents>(address);
    let change = changeOf(currents.slopes + size * mode, features, terms);
    if (guard.delayed) change = f32x4.add(change, changeOf(currents.slopes + size * previousModeOf(guard, features), features, terms));
    const outside = outsideOf(guard, currents, features, change);
    if (v128.any_true(outside)) {
      excess = excess + f32x4.extract_lane(outside, 0) + f32x4.extract_lane(outside, 1) + f32x4.extract_lane(outside, 2) + f32x4.extract_lane(outside, 3);
    }
    address = currents.next;
  } while (address);
  return excess;
}

@inline function logitOf(logits: usize, mode: i32): f32 {
  const order = load<usize>(logits + LOGIT_ORDER);
  return at<f32>(logits, order ? <i32>at<u8>(order, mode) : mode);
}

/** The best-scoring safe mode; if none is safe, that of the least excess. Never a forbidden one. */
function overrule(guard: Guard, features: usize, wanted: i32): i32 {
  let best = wanted, least = f32.MAX_VALUE;
  for (let mode = 0; mode < guard.modes; mode++) {
    const logit = logitOf(guard.logits, mode), scoresHigher = logit > logitOf(guard.logits, best);
    if (logit == -Infinity || (least == 0 && !scoresHigher)) continue;
    const excess = excessOf(guard, features, mode);
    if (excess < least || (excess == least && scoresHigher)) {
      best = mode;
      least = excess;
    }
  }
  if (best != wanted) guard.interventions++;
  return best;
}

export function decideGuarded(guard: Guard, features: usize): i32 {
  const wanted = decide(guard.network, features);
  return excessOf(guard, features, wanted) == 0 ? wanted : overrule(guard, features, wanted);
}
