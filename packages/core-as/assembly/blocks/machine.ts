// The blocks of a drive: the rotor's frame, the flux observer, and the currents for a torque.
import { at } from "../lanes";
import { Block, clamp, signal } from "./block";
import { Oscillator, turn } from "./frames";

/** The Park transform: a vector's parts along a frame and ahead of it. */
@unmanaged export class Dq extends Block {
  alpha: usize;
  beta: usize;
  cos: usize;
  sin: usize;
  direct: f64;
  quadrature: f64;
}

export function stepDq(self: Dq): void {
  const alpha = signal(self.alpha), beta = signal(self.beta), cos = signal(self.cos), sin = signal(self.sin);
  self.direct = alpha * cos + beta * sin;
  self.quadrature = beta * cos - alpha * sin;
}

/** An induction machine's rotor flux, from its current and its speed. The frame slips ahead of the rotor as that flux does. */
@unmanaged export class FluxObserver extends Oscillator {
  alpha: usize;
  beta: usize;
  /** The current in that frame, and the flux in Wb. */
  direct: f64;
  quadrature: f64;
  flux: f64;
  /** The flux's set-point, and the current that holds it. */
  nominal: f64;
  magnetizing: f64;
  /** The period ÷ the rotor's time constant. */
  gain: f64;
  /** Below `least` of its set-point the flux slips as if it had that, and never by more than `mostSlip` radians a period. */
  least: f64;
  mostSlip: f64;
  /** The flux in the next period, as a share of its set-point. */
  share: f64;
}

export function stepFluxObserver(self: FluxObserver): void {
  const alpha = signal(self.alpha), beta = signal(self.beta), perAmp = self.gain / self.magnetizing;
  self.direct = alpha * self.nextCos + beta * self.nextSin;
  self.quadrature = beta * self.nextCos - alpha * self.nextSin;
  self.flux = self.share * self.nominal;
  self.share = clamp(self.share + perAmp * self.direct - self.gain * self.share, 0, 2);
  const slip = clamp(perAmp * self.quadrature / max(self.share, self.least), -self.mostSlip, self.mostSlip);
  turn(self, self.anglePerHertz * signal(self.frequency) + slip);
}

/**
 * The currents for a torque. A table has a row for each step of frequency ÷ vin: the most torque, and then id for evenly
 * spaced shares of that. iq follows from the torque's equation, so the table's error costs no torque.
 */
@unmanaged export class References extends Block {
  torque: usize;
  frequency: usize;
  vin: usize;
  flux: usize;
  table: usize;
  rows: i32;
  columns: i32;
  direct: f64;
  quadrature: f64;
  hertzPerVolt: f64;
  /** The torque for each amp of iq: for each Wb, for each amp of id, and at least. */
  perFlux: f64;
  perDirect: f64;
  least: f64;
  /** What id gains for each amp that the table has, and loses for each Wb. That hastens an induction machine's flux. */
  forcing: f64;
  forcingPerFlux: f64;
  /** The largest iq. Forcing may take half of it. */
  most: f64;
}

/** A column of the table, between a row and the next. */
@inline function between(row: usize, width: i32, column: i32, share: f64): f64 {
  return at<f64>(row, column) + share * (at<f64>(row, width + column) - at<f64>(row, column));
}

export function stepReferences(self: References): void {
  const down = min(abs(signal(self.frequency)) / max(self.hertzPerVolt * signal(self.vin), 1e-3), self.rows - 1);
  const index = min(<i32>down, self.rows - 2), width = self.columns + 1, row = self.table + <usize>(index * width) * 8;
  const most = between(row, width, 0, down - index), torque = clamp(signal(self.torque), -most, most);
  const across = abs(torque) / max(most, 1e-3) * <f64>(self.columns - 1), column = min(<i32>across, self.columns - 2);
  const left = between(row, width, 1 + column, down - index);
  const id = left + (across - column) * (between(row, width, 2 + column, down - index) - left), flux = signal(self.flux);
  const forced = clamp(self.forcing * id - self.forcingPerFlux * flux, -self.most / 2, self.most / 2), room = self.most - abs(forced);
  self.direct = id + forced;
  self.quadrature = clamp(torque / max(self.perFlux * flux + self.perDirect * id, self.least), -room, room);
}
