// Carrier PWM. Each gate has a triangular carrier, and gets a new duty cycle at its peak and at its valley, where a
// current passes through its mean. Time counts in the plant's ticks, as in a timer.
import { clamp } from "../blocks/block";
import { at } from "../lanes";
import { CurrentLoop, stepCurrentLoop, valueOf } from "./current-loop";

@unmanaged export class Carrier {
  /** The next Carrier, or 0. */
  next: usize;
  loop: CurrentLoop;
  /** A row: the trim of the duty cycle that would balance the capacitors under 1 A. */
  balance: usize;
  /** The ticks since the middle of its pulse. */
  position: i32;
  /** Half the pulse's ticks, those that are to replace them, and the ticks until they do, or 0. */
  width: i32;
  nextWidth: i32;
  untilLoad: i32;
  /** The ticks that are left of its dead time. */
  dead: i32;
  /** The sum of `balance` over this cycle's samples, and its mean over the last cycle's, which has no ripple. */
  sum: f64;
  imbalance: f64;
}

@unmanaged export class Modulator {
  /** The first Carrier, and the first Block of those that run at each sample. */
  carriers: usize;
  blocks: usize;
  /** An i32 for each pattern of `gates`: its mode. */
  modes: usize;
  /** An f64 a feature, as last sampled, and the index of iref among them. */
  features: usize;
  reference: i32;
  /** In ticks: half a carrier's cycle, and the time between two samples. */
  half: i32;
  interval: i32;
  untilSample: i32;
  /** A bit a carrier, set while its gate drives the current up. */
  gates: i32;
  /** Where the next edge is recorded: an i32 of its tick in the chunk, and then MODE_BITS for its mode. */
  edge: usize;
  /** Below this current, in A, the balancing fades, as the gates lose their hold on the capacitors. */
  lightCurrent: f64;
}

export const MODE_BITS: i32 = 6;

/** The most that balancing moves a duty cycle. */
const MOST_TRIM: f64 = 0.1;

/** From a sample, finds the width of each carrier that is at its peak or valley. It applies `delay` ticks later. */
export function updateWidths(self: Modulator, count: i32, delay: i32, isFirst: bool): void {
  const features = self.features, iref = at<f64>(features, self.reference);
  const perAmp = iref / (iref * iref + self.lightCurrent * self.lightCurrent);
  let stepped: usize = 0;
  for (let address = self.carriers; address; address = changetype<Carrier>(address).next) {
    const carrier = changetype<Carrier>(address), loop = carrier.loop;
    carrier.sum += valueOf(carrier.balance, features, count);
    // All trims change together, so that they always cancel in the current.
    if (changetype<Carrier>(self.carriers).position == 0) {
      carrier.imbalance = carrier.sum * <f64>self.interval / <f64>(2 * self.half);
      carrier.sum = 0;
    }
    if (!isFirst && carrier.position != 0 && carrier.position != self.half) continue;
    // The carriers of a leg follow each other in the list.
    if (stepped != changetype<usize>(loop)) stepCurrentLoop(loop, features, count, iref);
    stepped = changetype<usize>(loop);
    const room = min(MOST_TRIM, min(loop.duty, 1 - loop.duty));
    carrier.nextWidth = <i32>nearest((loop.duty + clamp(carrier.imbalance * perAmp, -room, room)) * <f64>self.half);
    if (isFirst || delay == 0) carrier.width = carrier.nextWidth;
    else carrier.untilLoad = delay;
  }
}

/** Sets `gates`, and returns the ticks for which nothing changes. A late width cannot undo an edge of its half cycle. */
export function compare(self: Modulator, deadTicks: i32, isFirst: bool): i32 {
  const half = self.half;
  let ticks = self.untilSample;
  for (let address = self.carriers, bit = 1; address; address = changetype<Carrier>(address).next, bit <<= 1) {
    const carrier = changetype<Carrier>(address), position = carrier.position, wasOn = (self.gates & bit) != 0;
    const turnsOn = position >= half, untilEdge = (turnsOn ? 2 * half - carrier.width : carrier.width) - position;
    const isFree = isFirst || position == 0 || position == half || wasOn != turnsOn;
    const isOn = isFree && untilEdge > 0 ? !turnsOn : turnsOn;
    if (isOn != wasOn) {
      self.gates ^= bit;
      if (!isFirst) carrier.dead = deadTicks;
    }
    if (isOn != turnsOn) ticks = min(ticks, untilEdge);
    if (carrier.untilLoad > 0) ticks = min(ticks, carrier.untilLoad);
    if (carrier.dead > 0) ticks = min(ticks, carrier.dead);
  }
  return ticks;
}

/** A bit for each carrier whose pair is in its dead time. */
export function deadGates(self: Modulator): i32 {
  let gates = 0;
  for (let address = self.carriers, bit = 1; address; address = changetype<Carrier>(address).next, bit <<= 1) {
    if (changetype<Carrier>(address).dead > 0) gates |= bit;
  }
  return gates;
}

/** Lets at most the ticks pass that `compare` gave. */
export function elapse(self: Modulator, ticks: i32): void {
  self.untilSample -= ticks;
  for (let address = self.carriers; address; address = changetype<Carrier>(address).next) {
    const carrier = changetype<Carrier>(address);
    carrier.position = (carrier.position + ticks) % (2 * self.half);
    carrier.dead = max(carrier.dead - ticks, 0);
    if (carrier.untilLoad == ticks) carrier.width = carrier.nextWidth;
    carrier.untilLoad = max(carrier.untilLoad - ticks, 0);
  }
}
