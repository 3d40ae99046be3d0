// The blocks that give a rotating frame. Each puts out its direction in this period, as `cos` and `sin`.
import { Block, clamp, signal } from "./block";

/** A frame that turns by itself. */
@unmanaged export class Oscillator extends Block {
  /** In Hz. */
  frequency: usize;
  cos: f64;
  sin: f64;
  /** 2π times the period, in s. */
  anglePerHertz: f64;
  /** Its direction in the next period. */
  nextCos: f64;
  nextSin: f64;
  /** The angle of its last turn, with its cosine and sine. */
  angle: f64;
  turnCos: f64;
  turnSin: f64;
}

/** The angle is below 2, so ten terms of each series are exact. */
export function tune(self: Oscillator, angle: f64): void {
  const square = angle * angle;
  let cos: f64 = 1, sinc: f64 = 1;
  for (let k: f64 = 20; k > 0; k -= 2) {
    cos = 1 - (square * cos) / (k * (k - 1));
    sinc = 1 - (square * sinc) / (k * (k + 1));
  }
  self.angle = angle;
  self.turnCos = cos;
  self.turnSin = angle * sinc;
}

@inline export function turn(self: Oscillator, angle: f64): void {
  const cos = self.nextCos, sin = self.nextSin;
  if (angle != self.angle || self.turnCos == 0) tune(self, angle);
  self.cos = cos;
  self.sin = sin;
  self.nextCos = cos * self.turnCos - sin * self.turnSin;
  self.nextSin = cos * self.turnSin + sin * self.turnCos;
}

@inline export function stepOscillator(self: Oscillator): void {
  turn(self, self.anglePerHertz * signal(self.frequency));
}

/**
 * A phase-locked loop: an oscillator that a PI controller keeps along a measured vector. The error is not divided by the
 * vector's length, so in a sag the loop slows down, and at zero it coasts. Until it has locked, its frame has no length.
 */
@unmanaged export class Pll extends Oscillator {
  alpha: usize;
  beta: usize;
  /** The vector's nominal length. The next three are shares of it. */
  amplitude: f64;
  /** Each part of the vector stops here. */
  most: f64;
  /** It locks once the length lies between these. */
  leastLock: f64;
  mostLock: f64;
  /** The relative change of the frequency for each radian of lag: at once, and for each period that it lasts. */
  kp: f64;
  kiPerPeriod: f64;
  /** The integral part, and its clamp. */
  slip: f64;
  mostSlip: f64;
}

export function stepPll(self: Pll): void {
  const alpha = clamp(signal(self.alpha) / self.amplitude, -self.most, self.most);
  const beta = clamp(signal(self.beta) / self.amplitude, -self.most, self.most);
  if (self.nextCos == 0 && self.nextSin == 0) {
    const length = sqrt(alpha * alpha + beta * beta);
    if (length > self.leastLock && length < self.mostLock) {
      self.nextCos = alpha / length;
      self.nextSin = beta / length;
    }
  }
  const lag = beta * self.nextCos - alpha * self.nextSin;
  self.slip = clamp(self.slip + self.kiPerPeriod * lag, -self.mostSlip, self.mostSlip);
  turn(self, self.anglePerHertz * signal(self.frequency) * (1 + self.slip + self.kp * lag));
}

/**
 * The fundamental of a grid's voltage at the terminals, for a prediction. The measured one carries the filter's
 * ringing through the grid's inductance. So this estimates the source behind the nominal impedance, as an oscillator
 * that is drawn towards it and thus keeps only its positive sequence. Then it adds the drop of the reference.
 */
@unmanaged export class GridObserver extends Oscillator {
  voltageAlpha: usize;
  voltageBeta: usize;
  currentAlpha: usize;
  currentBeta: usize;
  referenceAlpha: usize;
  referenceBeta: usize;
  alpha: f64;
  beta: f64;
  /** In Ω. */
  resistance: f64;
  reactance: f64;
  /** The share of its error that the estimate makes up in a period. */
  gain: f64;
}

export function stepGridObserver(self: GridObserver): void {
  const r = self.resistance, x = self.reactance, ia = signal(self.currentAlpha), ib = signal(self.currentBeta);
  const gain = self.nextCos == 0 && self.nextSin == 0 ? 1 : self.gain;
  self.nextCos += gain * (signal(self.voltageAlpha) - (r * ia - x * ib) - self.nextCos);
  self.nextSin += gain * (signal(self.voltageBeta) - (r * ib + x * ia) - self.nextSin);
  stepOscillator(self);
  self.alpha = self.cos + r * signal(self.referenceAlpha) - x * signal(self.referenceBeta);
  self.beta = self.sin + r * signal(self.referenceBeta) + x * signal(self.referenceAlpha);
}

/** The frame of a permanent magnet's EMF, a quarter of a cycle ahead of its flux, and that EMF. */
@unmanaged export class Rotor extends Block {
  fluxCos: usize;
  fluxSin: usize;
  frequency: usize;
  cos: f64;
  sin: f64;
  alpha: f64;
  beta: f64;
  /** 2π times the flux, in Vs. */
  voltsPerHertz: f64;
}

@inline export function stepRotor(self: Rotor): void {
  const emf = self.voltsPerHertz * signal(self.frequency);
  self.cos = -clamp(signal(self.fluxSin), -1, 1);
  self.sin = clamp(signal(self.fluxCos), -1, 1);
  self.alpha = emf * self.cos;
  self.beta = emf * self.sin;
}
