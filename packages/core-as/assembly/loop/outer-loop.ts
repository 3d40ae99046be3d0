/** The voltage loop: iref = clamp(feedforward + kp·e + ki·∫e), with e = reference − vo. */
@unmanaged export class OuterLoop {
  /** In V. */
  reference: f64;
  /** In A/V. */
  kp: f64;
  /** ki·Ts, in A/V. */
  kiPerPeriod: f64;
  /** The clamp, in A. */
  lowest: f64;
  highest: f64;
  /** The feedforward is io·(perIo + perIoOverVin/vin). */
  perIo: f64;
  perIoOverVin: f64;
  /** ki·∫e over the periods before this one, in A. */
  integral: f64;
}

/** This period's iref. Advances the integrator, unless that would push further into the clamp. */
@inline export function currentReference(loop: OuterLoop, vo: f64, vin: f64, io: f64): f64 {
  const error = loop.reference - vo;
  // A boost at vin = 0 has no current that would balance the power: feed nothing forward.
  const gain = loop.perIo + (vin > 0 ? loop.perIoOverVin / vin : 0);
  let iref = io * gain + (loop.kp * error + loop.integral);
  if (iref > loop.highest) {
    if (error > 0) return loop.highest;
    iref = loop.highest;
  } else if (iref < loop.lowest) {
    if (error < 0) return loop.lowest;
    iref = loop.lowest;
  }
  loop.integral += loop.kiPerPeriod * error;
  return iref;
}
