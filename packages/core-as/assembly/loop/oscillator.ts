/** Produces a rotating reference: a set-point in a frame that turns at a given frequency. */
@unmanaged export class Oscillator {
  /** 2π times the period, in s. */
  anglePerHertz: f64;
  /** The frame's direction in this period. */
  cos: f64;
  sin: f64;
  /** Its turn in a period. */
  turnCos: f64;
  turnSin: f64;
  /** In Hz. */
  frequency: f64;
  /** The set-point, along the frame and ahead of it. */
  direct: f64;
  quadrature: f64;
}

/** Takes new settings, and returns the angle of a period. That is at most 1, so ten terms of each series are exact. */
export function tune(clock: Oscillator, frequency: f64, direct: f64, quadrature: f64): f64 {
  const angle = clock.anglePerHertz * frequency, square = angle * angle;
  let cos: f64 = 1, sinc: f64 = 1;
  for (let k: f64 = 20; k > 0; k -= 2) {
    cos = 1 - (square * cos) / (k * (k - 1));
    sinc = 1 - (square * sinc) / (k * (k + 1));
  }
  clock.turnCos = cos;
  clock.turnSin = angle * sinc;
  clock.frequency = frequency;
  clock.direct = direct;
  clock.quadrature = quadrature;
  return angle;
}

@inline export function advance(clock: Oscillator): void {
  const cos = clock.cos, sin = clock.sin;
  clock.cos = cos * clock.turnCos - sin * clock.turnSin;
  clock.sin = cos * clock.turnSin + sin * clock.turnCos;
}
