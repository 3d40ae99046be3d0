// The closed loop, once a period: sources → plant → sensors → blocks → decider → gates → plant.
import { stepBlocksInline } from "../blocks/chain";
import { Controller } from "../controller";
import { decide, decideInline } from "../decider/decide";
import { at, put, vectorAt } from "../lanes";
import { Envelope, TRIPLE, follow } from "../plant/envelope";
import { Events, stepThroughEvents } from "../plant/events";
import { MEAN_OUTPUT, MEAN_SOURCE_CURRENT, Plant, SINK, VIN, stepPeriod } from "../plant/plant";
import { readSensors } from "../plant/sensors";
import { Terminals, readTerminals } from "../plant/terminals";
import { Sources, feed } from "./sources";
import { Tally, countPair } from "./tally";

/** The addresses of two f64: a feature as it truly is, and as the decider is to read it. */
@unmanaged export class Tap {
  truth: usize;
  seen: usize;
}

@unmanaged export class Rollout {
  sources: Sources;
  /** It may be a Drive, which loop/drive.ts runs. */
  plant: Plant;
  terminals: Terminals;
  /** Events, an Envelope, the first Sensor and the first Block. Each may be 0. */
  events: usize;
  envelope: usize;
  sensors: usize;
  blocks: usize;
  /** The state of the generator of the sensors' noise. */
  random: usize;
  /** A Tap for each feature before the previous mode. */
  taps: usize;
  features: i32;
  modes: i32;
  /** Whether a decision reaches the gates one period late. */
  delayed: i32;
  tally: Tally;
  step: i32;
  /** The mode that the gates last had, or −1, and that which the decider last picked. */
  previousMode: i32;
  lastDecision: i32;
  // The chunk's record, at this period's row.
  /** The f64 features, the f32 that the decider reads with the previous mode after them, and two f64 for the outputs' means. */
  trace: usize;
  seenTrace: usize;
  meanTrace: usize;
  /** A byte each: the gates' mode, the decider's, and the teacher's. */
  modeTrace: usize;
  decisionTrace: usize;
  labelTrace: usize;
}

@inline export function isBounded(states: usize, bounds: usize, count: i32): bool {
  let within = f64x2.le(f64x2.abs(vectorAt(states, 0)), vectorAt(bounds, 0));
  for (let pair = 1; 2 * pair < count; pair++) within = v128.and(within, f64x2.le(f64x2.abs(vectorAt(states, pair)), vectorAt(bounds, pair)));
  return i64x2.bitmask(within) == 3;
}

@inline export function recordFeatures(rollout: Rollout): void {
  const features = rollout.features, row = rollout.trace, seen = rollout.seenTrace;
  for (let i = 0, taps = rollout.taps; i < features; i++, taps += offsetof<Tap>()) {
    put<f32>(seen, i, <f32>load<f64>(changetype<Tap>(taps).seen));
    put<f64>(row, i, load<f64>(changetype<Tap>(taps).truth));
  }
  put<f32>(seen, features, <f32>rollout.lastDecision);
}

/** The numbers of measured states and of ports are constants where that pays. */
@inline function observePeriod(rollout: Rollout, measured: i32, ports: i32): bool {
  const plant = rollout.plant;
  feed(rollout.sources, plant, rollout.step, max(rollout.previousMode, 0));
  readTerminals(plant, rollout.terminals, max(rollout.previousMode, 0), ports);
  if (rollout.sensors) readSensors(rollout.sensors, rollout.random);
  if (!stepBlocksInline(rollout.blocks)) return false;
  recordFeatures(rollout);
  return isBounded(plant.vector + <usize>ports * 8, rollout.tally.bounds, measured);
}

/** Adds the means that the plant's step has left to the sums and the record, and moves on to the next row. */
@inline export function endPeriod(rollout: Rollout, mode: i32, decision: i32, ports: i32): void {
  const plant = rollout.plant, tally = rollout.tally;
  const output = at<f64>(plant.change, MEAN_OUTPUT);
  tally.powerIn += at<f64>(plant.vector, VIN) * at<f64>(plant.change, MEAN_SOURCE_CURRENT);
  tally.powerOut += output * (plant.conductance * output + at<f64>(plant.vector, SINK));
  put<f64>(rollout.meanTrace, 0, output);
  if (ports > 2) put<f64>(rollout.meanTrace, 1, at<f64>(plant.change, MEAN_OUTPUT + 1));
  nextRow(rollout, mode, decision);
}

@inline export function nextRow(rollout: Rollout, mode: i32, decision: i32): void {
  const envelope = changetype<Envelope>(rollout.envelope);
  if (rollout.envelope) envelope.row += <usize>envelope.vectors * TRIPLE;
  store<u8>(rollout.modeTrace++, mode);
  store<u8>(rollout.decisionTrace++, decision);
  rollout.meanTrace += 16;
  rollout.trace += <usize>rollout.features * 8;
  rollout.seenTrace += <usize>(rollout.features + 1) * 4;
  rollout.lastDecision = decision;
  rollout.step++;
}

@inline export function label(rollout: Rollout, teacher: usize, decision: i32): void {
  const mode = decide(changetype<Controller>(teacher), rollout.seenTrace);
  countPair(rollout.tally.confusion, mode, decision, rollout.modes);
  store<u8>(rollout.labelTrace++, mode);
}

@inline function applyDecision(rollout: Rollout, teacher: usize, decision: i32, states: i32, ports: i32): void {
  const plant = rollout.plant, tally = rollout.tally, previous = rollout.previousMode;
  if (teacher) label(rollout, teacher, decision);
  let mode = decision;
  if (rollout.delayed) mode = rollout.lastDecision;
  const envelope = changetype<Envelope>(rollout.envelope);
  if (rollout.events) tally.powerIn = stepThroughEvents(plant, changetype<Events>(rollout.events), rollout.envelope, previous < 0 ? mode : previous, mode, tally.powerIn);
  else {
    if (rollout.envelope) follow(envelope, plant, mode, mode, 1, true, rollout.sources.now.start == rollout.step, states + ports);
    stepPeriod(plant, mode, states, ports);
  }
  if (previous >= 0) countPair(tally.transitions, previous, mode, rollout.modes);
  rollout.previousMode = mode;
  endPeriod(rollout, mode, decision, ports);
}

@inline function runPeriods(rollout: Rollout, controller: Controller, teacher: usize, end: i32, states: i32, measured: i32, ports: i32): bool {
  while (rollout.step < end) {
    if (!observePeriod(rollout, measured, ports)) return false;
    applyDecision(rollout, teacher, decideInline(controller, rollout.seenTrace), states, ports);
  }
  return true;
}

/** Runs up to step `end`; false if the run diverged or tripped first. A teacher, if not 0, labels every state. */
export function run(rollout: Rollout, controller: Controller, teacher: usize, end: i32): bool {
  const plant = rollout.plant;
  if (plant.states == 3 && plant.measured == 3 && plant.ports == 2) return runPeriods(rollout, controller, teacher, end, 3, 3, 2);
  return runPeriods(rollout, controller, teacher, end, plant.states, plant.measured, plant.ports);
}

/** The first half of a period, for a controller outside the core; false if the run has diverged or tripped. */
export function observe(rollout: Rollout): bool {
  return observePeriod(rollout, rollout.plant.measured, rollout.plant.ports);
}

/** The second half. */
export function apply(rollout: Rollout, teacher: usize, mode: i32): void {
  applyDecision(rollout, teacher, mode, rollout.plant.states, rollout.plant.ports);
}
