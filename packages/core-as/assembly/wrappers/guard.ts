// The current guard: a network's best-scoring mode among those whose predicted current stays within a limit.
import { Controller, previousModeOf } from "../controller";
import { decide } from "../decide";
import { VECTOR, at, madd, quads, setVector, splatAt, swapNeighbours, vectorAt } from "../lanes";

@unmanaged export class Guard extends Controller {
  network: Controller;
  /** Where the network leaves its logits. */
  logits: usize;
  /** Vectors [four modes][term]: the nominal change of the current over a period. The terms are the first features. */
  slopes: usize;
  terms: i32;
  /** Scratch: an f32 a mode. */
  changes: usize;
  /** Whether the previous mode has a period to act first. */
  delayed: i32;
  /** The true change lies between the multiples of the nominal one in the first two lanes. */
  gains: v128;
  /** In A, in every lane. */
  lowest: v128;
  highest: v128;
  /** The decisions that it has changed. */
  interventions: f64;
}

/** Writes each mode's change of the current, four modes a vector. */
@inline function predict(guard: Guard, features: usize): void {
  const terms = guard.terms;
  for (let group = 0, slopes = guard.slopes; group < quads(guard.modes); group++, slopes += <usize>terms * VECTOR) {
    // There are at least five terms.
    const first = madd(f32x4.mul(v128.load(slopes), splatAt(features, 0)), vectorAt(slopes, 1), splatAt(features, 1));
    const second = madd(f32x4.mul(vectorAt(slopes, 2), splatAt(features, 2)), vectorAt(slopes, 3), splatAt(features, 3));
    let change = madd(f32x4.add(first, second), vectorAt(slopes, 4), splatAt(features, 4));
    for (let i = 5; i < terms; i++) change = madd(change, vectorAt(slopes, i), splatAt(features, i));
    setVector(guard.changes, group, change);
  }
}

/** How far a change may take the current outside the limit, or 0. */
@inline function excessOf(guard: Guard, current: f32, change: f32): f32 {
  const ends = madd(f32x4.splat(current), f32x4.splat(change), guard.gains);
  const outside = f32x4.pmax(f32x4.splat(0), f32x4.pmax(f32x4.sub(ends, guard.highest), f32x4.sub(guard.lowest, ends)));
  return f32x4.extract_lane(f32x4.pmax(outside, swapNeighbours(outside)), 0);
}

/** The best-scoring safe mode; if none is safe, that of the least excess. */
function overrule(guard: Guard, wanted: i32, current: f32, pending: f32): i32 {
  let best = wanted, least = f32.MAX_VALUE;
  for (let mode = 0; mode < guard.modes; mode++) {
    const excess = excessOf(guard, current, pending + at<f32>(guard.changes, mode));
    if (excess < least || (excess == least && at<f32>(guard.logits, mode) > at<f32>(guard.logits, best))) {
      best = mode;
      least = excess;
    }
  }
  if (best != wanted) guard.interventions++;
  return best;
}

/** Whether every mode is safe, for six features and four modes: nearly always, and quick to see. */
@inline export function isAllSafe6x4(guard: Guard, features: usize): bool {
  const slopes = guard.slopes, current = v128.load32_splat(features);
  const first = madd(f32x4.mul(v128.load(slopes), current), v128.load(slopes, 16), v128.load32_splat(features, 4));
  const second = madd(f32x4.mul(v128.load(slopes, 32), v128.load32_splat(features, 8)), v128.load(slopes, 48), v128.load32_splat(features, 12));
  const third = madd(f32x4.mul(v128.load(slopes, 64), v128.load32_splat(features, 16)), v128.load(slopes, 80), v128.load32_splat(features, 20));
  let change = f32x4.add(f32x4.add(first, second), third);
  if (guard.delayed) change = f32x4.add(change, v128.swizzle(change, i32x4.splat(previousModeOf(guard, features) * 0x04040404 + 0x03020100)));
  const far = madd(current, change, v128.shuffle<f32>(guard.gains, guard.gains, 1, 1, 1, 1));
  const outside = v128.or(f32x4.gt(f32x4.pmax(far, current), guard.highest), f32x4.lt(f32x4.pmin(far, current), guard.lowest));
  return i32x4.bitmask(outside) == 0;
}

export function decideGuarded(guard: Guard, features: usize): i32 {
  predict(guard, features);
  const wanted = decide(guard.network, features), current = load<f32>(features);
  const pending = guard.delayed ? at<f32>(guard.changes, previousModeOf(guard, features)) : <f32>0;
  return excessOf(guard, current, pending + at<f32>(guard.changes, wanted)) == 0 ? wanted : overrule(guard, wanted, current, pending);
}
