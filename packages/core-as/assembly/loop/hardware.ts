// A period with all that an ideal one leaves out, and with a record of what the controller read.
import { at, put, setVector, vectorAt } from "../lanes";
import { AFTER_DEAD_TIME, DEAD_TIME, MEAN_OUTPUT, Plant, SINK, VIN, WHOLE_PERIOD, stepPart } from "./plant";
import { Rollout, setReferences } from "./rollout";
import { measure } from "./sensors";
import { SharingLoop, trimPhases } from "./sharing-loop";

@unmanaged export class Hardware {
  /** The state of the noise's generator. */
  random: usize;
  /** A Sensor a feature. Those of the references are unused. 0 if all are exact. */
  sensors: usize;
  /** f64 [mode][state][plant's states, vin, loads]: what a capacitor's ESR adds to its voltage. 0 for none. */
  esrDrops: usize;
  /** f64 [leg][state]: the current that each leg commutates. */
  legCurrents: usize;
  legs: i32;
  /** i32 [previous mode][mode][a bit for each leg whose current is ≤ 0]: the mode that the diodes make during the dead time. 0 for none. */
  deadModes: usize;
  /** f64 [previous mode][mode][leg]: the mean power of that transition's loss, for each amp of the leg, in W/A. 0 for none. */
  switchingLosses: usize;
  /** A SharingLoop, or 0 for none. */
  sharing: usize;
  /** Whether a decision takes effect one period late. */
  delayed: i32;
  /** The last mode that the controller picked. */
  lastDecision: i32;
  /** The chunk's record, at this period's row: what the controller picked, and two f64 for the outputs' means. */
  decisionTrace: usize;
  meanTrace: usize;
}

/** A state's row of `esrDrops`. A sample is taken just before the switches move. */
@inline function dropsOf(rollout: Rollout, hardware: Hardware, state: i32): usize {
  const plant = rollout.plant, row = max(rollout.previousMode, 0) * rollout.layout.states + state;
  return hardware.esrDrops + <usize>(row * (plant.states + 1 + plant.outputs)) * 8;
}

/** A state at its terminals, but for what the loads add. */
@inline function unloaded(plant: Plant, drops: usize, state: i32): f64 {
  const vector = plant.vector;
  let value = at<f64>(vector, plant.ports + state);
  for (let j = 0; j < plant.states; j++) value += at<f64>(drops, j) * at<f64>(vector, plant.ports + j);
  return value + at<f64>(drops, plant.states) * at<f64>(vector, VIN);
}

function loadCurrentThroughEsr(rollout: Rollout, hardware: Hardware, output: i32): f64 {
  const plant = rollout.plant, state = rollout.layout.output + output, sink = at<f64>(plant.vector, SINK + output);
  const drops = dropsOf(rollout, hardware, state);
  return (plant.conductance * unloaded(plant, drops, state) + sink) / (1 - plant.conductance * at<f64>(drops, plant.states + 1 + output));
}

@inline function loadCurrent(rollout: Rollout, hardware: Hardware, output: i32): f64 {
  if (hardware.esrDrops) return loadCurrentThroughEsr(rollout, hardware, output);
  const plant = rollout.plant, vector = plant.vector;
  return plant.conductance * at<f64>(vector, plant.ports + rollout.layout.output + output) + at<f64>(vector, SINK + output);
}

/** Writes a feature's truth to the trace and its measurement for the controller, and returns the latter. */
@inline function sense(rollout: Rollout, hardware: Hardware, feature: i32, truth: f64): f64 {
  const seen = hardware.sensors ? measure(hardware.sensors, feature, truth, hardware.random) : truth;
  put<f64>(rollout.trace, feature, truth);
  put<f32>(rollout.features, feature, <f32>seen);
  return seen;
}

