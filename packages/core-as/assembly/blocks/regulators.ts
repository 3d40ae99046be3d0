import { Block, signal } from "./block";

/** The current that balances a load: io·(perIo + share·perIoOverVin/vin). */
@unmanaged export class Feedforward extends Block {
  io: usize;
  vin: usize;
  /** The output's reference ÷ that which the gains are for. */
  share: usize;
  current: f64;
  perIo: f64;
  perIoOverVin: f64;
}

@inline export function stepFeedforward(self: Feedforward): void {
  const vin = signal(self.vin);
  // A boost at vin = 0 has no current that would balance the power: feed nothing forward.
  self.current = signal(self.io) * (self.perIo + (vin > 0 ? signal(self.share) * self.perIoOverVin / vin : 0));
}

/** output = clamp(feedforward + kp·e + ki·∫e), with e = setPoint − measured. */
@unmanaged export class Pi extends Block {
  setPoint: usize;
  measured: usize;
  feedforward: usize;
  output: f64;
  kp: f64;
  /** ki·Ts. */
  kiPerPeriod: f64;
  lowest: f64;
  highest: f64;
  /** ki·∫e over the periods before this one. */
  integral: f64;
}

/** The integrator stands still while it would push further into the clamp. */
@inline export function stepPi(self: Pi): void {
  const error = signal(self.setPoint) - signal(self.measured);
  const wanted = signal(self.feedforward) + (self.kp * error + self.integral);
  if (wanted > self.highest) {
    self.output = self.highest;
    if (error > 0) return;
  } else if (wanted < self.lowest) {
    self.output = self.lowest;
    if (error < 0) return;
  } else self.output = wanted;
  self.integral += self.kiPerPeriod * error;
}
