// A period with all that an ideal one leaves out. An ideal run never comes here.
import { at, put } from "../lanes";
import { PORTS } from "./exponential";
import { currentReference } from "./outer-loop";
import { AFTER_DEAD_TIME, DEAD_TIME, Plant, SINK, VIN, WHOLE_PERIOD, stepPart } from "./plant";
import { Rollout } from "./rollout";
import { measure } from "./sensors";

@unmanaged export class Hardware {
  /** The state of the noise's generator. */
  random: usize;
  /** A Sensor a feature. That of iref is unused. */
  sensors: usize;
  /** f64 [mode][state][states, vin, io]: what a capacitor's ESR adds to its voltage. */
  esrDrops: usize;
  /** i32 [previous mode][mode][iL > 0, iL ≤ 0]: the mode that the diodes make during the dead time. */
  deadModes: usize;
  /** f64 [previous mode][mode]: the mean power of that transition's loss, for each amp of iL, in W/A. */
  switchingLosses: usize;
  /** Whether a decision takes effect one period late. */
  delayed: i32;
  /** The last mode that the controller picked. */
  lastDecision: i32;
  /** The chunk's record, at this period's row, of what the controller picked. */
  decisionTrace: usize;
}

/** A state at its terminals, but for what io adds. `drops` is that state's row. */
@inline function unloaded(vector: usize, drops: usize, state: i32, n: i32): f64 {
  let value = at<f64>(vector, PORTS + state);
  for (let j = 0; j < n; j++) value += at<f64>(drops, j) * at<f64>(vector, PORTS + j);
  return value + at<f64>(drops, n) * at<f64>(vector, VIN);
}

/** Writes the true features to the trace, and the measured ones, then the last decision, for the controller. */
export function observeHardware(rollout: Rollout, hardware: Hardware): bool {
  const plant = rollout.plant, vector = plant.vector, n = plant.states;
  const row = rollout.trace, features = rollout.features;
  // A sample is taken just before the switches move.
  const rowSize = <usize>(n + 2) * 8, vin = at<f64>(vector, VIN);
  let drops = hardware.esrDrops + <usize>(max(rollout.previousMode, 0) * n) * rowSize;
  const outputDrops = drops + <usize>(n - 1) * rowSize;
  const io = (plant.conductance * unloaded(vector, outputDrops, n - 1, n) + at<f64>(vector, SINK)) / (1 - plant.conductance * at<f64>(outputDrops, n + 1));
  let bounded = true, seenVo: f64 = 0;
  for (let i = 0; i < n; i++, drops += rowSize) {
    const state = at<f64>(vector, PORTS + i), truth = unloaded(vector, drops, i, n) + at<f64>(drops, n + 1) * io;
    if (!(abs(state) <= at<f64>(rollout.tally.bounds, i))) bounded = false;
    seenVo = measure(hardware.sensors, i, truth, hardware.random);
    put<f64>(row, i, truth);
    put<f32>(features, i, <f32>seenVo);
  }
  const seenVin = measure(hardware.sensors, n + 1, vin, hardware.random), seenIo = measure(hardware.sensors, n + 2, io, hardware.random);
  const iref = currentReference(rollout.outerLoop, seenVo, seenVin, seenIo);
  put<f64>(row, n, iref); put<f64>(row, n + 1, vin); put<f64>(row, n + 2, io);
  put<f32>(features, n, <f32>iref); put<f32>(features, n + 1, <f32>seenVin); put<f32>(features, n + 2, <f32>seenIo);
  put<f32>(features, n + 3, <f32>hardware.lastDecision);
  return bounded;
}

/** Takes a decision, and returns the mode that the switches get in this period. */
@inline export function modeApplied(rollout: Rollout, hardware: Hardware, decision: i32): i32 {
  const mode = hardware.delayed ? hardware.lastDecision : decision;
  hardware.lastDecision = decision;
  store<u8>(hardware.decisionTrace++, decision);
  rollout.features += <usize>(rollout.plant.states + 4) * 4;
  return mode;
}

function stepWithDeadTime(plant: Plant, deadMode: i32, mode: i32): void {
  const change = plant.change;
  stepPart(plant, DEAD_TIME, deadMode, plant.states);
  const means = v128.load(change);
  stepPart(plant, AFTER_DEAD_TIME, mode, plant.states);
  v128.store(change, f64x2.add(v128.load(change), means));
}

export function stepHardware(rollout: Rollout, hardware: Hardware, mode: i32): void {
  const plant = rollout.plant, current = at<f64>(plant.vector, PORTS);
  const transition = (rollout.previousMode < 0 ? mode : rollout.previousMode) * plant.modes + mode;
  const deadMode = at<i32>(hardware.deadModes, 2 * transition + <i32>(current <= 0));
  rollout.tally.powerIn += at<f64>(hardware.switchingLosses, transition) * abs(current);
  if (deadMode != mode) stepWithDeadTime(plant, deadMode, mode);
  else stepPart(plant, WHOLE_PERIOD, mode, plant.states);
}
