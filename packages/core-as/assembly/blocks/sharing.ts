// Parallel phases move in whole steps, so a search alone can leave their means up to half a step apart.
// This loop integrates each phase's excess, and adds it to the current that the controller reads.
import { Block, clamp, signal } from "./block";

@unmanaged export class Phase {
  current: usize;
  trimmed: f64;
  /** 1, or −1 for a phase that is drawn against the flow. */
  direction: f64;
  /** In A. */
  trim: f64;
}

@unmanaged export class Sharing extends Block {
  /** An array of Phase. */
  phases: usize;
  count: i32;
  /** The share of an excess that one period adds to a trim. */
  gain: f64;
  /** The clamp of a trim, in A. */
  most: f64;
}

@inline function phaseOf(self: Sharing, index: i32): Phase {
  return changetype<Phase>(self.phases + <usize>index * offsetof<Phase>());
}

/** As a controller's float32 holds it. */
@inline function currentOf(phase: Phase): f64 {
  return <f32>signal(phase.current);
}

@inline export function stepSharing(self: Sharing): void {
  let total: f64 = 0;
  for (let i = 0; i < self.count; i++) {
    const phase = phaseOf(self, i);
    phase.trimmed = currentOf(phase) + phase.trim;
    // With the trims in the mean, what they have in common decays, so rounding cannot pile up there.
    total += phase.direction * phase.trimmed;
  }
  for (let i = 0; i < self.count; i++) {
    const phase = phaseOf(self, i), excess = currentOf(phase) - phase.direction * total / self.count;
    phase.trim = clamp(phase.trim + self.gain * excess, -self.most, self.most);
  }
}