/** Writes this period's features, among which the true states stand already, and the last decision after them. */
export function observeHardware(rollout: Rollout, hardware: Hardware): void {
  const plant = rollout.plant, layout = rollout.layout, states = plant.vector + <usize>plant.ports * 8;
  const io = loadCurrent(rollout, hardware, 0), ioBeta = plant.outputs > 1 ? loadCurrent(rollout, hardware, 1) : 0;
  let seenOutput = at<f64>(states, layout.output), seenIo: f64 = 0;
  for (let i = 0; (hardware.sensors | hardware.esrDrops) && i < layout.states; i++) {
    let truth = at<f64>(states, i);
    if (hardware.esrDrops) {
      const drops = dropsOf(rollout, hardware, i);
      truth = unloaded(plant, drops, i) + at<f64>(drops, plant.states + 1) * io;
      if (plant.outputs > 1) truth += at<f64>(drops, plant.states + 2) * ioBeta;
    }
    const seen = sense(rollout, hardware, i, truth);
    if (i == layout.output) seenOutput = seen;
  }
  for (let i = layout.states; i < plant.states; i++) sense(rollout, hardware, layout.source + i - layout.states, at<f64>(states, i));
  const seenVin = sense(rollout, hardware, layout.vin, at<f64>(plant.vector, VIN));
  if (layout.load >= 0) seenIo = sense(rollout, hardware, layout.load, io);
  if (layout.load >= 0 && plant.outputs > 1) sense(rollout, hardware, layout.load + 1, ioBeta);
  if (hardware.sharing) trimPhases(changetype<SharingLoop>(hardware.sharing), rollout.features, layout.states);
  setReferences(rollout, seenOutput, seenVin, seenIo);
  put<f32>(rollout.features, layout.features, <f32>hardware.lastDecision);
}

/** Takes a decision, and returns the mode that the switches get in this period. */
@inline export function modeApplied(rollout: Rollout, hardware: Hardware, decision: i32): i32 {
  const mode = hardware.delayed ? hardware.lastDecision : decision;
  hardware.lastDecision = decision;
  store<u8>(hardware.decisionTrace++, decision);
  rollout.features += <usize>(rollout.layout.features + 1) * 4;
  return mode;
}

function stepWithDeadTime(plant: Plant, deadMode: i32, mode: i32): void {
  const change = plant.change;
  stepPart(plant, DEAD_TIME, deadMode, plant.states, plant.ports);
  const first = vectorAt(change, 0), second = vectorAt(change, 1);
  stepPart(plant, AFTER_DEAD_TIME, mode, plant.states, plant.ports);
  setVector(change, 0, f64x2.add(vectorAt(change, 0), first));
  if (plant.ports > 2) setVector(change, 1, f64x2.add(vectorAt(change, 1), second));
}

export function stepHardware(rollout: Rollout, hardware: Hardware, mode: i32): void {
  const plant = rollout.plant, n = rollout.layout.states, legs = hardware.legs;
  const transition = (rollout.previousMode < 0 ? mode : rollout.previousMode) * plant.modes + mode;
  let signs = 0;
  for (let leg = 0; leg < legs; leg++) {
    let current: f64 = 0;
    for (let i = 0; i < n; i++) current += at<f64>(hardware.legCurrents, leg * n + i) * at<f64>(plant.vector, plant.ports + i);
    signs |= <i32>(current <= 0) << leg;
    if (hardware.switchingLosses) rollout.tally.powerIn += at<f64>(hardware.switchingLosses, transition * legs + leg) * abs(current);
  }
  const deadMode = hardware.deadModes ? at<i32>(hardware.deadModes, (transition << legs) + signs) : mode;
  if (deadMode != mode) stepWithDeadTime(plant, deadMode, mode);
  else stepPart(plant, WHOLE_PERIOD, mode, plant.states, plant.ports);
  v128.store(hardware.meanTrace, v128.load(plant.change, MEAN_OUTPUT * 8));
  hardware.meanTrace += 16;
}
