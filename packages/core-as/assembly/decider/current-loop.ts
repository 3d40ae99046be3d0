// The inner loop of a PI cascade: from a leg's current to its duty cycle.
import { clamp } from "../blocks/block";
import { at } from "../lanes";

/** A row is an f64 for each feature, and then a constant. */
@unmanaged export class CurrentLoop {
  /** Rows: iref less the leg's current, and the voltage across its inductor with all its gates off, and all on. */
  error: usize;
  off: usize;
  on: usize;
  /** The leg's pairs of switches. */
  cells: f64;
  /** In V/A. */
  kp: f64;
  kiPerSample: f64;
  /** In V. */
  integral: f64;
  /** Behind a diode: the current at which conduction turns discontinuous, per volt and per d·(1 − d) of a cell. Else 0. */
  boundary: f64;
  duty: f64;
}

/** An empty output gives the gates no hold on a boost's current. The duty cycle then goes to an end. In V. */
const LEAST_SPAN: f64 = 1e-6;

export function valueOf(row: usize, features: usize, count: i32): f64 {
  let value = at<f64>(row, count);
  for (let i = 0; i < count; i++) value += at<f64>(row, i) * at<f64>(features, i);
  return value;
}

/** A PI gives the inductor's voltage, and the measured voltages turn that into a duty cycle. */
export function stepCurrentLoop(self: CurrentLoop, features: usize, count: i32, iref: f64): void {
  const error = valueOf(self.error, features, count), off = valueOf(self.off, features, count);
  const span = max(valueOf(self.on, features, count) - off, LEAST_SPAN);
  const holding = (self.integral - off) / span, wanted = holding + self.kp * error / span;
  self.duty = clamp(wanted, 0, 1);
  if (self.boundary > 0) {
    // In discontinuous conduction a sample is not the mean, which goes with the square of the pulse's width.
    const levels = clamp(holding, 0, 1) * self.cells, below = floor(levels), pulse = levels - below;
    const boundary = self.boundary * span * pulse * (1 - pulse);
    if (iref <= 0 || iref < boundary) {
      self.duty = iref > 0 ? min(self.duty, (below + pulse * sqrt(iref / boundary)) / self.cells) : 0;
      return;
    }
  }
  if (error > 0 ? wanted < 1 : wanted > 0) self.integral += self.kiPerSample * error;
}
