// Field-oriented control: a PI controller for each axis of the current, and carrier PWM with min-max injection.
import { clamp } from "../blocks/block";
import { at, madd64, put } from "../lanes";
import { turned, turnOf } from "../plant/machine";
import { valueOf } from "./current-loop";

@unmanaged export class FieldOriented {
  /** The gains of the two axes, in V/A and in V/A a sample, and their integrals in V. */
  kpDirect: f64;
  kpQuadrature: f64;
  kiDirect: f64;
  kiQuadrature: f64;
  integralDirect: f64;
  integralQuadrature: f64;
  /** The angle that the rotor turns in a tick, for each Hz. */
  anglePerTick: f64;
  /** Rows for each axis: the voltage that holds the current still at standstill, and then what each Hz adds. */
  feedforward: usize;
  /** An f64 a feature. The first eight are id, iq, their references, the frame, the frequency and vin. */
  features: usize;
  /** The addresses of the measured current's two parts. */
  alpha: usize;
  beta: usize;
  /** An i32 a phase, in ticks times levels above the lowest: its reference, and that which is to replace it. */
  references: usize;
  nextReferences: usize;
  /** An i32 a phase: the ticks that are left of its dead time, and the level that it came from. */
  dead: usize;
  before: usize;
  /** In ticks: half the carrier's cycle, the time since its valley, and that until the next references apply, or 0. */
  half: i32;
  position: i32;
  untilLoad: i32;
  /** Where the next edge is recorded, as by a Modulator. */
  edge: usize;
}

/** From a sample `elapsed` ticks into the period, finds the references that apply `delay` ticks later. */
export function regulate(self: FieldOriented, count: i32, steps: i32, elapsed: i32, delay: i32): void {
  const z = self.features, frequency = at<f64>(z, 6), perTick = self.anglePerTick * frequency, row = <usize>(count + 1) * 8;
  const frame = turned(turnOf(perTick * elapsed), at<f64>(z, 4), at<f64>(z, 5)), cos = f64x2.extract_lane(frame, 0), sin = f64x2.extract_lane(frame, 1);
  v128.store(z, turned(f64x2(load<f64>(self.alpha), load<f64>(self.beta)), cos, -sin));
  const error = f64x2.sub(v128.load(z, 16), v128.load(z)), own = changetype<usize>(self), rows = self.feedforward;
  const holding = f64x2(
    valueOf(rows, z, count) + frequency * valueOf(rows + 2 * row, z, count),
    valueOf(rows + row, z, count) + frequency * valueOf(rows + 3 * row, z, count),
  );
  // The voltage acts, on average, in the middle of its half cycle.
  const ahead = turnOf(clamp(perTick * <f64>(delay + self.half / 2), -1, 1)), integral = v128.load(own, 32);
  const wanted = turned(madd64(f64x2.add(holding, integral), error, v128.load(own)), cos, sin);
  const stator = turned(wanted, f64x2.extract_lane(ahead, 0), f64x2.extract_lane(ahead, 1));
  const a = f64x2.extract_lane(stator, 0), b = sqrt(0.75) * f64x2.extract_lane(stator, 1) - a / 2, c = -a - b;
  const highest = max(a, max(b, c)), lowest = min(a, min(b, c)), vin = max(at<f64>(z, 7), 1e-6);
  // Beyond the bridge's hexagon the voltage keeps its direction, and the integrals stand still.
  if (highest - lowest <= vin) v128.store(own, madd64(integral, error, v128.load(own, 16)), 32);
  for (let phase = 0; phase < 3; phase++) {
    const share = 0.5 + ((phase == 0 ? a : phase == 1 ? b : c) - (highest + lowest) / 2) / max(vin, highest - lowest);
    put<i32>(self.nextReferences, phase, <i32>nearest(share * <f64>(steps * self.half)));
  }
}
