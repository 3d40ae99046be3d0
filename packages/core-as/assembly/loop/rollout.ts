// The closed loop: inputs → references → controller → plant, once a period.
import { Controller } from "../controller";
import { decide, decideInline } from "../decide";
import { VECTOR, at, put, setVector, vectorAt } from "../lanes";
import { Hardware, modeApplied, observeHardware, stepHardware } from "./hardware";
import { Oscillator, advance, tune } from "./oscillator";
import { OuterLoop, currentReference } from "./outer-loop";
import { MEAN_OUTPUT, MEAN_SOURCE_CURRENT, Plant, SINK, VIN, WHOLE_PERIOD, setInputs, setLoad, stepPart } from "./plant";
import { Tally, countPair } from "./tally";

/** Inputs that hold from step `start` until the next segment's. */
@unmanaged export class Segment {
  vin: f64;
  conductance: f64;
  sink: f64;
  /** A constant power that the load takes besides, in W. */
  power: f64;
  /** For an oscillator: its frequency in Hz, the reference in its frame, and the source's amplitude. */
  frequency: f64;
  direct: f64;
  quadrature: f64;
  source: f64;
  start: i32;
  /** Keeps an array of segments aligned. */
  unused: i32;
}

/** Where each thing lies among the features. A vector takes two places, and −1 is none. */
@unmanaged export class FeatureLayout {
  /** How many there are, without the previous mode, and how many of them are states. */
  features: i32;
  states: i32;
  /** The state that the converter is there to control. */
  output: i32;
  reference: i32;
  source: i32;
  load: i32;
  frequency: i32;
  vin: i32;
}

@unmanaged export class Rollout {
  layout: FeatureLayout;
  plant: Plant;
  /** What produces the references: an OuterLoop or an Oscillator. The other is 0. */
  outerLoop: usize;
  oscillator: usize;
  tally: Tally;
  /** A Hardware, or 0 for an ideal run. */
  hardware: usize;
  /** The next segment to take effect. */
  segment: Segment;
  step: i32;
  /** The segment's load. */
  power: f64;
  conductance: f64;
  sink: f64;
  /** −1 before the first period. */
  previousMode: i32;
  /** This period's features, as the f32 that a controller reads. With hardware, it moves through a record. */
  features: usize;
  /** The chunk's record, at this period's row: the f64 features, the mode, and the teacher's mode. */
  trace: usize;
  modeTrace: usize;
  labelTrace: usize;
}

@inline function setFeature(row: usize, features: usize, index: i32, value: f64): void {
  put<f64>(row, index, value);
  put<f32>(features, index, <f32>value);
}

/** Writes this period's references, from the measured output, vin and load current. */
@inline export function setReferences(rollout: Rollout, output: f64, vin: f64, io: f64): void {
  const layout = rollout.layout, row = rollout.trace, features = rollout.features;
  if (rollout.outerLoop) {
    setFeature(row, features, layout.reference, currentReference(changetype<OuterLoop>(rollout.outerLoop), output, vin, io));
    return;
  }
  const clock = changetype<Oscillator>(rollout.oscillator);
  setFeature(row, features, layout.reference, clock.direct * clock.cos - clock.quadrature * clock.sin);
  setFeature(row, features, layout.reference + 1, clock.direct * clock.sin + clock.quadrature * clock.cos);
  if (layout.frequency >= 0) setFeature(row, features, layout.frequency, clock.frequency);
  advance(clock);
}

/** Below this share of vref, a load of constant power gives up and acts as a resistor. */
export const UNDERVOLTAGE: f64 = 0.75;

/**
 * The plant takes a conductance exactly: the constant power's tangent at vref, or below the knee its resistor.
 * The sink holds, for a period, what that leaves of the load's current.
 */
function drawPower(rollout: Rollout): void {
  const plant = rollout.plant, output = at<f64>(plant.vector, plant.ports + rollout.layout.output);
  const vref = changetype<OuterLoop>(rollout.outerLoop).reference, knee = UNDERVOLTAGE * vref, power = rollout.power;
  const slope = output < knee ? power / (knee * knee) : -power / (vref * vref);
  const rest = output < knee ? 0 : power / output - slope * output;
  setLoad(plant, rollout.conductance + slope, rollout.sink + rest);
}

