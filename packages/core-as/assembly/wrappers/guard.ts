// The current guard: a network's best-scoring mode among those whose predicted currents stay within their limits.
import { Controller, previousModeOf } from "../controller";
import { decide } from "../decide";
import { VECTOR, at, dot, madd, quads, setVector, splatAt, swapNeighbours, vectorAt } from "../lanes";

@unmanaged export class GuardedCurrent {
  /** An f32 a term: its part in the current. */
  terms: usize;
  /** Vectors [four modes][term]: the nominal change of the current over a period. */
  slopes: usize;
  /** Scratch: an f32 a mode. */
  changes: usize;
  /** Scratch: the current now, and the change that the previous mode has yet to make. */
  now: f32;
  pending: f32;
  /** In A, in every lane. */
  lowest: v128;
  highest: v128;
}

@unmanaged export class Guard extends Controller {
  network: Controller;
  /** Where the network leaves its logits. */
  logits: usize;
  /** `count` GuardedCurrents. */
  currents: usize;
  count: i32;
  /** The number of features before the previous mode. */
  terms: i32;
  /** Whether the previous mode has a period to act first. */
  delayed: i32;
  /** The true change lies between the multiples of the nominal one in the first two lanes. */
  gains: v128;
  /** The decisions that it has changed. */
  interventions: f64;
}

@inline function currentOf(guard: Guard, index: i32): GuardedCurrent {
  return changetype<GuardedCurrent>(guard.currents + <usize>index * offsetof<GuardedCurrent>());
}

@inline function pairAt(slopes: usize, features: usize, i: i32): v128 {
  return madd(f32x4.mul(vectorAt(slopes, i), splatAt(features, i)), vectorAt(slopes, i + 1), splatAt(features, i + 1));
}

/** Writes a current's scratch. */
@inline function predict(guard: Guard, current: GuardedCurrent, features: usize): void {
  const terms = guard.terms, paired = terms >= 4;
  for (let group = 0, slopes = current.slopes; group < quads(guard.modes); group++, slopes += <usize>terms * VECTOR) {
    // Two short chains of sums finish sooner than one long one.
    let change = paired ? f32x4.add(pairAt(slopes, features, 0), pairAt(slopes, features, 2)) : f32x4.splat(0);
    for (let i = paired ? 4 : 0; i < terms; i++) change = madd(change, vectorAt(slopes, i), splatAt(features, i));
    setVector(current.changes, group, change);
  }
  current.now = dot(current.terms, features, terms);
  if (guard.delayed) current.pending = at<f32>(current.changes, previousModeOf(guard, features));
}

/** How far a mode may take the currents outside their limits, or 0. */
@inline function excessOf(guard: Guard, mode: i32): f32 {
  let excess: f32 = 0;
  for (let i = 0; i < guard.count; i++) {
    const current = currentOf(guard, i);
    const ends = madd(f32x4.splat(current.now), f32x4.splat(current.pending + at<f32>(current.changes, mode)), guard.gains);
    const outside = f32x4.pmax(f32x4.splat(0), f32x4.pmax(f32x4.sub(ends, current.highest), f32x4.sub(current.lowest, ends)));
    excess += f32x4.extract_lane(f32x4.pmax(outside, swapNeighbours(outside)), 0);
  }
  return excess;
}

/** The best-scoring safe mode; if none is safe, that of the least excess. Never a forbidden one. */
function overrule(guard: Guard, wanted: i32): i32 {
  let best = wanted, least = f32.MAX_VALUE;
  for (let mode = 0; mode < guard.modes; mode++) {
    const logit = at<f32>(guard.logits, mode);
    if (logit == -Infinity) continue;
    const excess = excessOf(guard, mode);
    if (excess < least || (excess == least && logit > at<f32>(guard.logits, best))) {
      best = mode;
      least = excess;
    }
  }
  if (best != wanted) guard.interventions++;
  return best;
}

/** Whether every mode is safe, for six features, of which the first is the one current, and four modes: nearly always, and quick to see. */
@inline export function isAllSafe6x4(guard: Guard, features: usize): bool {
  const guarded = currentOf(guard, 0), slopes = guarded.slopes, current = v128.load32_splat(features);
  const first = madd(f32x4.mul(v128.load(slopes), current), v128.load(slopes, 16), v128.load32_splat(features, 4));
  const second = madd(f32x4.mul(v128.load(slopes, 32), v128.load32_splat(features, 8)), v128.load(slopes, 48), v128.load32_splat(features, 12));
  const third = madd(f32x4.mul(v128.load(slopes, 64), v128.load32_splat(features, 16)), v128.load(slopes, 80), v128.load32_splat(features, 20));
  let change = f32x4.add(f32x4.add(first, second), third);
  if (guard.delayed) change = f32x4.add(change, v128.swizzle(change, i32x4.splat(previousModeOf(guard, features) * 0x04040404 + 0x03020100)));
  const far = madd(current, change, v128.shuffle<f32>(guard.gains, guard.gains, 1, 1, 1, 1));
  const outside = v128.or(f32x4.gt(f32x4.pmax(far, current), guarded.highest), f32x4.lt(f32x4.pmin(far, current), guarded.lowest));
  return i32x4.bitmask(outside) == 0;
}

export function decideGuarded(guard: Guard, features: usize): i32 {
  for (let i = 0; i < guard.count; i++) predict(guard, currentOf(guard, i), features);
  const wanted = decide(guard.network, features);
  return excessOf(guard, wanted) == 0 ? wanted : overrule(guard, wanted);
}
