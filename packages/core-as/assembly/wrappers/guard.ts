// The current guard: a network's best-scoring mode among those whose predicted current stays within a limit.
import { Controller, previousModeOf } from "../controller";
import { decide } from "../decide";
import { at } from "../lanes";
import { dot } from "./previous-mode";

@unmanaged export class Guard extends Controller {
  network: Controller;
  /** Where the network leaves its logits. */
  logits: usize;
  /** f32 [mode][term]: the nominal change of the current over a period. The terms are the first features. */
  slopes: usize;
  terms: i32;
  /** Whether the previous mode has a period to act first. */
  delayed: i32;
  /** The true change lies between these multiples of the nominal one. */
  leastGain: f32;
  mostGain: f32;
  /** In A. */
  lowest: f32;
  highest: f32;
  /** The decisions that it has changed. */
  interventions: f64;
}

@inline function changeUnder(guard: Guard, mode: i32, features: usize): f32 {
  return dot(guard.slopes + <usize>(mode * guard.terms) * 4, features, guard.terms);
}

/** How far a change may take the current outside the limit, or 0. */
@inline function excessOf(guard: Guard, current: f32, change: f32): f32 {
  // Which way the current moves is a coin toss, so these are selects and not branches.
  const ends = f32x4.mul(f32x4.splat(change), v128.load64_splat(changetype<usize>(guard) + offsetof<Guard>("leastGain")));
  const reach = f32x4.add(ends, f32x4.splat(current));
  const outside = f32x4.pmax(f32x4.sub(reach, f32x4.splat(guard.highest)), f32x4.sub(f32x4.splat(guard.lowest), reach));
  const worst = f32x4.pmax(f32x4.splat(0), f32x4.pmax(outside, v128.shuffle<f32>(outside, outside, 1, 0, 3, 2)));
  return f32x4.extract_lane(worst, 0);
}

export function decideGuarded(guard: Guard, features: usize): i32 {
  const wanted = decide(guard.network, features), current = load<f32>(features);
  const pending = guard.delayed ? changeUnder(guard, previousModeOf(guard, features), features) : <f32>0;
  let best = wanted, least = excessOf(guard, current, pending + changeUnder(guard, wanted, features));
  if (least == 0) return wanted;
  // If no mode stays inside, the least excess wins.
  for (let mode = 0; mode < guard.modes; mode++) {
    const excess = excessOf(guard, current, pending + changeUnder(guard, mode, features));
    if (excess < least || (excess == least && at<f32>(guard.logits, mode) > at<f32>(guard.logits, best))) {
      best = mode;
      least = excess;
    }
  }
  if (best != wanted) guard.interventions++;
  return best;
}