function takeSegment(rollout: Rollout, segment: Segment): void {
  const plant = rollout.plant, clock = changetype<Oscillator>(rollout.oscillator);
  const turn = rollout.oscillator ? tune(clock, segment.frequency, segment.direct, segment.quadrature) : 0;
  rollout.power = rollout.outerLoop ? segment.power : 0;
  rollout.conductance = segment.conductance;
  rollout.sink = segment.sink;
  setInputs(plant, segment.vin, turn);
  if (rollout.power == 0) setLoad(plant, segment.conductance, segment.sink);
  if (plant.source >= 0) {
    put<f64>(plant.vector, plant.ports + plant.source, segment.source * clock.cos);
    put<f64>(plant.vector, plant.ports + plant.source + 1, segment.source * clock.sin);
  }
  rollout.segment = changetype<Segment>(changetype<usize>(segment) + offsetof<Segment>());
}

/** Takes two states into the features, and returns a mask of those within their bounds. */
@inline function observePair(vector: usize, bounds: usize, row: usize, features: usize, pair: i32): v128 {
  const states = vectorAt(vector, pair);
  setVector(row, pair, states);
  v128.store64_lane(features + <usize>pair * 8, f32x4.demote_f64x2_zero(states), 0);
  return f64x2.le(f64x2.abs(states), vectorAt(bounds, pair));
}

/** Without `hardware`, the plant has one output and no rotating source: the host sees to that. */
@inline function observeStates(rollout: Rollout, hardware: usize, n: i32): bool {
  if (rollout.segment.start == rollout.step) takeSegment(rollout, rollout.segment);
  if (rollout.power != 0) drawPower(rollout);
  const plant = rollout.plant, vector = plant.vector, layout = rollout.layout;
  const row = rollout.trace, features = rollout.features, bounds = rollout.tally.bounds;
  const states = vector + (hardware ? <usize>plant.ports * 8 : VECTOR), count = hardware ? layout.states : n;
  let bounded = observePair(states, bounds, row, features, 0);
  if (count > 2) bounded = v128.and(bounded, observePair(states, bounds, row, features, 1));
  for (let pair = 2; 2 * pair < count; pair++) bounded = v128.and(bounded, observePair(states, bounds, row, features, pair));
  if (hardware) observeHardware(rollout, changetype<Hardware>(hardware));
  else {
    const vin = at<f64>(vector, VIN), output = at<f64>(states, layout.output);
    const io = plant.conductance * output + at<f64>(vector, SINK);
    setReferences(rollout, output, vin, io);
    setFeature(row, features, layout.vin, vin);
    setFeature(row, features, layout.load, io);
  }
  return i64x2.bitmask(bounded) == 3;
}

@inline function applyMode(rollout: Rollout, hardware: usize, teacher: usize, mode: i32, n: i32): void {
  const plant = rollout.plant, tally = rollout.tally;
  if (teacher) {
    const label = decide(changetype<Controller>(teacher), rollout.features);
    countPair(tally.confusion, label, mode, plant.modes);
    store<u8>(rollout.labelTrace++, label);
  }
  if (hardware) mode = modeApplied(rollout, changetype<Hardware>(hardware), mode);
  rollout.trace += <usize>rollout.layout.features * 8;
  store<u8>(rollout.modeTrace++, mode);
  if (rollout.previousMode >= 0) countPair(tally.transitions, rollout.previousMode, mode, plant.modes);
  if (hardware) stepHardware(rollout, changetype<Hardware>(hardware), mode);
  else stepPart(plant, WHOLE_PERIOD, mode, n, 2);
  const vo = at<f64>(plant.change, MEAN_OUTPUT);
  tally.powerIn += at<f64>(plant.vector, VIN) * at<f64>(plant.change, MEAN_SOURCE_CURRENT);
  tally.powerOut += vo * (plant.conductance * vo + at<f64>(plant.vector, SINK));
  rollout.previousMode = mode;
  rollout.step++;
}

@inline function runPeriods(rollout: Rollout, hardware: usize, controller: Controller, teacher: usize, end: i32, n: i32): bool {
  while (rollout.step < end) {
    if (!observeStates(rollout, hardware, n)) return false;
    applyMode(rollout, hardware, teacher, decideInline(controller, rollout.features), n);
  }
  return true;
}

/** Runs up to step `end`; false if the run diverged first. A teacher, if not 0, labels every state. */
export function run(rollout: Rollout, controller: Controller, teacher: usize, end: i32): bool {
  const n = rollout.plant.states;
  if (n == 3 && !rollout.hardware) return runPeriods(rollout, 0, controller, teacher, end, 3);
  return runPeriods(rollout, rollout.hardware, controller, teacher, end, n);
}

/** The first half of a period, for a controller outside the core; false if the run has diverged. */
export function observe(rollout: Rollout): bool {
  return observeStates(rollout, rollout.hardware, rollout.plant.states);
}

/** The second half. */
export function apply(rollout: Rollout, teacher: usize, mode: i32): void {
  applyMode(rollout, rollout.hardware, teacher, mode, rollout.plant.states);
}
