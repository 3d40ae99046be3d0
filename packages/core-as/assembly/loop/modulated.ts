// The closed loop under a modulator, which samples and switches within the periods. The sources, the supervising
// blocks and the record keep to the periods.
import { stepBlocks } from "../blocks/chain";
import { MODE_BITS, Modulator, compare, deadGates, elapse, updateWidths } from "../decider/modulator";
import { at, put, setVector, vectorAt } from "../lanes";
import { Events, currentOf } from "../plant/events";
import { readSensors } from "../plant/sensors";
import { readTerminals } from "../plant/terminals";
import { TICKS, stepTicks } from "../plant/ticks";
import { Rollout, Tap, endPeriod, observe, recordFeatures } from "./rollout";
import { countPair } from "./tally";

function sample(rollout: Rollout, modulator: Modulator): void {
  readTerminals(rollout.plant, rollout.terminals, max(rollout.previousMode, 0), rollout.plant.ports);
  if (rollout.sensors) readSensors(rollout.sensors, rollout.random);
  stepBlocks(modulator.blocks);
  for (let i = 0, taps = rollout.taps; i < rollout.features; i++, taps += offsetof<Tap>()) {
    put<f64>(modulator.features, i, load<f64>(changetype<Tap>(taps).seen));
  }
  updateWidths(modulator, rollout.features, rollout.delayed * TICKS, rollout.previousMode < 0);
  modulator.untilSample = modulator.interval;
}

/** Counts a change of mode, with its switching losses. */
function countEdge(rollout: Rollout, from: i32, to: i32): void {
  const events = changetype<Events>(rollout.events);
  countPair(rollout.tally.transitions, from, to, rollout.modes);
  if (!rollout.events || !events.losses) return;
  for (let leg = 0; leg < events.legs; leg++) {
    rollout.tally.powerIn += at<f64>(events.losses, (from * events.modes + to) * events.legs + leg) * abs(currentOf(rollout.plant, events, leg));
  }
}

/** The topology that the gates give, or the diodes while some pairs are in their dead time. */
function topologyOf(rollout: Rollout, modulator: Modulator, mode: i32): i32 {
  const dead = deadGates(modulator), events = changetype<Events>(rollout.events);
  if (!dead) return mode;
  let signs = 0;
  for (let leg = 0; leg < events.legs; leg++) signs |= <i32>(currentOf(rollout.plant, events, leg) <= 0) << leg;
  const transition = at<i32>(modulator.modes, modulator.gates ^ dead) * events.modes + mode;
  return at<i32>(events.topologies, ((transition << events.legs) + signs) * (rollout.plant.intervals - 1));
}

/** `row` is the period's in its chunk. The record gets the mode with which the period begins. */
function modulatePeriod(rollout: Rollout, modulator: Modulator, row: i32): void {
  const plant = rollout.plant, deadTicks = plant.intervals > 1 ? <i32>nearest(at<f64>(plant.times, 1) * TICKS) : 0;
  let means = f64x2.splat(0), first = 0;
  for (let tick = 0; tick < TICKS; ) {
    if (modulator.untilSample == 0) {
      sample(rollout, modulator);
      // So the first row has an iref too.
      if (tick == 0) recordFeatures(rollout);
    }
    const previous = rollout.previousMode, ticks = min(compare(modulator, deadTicks, previous < 0), TICKS - tick);
    const mode = at<i32>(modulator.modes, modulator.gates);
    if (tick == 0) first = mode;
    if (mode != previous) {
      if (previous >= 0) countEdge(rollout, previous, mode);
      store<i32>(modulator.edge, ((row * TICKS + tick) << MODE_BITS) | mode);
      modulator.edge += 4;
      rollout.previousMode = mode;
    }
    stepTicks(plant, rollout.envelope, topologyOf(rollout, modulator, mode), ticks, tick == 0);
    means = f64x2.add(means, vectorAt(plant.change, 0));
    elapse(modulator, ticks);
    tick += ticks;
  }
  setVector(plant.change, 0, means);
  endPeriod(rollout, first, first, 2);
}

/** Runs a chunk, up to step `end`; false if the run diverged or tripped first. The plant has one output. */
export function runModulated(rollout: Rollout, modulator: Modulator, end: i32): bool {
  for (let row = 0; rollout.step < end; row++) {
    if (!observe(rollout)) return false;
    modulatePeriod(rollout, modulator, row);
  }
  return true;
}
