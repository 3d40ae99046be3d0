// A machine on a three-phase bridge. Its equations change with its speed, so it takes a Runge-Kutta step over each
// interval. In the rotor's frame, with ψ the rotor's flux:
//   L·di/dt = v − R·i − jω·(L·i + k·ψ) + k·a·ψ        dψ/dt = a·(Lm·i − ψ)
// A magnet has a = 0 and k = 1. A vector is two float64 lanes.
import { madd64, swapHalves } from "../lanes";

/** All in SI units. */
@unmanaged export class Machine {
  /** The state: i and ψ, the rotor's direction, and its mechanical speed. */
  direct: f64;
  quadrature: f64;
  fluxDirect: f64;
  fluxQuadrature: f64;
  cos: f64;
  sin: f64;
  speed: f64;
  /** What follows from it: the stator's current, and the torque. */
  alpha: f64;
  beta: f64;
  torque: f64;
  vin: f64;
  period: f64;
  polePairs: f64;
  /** R, L of each axis, k, a and Lm. */
  resistance: f64;
  inductanceDirect: f64;
  inductanceQuadrature: f64;
  coupling: f64;
  decay: f64;
  magnetizing: f64;
}

@inline function rateOfCurrent(self: Machine, voltage: v128, current: v128, flux: v128): v128 {
  const inductance = f64x2(self.inductanceDirect, self.inductanceQuadrature), omega = self.polePairs * self.speed;
  const linked = f64x2.mul(flux, f64x2.splat(self.coupling));
  const induced = madd64(f64x2.mul(linked, f64x2.splat(self.decay)), swapHalves(madd64(linked, inductance, current)), f64x2(omega, -omega));
  return f64x2.div(madd64(f64x2.add(voltage, induced), current, f64x2.splat(-self.resistance)), inductance);
}

@inline function rateOfFlux(self: Machine, current: v128, flux: v128): v128 {
  return f64x2.mul(madd64(f64x2.neg(flux), current, f64x2.splat(self.magnetizing)), f64x2.splat(self.decay));
}

/** A vector turned by the angle of that cosine and sine. */
@inline export function turned(vector: v128, cos: f64, sin: f64): v128 {
  return madd64(f64x2.mul(vector, f64x2.splat(cos)), swapHalves(vector), f64x2(-sin, sin));
}

/** The cosine and the sine of an angle of at most 1, to 1e-12. */
export function turnOf(angle: f64): v128 {
  const square = f64x2.splat(-angle * angle), one = f64x2.splat(1);
  let sum = madd64(one, square, f64x2(1.0 / 182, 1.0 / 210));
  sum = madd64(one, sum, f64x2.mul(square, f64x2(1.0 / 132, 1.0 / 156)));
  sum = madd64(one, sum, f64x2.mul(square, f64x2(1.0 / 90, 1.0 / 110)));
  sum = madd64(one, sum, f64x2.mul(square, f64x2(1.0 / 56, 1.0 / 72)));
  sum = madd64(one, sum, f64x2.mul(square, f64x2(1.0 / 30, 1.0 / 42)));
  sum = madd64(one, sum, f64x2.mul(square, f64x2(1.0 / 12, 1.0 / 20)));
  return f64x2.mul(madd64(one, sum, f64x2.mul(square, f64x2(1.0 / 2, 1.0 / 6))), f64x2(1, angle));
}

/** Sets what follows from the state. */
export function complete(self: Machine): void {
  const id = self.direct, iq = self.quadrature, saliency = self.inductanceDirect - self.inductanceQuadrature;
  self.alpha = id * self.cos - iq * self.sin;
  self.beta = id * self.sin + iq * self.cos;
  self.torque = 1.5 * self.polePairs * (self.coupling * (self.fluxDirect * iq - self.fluxQuadrature * id) + saliency * id * iq);
}

export function phaseCurrent(self: Machine, phase: i32): f64 {
  return phase == 0 ? self.alpha : (phase == 1 ? 1 : -1) * sqrt(0.75) * self.beta - 0.5 * self.alpha;
}

/** Steps over a share of the period under a voltage of the stator, at the present speed. */
export function stepMachine(self: Machine, stator: v128, share: f64): void {
  const address = changetype<usize>(self), dt = share * self.period, half = f64x2.splat(dt / 2), whole = f64x2.splat(dt);
  const turn = turnOf(self.polePairs * self.speed * dt / 2), cos = f64x2.extract_lane(turn, 0), sin = f64x2.extract_lane(turn, 1);
  const first = turned(stator, self.cos, -self.sin), middle = turned(first, cos, -sin);
  const i1 = v128.load(address), psi1 = v128.load(address, 16), a1 = rateOfCurrent(self, first, i1, psi1), b1 = rateOfFlux(self, i1, psi1);
  const i2 = madd64(i1, a1, half), psi2 = madd64(psi1, b1, half), a2 = rateOfCurrent(self, middle, i2, psi2), b2 = rateOfFlux(self, i2, psi2);
  const i3 = madd64(i1, a2, half), psi3 = madd64(psi1, b2, half), a3 = rateOfCurrent(self, middle, i3, psi3), b3 = rateOfFlux(self, i3, psi3);
  const i4 = madd64(i1, a3, whole), psi4 = madd64(psi1, b3, whole);
  const a4 = rateOfCurrent(self, turned(middle, cos, -sin), i4, psi4), b4 = rateOfFlux(self, i4, psi4);
  const two = f64x2.splat(2), sixth = f64x2.splat(dt / 6);
  v128.store(address, madd64(i1, madd64(f64x2.add(a1, a4), f64x2.add(a2, a3), two), sixth));
  v128.store(address, madd64(psi1, madd64(f64x2.add(b1, b4), f64x2.add(b2, b3), two), sixth), 16);
  v128.store(address, turned(turned(v128.load(address, 32), cos, sin), cos, sin), 32);
  complete(self);
}
