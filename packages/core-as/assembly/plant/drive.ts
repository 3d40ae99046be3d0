// A machine with its bridge and its shaft, and what can be read of it.
import { clamp } from "../blocks/block";
import { madd, setVector, vectorAt } from "../lanes";
import { Envelope, TRIPLE } from "./envelope";
import { Machine, phaseCurrent, stepMachine } from "./machine";

@unmanaged export class Drive extends Machine {
  /** Of each phase's current, for the tally. */
  limit: f64;
  /** The current in the frame of the rotor's flux, that frame and that flux, and the electrical frequency in Hz. */
  id: f64;
  iq: f64;
  frameCos: f64;
  frameSin: f64;
  flux: f64;
  frequency: f64;
  /** The rotor's direction as its sensor reads it, and the turn by which that errs. */
  sensedCos: f64;
  sensedSin: f64;
  errorCos: f64;
  errorSin: f64;
  /** In kg·m². With 0, the load imposes the speed, and changes it by at most `slew` in a period. */
  inertia: f64;
  slew: f64;
  /** As a share of the period. */
  deadTime: f64;
  /** The mean power that a step of one level costs in its period, for each amp. */
  lossPerAmp: f64;
  /** Of the period so far. */
  meanTorque: f64;
  meanPower: f64;
  /** The steps between a phase's lowest level and its highest. A mode's index has a digit for each phase. */
  steps: i32;
}

@inline export function levelOf(self: Drive, mode: i32, phase: i32): i32 {
  if (self.steps == 1) return (mode >> (2 - phase)) & 1;
  return (phase == 0 ? mode / 9 : phase == 1 ? mode / 3 : mode) % 3;
}

/** Before any flux has built up, its frame is the rotor's. */
export function findFrame(self: Drive): void {
  const flux = sqrt(self.fluxDirect * self.fluxDirect + self.fluxQuadrature * self.fluxQuadrature);
  const cos = flux > 0 ? self.fluxDirect / flux : 1, sin = flux > 0 ? self.fluxQuadrature / flux : 0;
  self.flux = flux;
  self.id = self.direct * cos + self.quadrature * sin;
  self.iq = self.quadrature * cos - self.direct * sin;
  self.frameCos = self.cos * cos - self.sin * sin;
  self.frameSin = self.sin * cos + self.cos * sin;
}

/** The three phases and the torque; id, iq, the speed and the flux; the squares of the current and of the torque, and vin. */
@inline function probesOf(self: Drive, vector: i32): v128 {
  if (vector == 0) return f32x4(<f32>self.alpha, <f32>phaseCurrent(self, 1), <f32>phaseCurrent(self, 2), <f32>self.torque);
  if (vector == 1) return f32x4(<f32>self.id, <f32>self.iq, <f32>self.speed, <f32>self.flux);
  return f32x4(<f32>(self.id * self.id + self.iq * self.iq), <f32>(self.torque * self.torque), <f32>self.vin, 0);
}

/** An interval is short beside the machine's time constants, so each waveform is taken as a straight line. */
@inline function record(row: usize, start: v128, end: v128, sag: v128, share: f64, isFirst: bool): void {
  const mean = f32x4.sub(f32x4.mul(f32x4.add(start, end), f32x4.splat(0.5)), sag);
  setVector(row, 0, f32x4.pmin(isFirst ? start : vectorAt(row, 0), end));
  setVector(row, 1, f32x4.pmax(isFirst ? start : vectorAt(row, 1), end));
  setVector(row, 2, madd(isFirst ? f32x4.splat(0) : vectorAt(row, 2), mean, f32x4.splat(<f32>share)));
}

/** Steps over a share of the period with the phases at a mode's levels. The Envelope may be 0. */
export function stepDrive(self: Drive, envelope: usize, mode: i32, share: f64, isFirst: bool): void {
  const b = levelOf(self, mode, 1), c = levelOf(self, mode, 2), volts = self.vin / self.steps;
  const vAlpha = volts * <f64>(2 * levelOf(self, mode, 0) - b - c) / 3, vBeta = volts * <f64>(b - c) / sqrt(3.0);
  const alpha = self.alpha, beta = self.beta, id = self.id, iq = self.iq, torque = self.torque;
  const first = probesOf(self, 0), second = probesOf(self, 1), third = probesOf(self, 2);
  stepMachine(self, f64x2(vAlpha, vBeta), share);
  findFrame(self);
  self.meanTorque += share * (torque + self.torque) / 2;
  self.meanPower += share * 0.75 * (vAlpha * (alpha + self.alpha) + vBeta * (beta + self.beta));
  if (!envelope) return;
  const row = changetype<Envelope>(envelope).row, none = f32x4.splat(0), d = self.id - id, q = self.iq - iq, t = self.torque - torque;
  record(row, first, probesOf(self, 0), none, share, isFirst);
  record(row + TRIPLE, second, probesOf(self, 1), none, share, isFirst);
  record(row + 2 * TRIPLE, third, probesOf(self, 2), f32x4(<f32>((d * d + q * q) / 6), <f32>(t * t / 6), 0, 0), share, isFirst);
}

/** The mode that the diodes make between two others: a current that leaves a phase takes the lower level. */
export function deadMode(self: Drive, from: i32, to: i32): i32 {
  let mode = 0;
  for (let phase = 0; phase < 3; phase++) {
    const before = levelOf(self, from, phase), after = levelOf(self, to, phase);
    mode = mode * (self.steps + 1) + (phaseCurrent(self, phase) > 0 ? min(before, after) : max(before, after));
  }
  return mode;
}

export function addSwitchingLosses(self: Drive, from: i32, to: i32): void {
  for (let phase = 0; phase < 3; phase++) {
    self.meanPower += self.lossPerAmp * abs(<f64>(levelOf(self, to, phase) - levelOf(self, from, phase)) * phaseCurrent(self, phase));
  }
}

/** At the end of a period. A rotor that runs away stops at a radian a period, beyond which no step is accurate. */
export function turnShaft(self: Drive, speed: f64, load: f64): void {
  const most = 1 / (self.polePairs * self.period);
  const change = self.inertia > 0 ? self.period * (self.meanTorque - load) / self.inertia : clamp(speed - self.speed, -self.slew, self.slew);
  self.speed = clamp(self.speed + change, -most, most);
  self.meanTorque = self.meanPower = 0;
}
