// Steps over a part of a period that is not known beforehand. Time counts in ticks, and the plant has an exact
// matrix for each power of two. So a few steps make any length, and an exit is found by halving, however stiff the circuit.
import { setVector, vectorAt } from "../lanes";
import { Envelope, follow } from "./envelope";
import { holds, settle } from "./exits";
import { pairs } from "./exponential";
import { Plant, findChange } from "./plant";

export const TICK_BITS: i32 = 12;
/** The ticks of a period. */
export const TICKS: i32 = 1 << TICK_BITS;

/** Leaves the step's means and the states at its end in `change`, and tells whether the topology lasts that long. */
@inline function tryStep(plant: Plant, index: i32, topology: i32, share: f64): bool {
  const change = plant.change;
  findChange(plant, index, topology, share);
  for (let row = plant.ports >> 1; row < pairs(plant.states, plant.ports); row++) {
    setVector(change, row, f64x2.add(vectorAt(plant.vector, row), vectorAt(change, row)));
  }
  return holds(plant, topology, change + <usize>plant.ports * 8);
}

function takeStep(plant: Plant, envelope: usize, index: i32, topology: i32, share: f64, isFirst: bool): void {
  if (envelope) follow(changetype<Envelope>(envelope), plant, index, topology, share, isFirst, true, plant.states + plant.ports);
  for (let row = plant.ports >> 1; row < pairs(plant.states, plant.ports); row++) setVector(plant.vector, row, vectorAt(plant.change, row));
}

/** Steps over so many ticks under a mode's gates. The means in `change` are then their part in those of the period. */
export function stepTicks(plant: Plant, envelope: usize, mode: i32, ticks: i32, isFirst: bool): void {
  const change = plant.change;
  let topology = settle(plant, mode), means = f64x2.splat(0), moreMeans = means;
  // The ticks within which the topology is known to end, or 0.
  for (let within = 0; ticks > 0; ) {
    const bit = 31 - clz(within ? max(within >> 1, 1) : ticks), length = 1 << bit, share = <f64>length / TICKS;
    const index = bit == TICK_BITS ? topology : (plant.intervals * plant.intervals + bit) * plant.topologies + topology;
    const lasts = tryStep(plant, index, topology, share);
    if (!lasts && length > 1) {
      within = length;
      continue;
    }
    takeStep(plant, envelope, index, topology, share, isFirst);
    means = f64x2.add(means, vectorAt(change, 0));
    moreMeans = f64x2.add(moreMeans, vectorAt(change, 1));
    isFirst = false;
    ticks -= length;
    within = lasts ? max(within - length, 0) : 0;
    if (!lasts) topology = settle(plant, topology);
  }
  setVector(change, 0, means);
  setVector(change, 1, moreMeans);
}

/** The same for a known share of the period, whose matrix has that index under the mode. Mostly one step does it. */
@inline export function stepToExits(plant: Plant, envelope: usize, index: i32, mode: i32, share: f64, isFirst: bool): void {
  const topology = settle(plant, mode);
  index += topology - mode;
  if (tryStep(plant, index, topology, share)) takeStep(plant, envelope, index, topology, share, isFirst);
  else stepTicks(plant, envelope, topology, max(<i32>nearest(share * TICKS), 1), isFirst);
}
