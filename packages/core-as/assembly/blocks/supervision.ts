// What firmware does around a regulator: it ramps the reference, and it trips.
import { Block, clamp, signal } from "./block";

/** A reference that moves to the set-point at a limited rate. After a reset it starts from the measured output. */
@unmanaged export class Ramp extends Block {
  setPoint: usize;
  measured: usize;
  reference: f64;
  /** The reference ÷ `nominal`. */
  share: f64;
  nominal: f64;
  /** The clamp of the set-point, and the most that the reference moves in a period. */
  lowest: f64;
  highest: f64;
  step: f64;
  hasStarted: i32;
}

@inline export function stepRamp(self: Ramp): void {
  const from = self.hasStarted ? self.reference : clamp(signal(self.measured), 0, self.highest);
  self.reference = clamp(clamp(signal(self.setPoint), self.lowest, self.highest), from - self.step, from + self.step);
  self.share = self.reference / self.nominal;
  self.hasStarted = 1;
}

/** A comparator that stops the loop. */
@unmanaged export class Trip extends Block {
  measured: usize;
  lowest: f64;
  highest: f64;
  /** Whether the last reading lay outside them. */
  hasTripped: i32;
}

/** False if it trips. */
@inline export function stepTrip(self: Trip): bool {
  const reading = signal(self.measured);
  self.hasTripped = <i32>(reading < self.lowest || reading > self.highest);
  return !self.hasTripped;
}
