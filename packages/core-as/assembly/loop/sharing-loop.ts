// Parallel phases move in whole steps, so a search alone can leave their means up to half a step apart.
// This loop integrates each phase's excess, and adds it to the current that the controller reads.
import { at, put } from "../lanes";

@unmanaged export class SharingLoop {
  /** An f64 a state: 1 for a phase, −1 for one that is drawn against the flow, and else 0. */
  directions: usize;
  /** An f64 a state, in A. */
  trims: usize;
  /** The share of an excess that one period adds to a trim. */
  gain: f64;
  /** The clamp of a trim, in A. */
  most: f64;
}

/** Trims the phases' currents among the f32 `features`, and then advances the trims. */
export function trimPhases(loop: SharingLoop, features: usize, states: i32): void {
  let total: f64 = 0, phases: f64 = 0;
  for (let i = 0; i < states; i++) {
    const direction = at<f64>(loop.directions, i);
    // With the trims in the mean, what they have in common decays, so rounding cannot pile up there.
    total += direction * (at<f32>(features, i) + at<f64>(loop.trims, i));
    phases += abs(direction);
  }
  for (let i = 0; i < states; i++) {
    const direction = at<f64>(loop.directions, i), trim = at<f64>(loop.trims, i), current = <f64>at<f32>(features, i);
    if (direction == 0) continue;
    put<f32>(features, i, <f32>(current + trim));
    put<f64>(loop.trims, i, min(max(trim + loop.gain * (current - direction * total / phases), -loop.most), loop.most));
  }
}
