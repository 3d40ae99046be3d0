// What happens within a period in which the gates change: the circuit passes through other topologies, as it does
// in a dead time, before that of the new mode holds.
import { at, setVector, vectorAt } from "../lanes";
import { Envelope, follow } from "./envelope";
import { Plant, stepIndex, stepShare } from "./plant";
import { stepToExits } from "./ticks";

@unmanaged export class Events {
  modes: i32;
  /** f64 [leg][measured state]: the current that each leg commutates. */
  currents: usize;
  legs: i32;
  /** i32 [previous mode][mode][a bit for each leg whose current is ≤ 0][event]: the topology up to that event. */
  topologies: usize;
  /** f64 [previous mode][mode][leg]: the mean power of that transition's loss, for each amp of the leg, in W/A. 0 for none. */
  losses: usize;
}

@inline export function currentOf(plant: Plant, events: Events, leg: i32): f64 {
  let current: f64 = 0;
  for (let i = 0, n = plant.measured; i < n; i++) current += at<f64>(events.currents, leg * n + i) * at<f64>(plant.vector, plant.ports + i);
  return current;
}

/** Steps the plant over a period, and returns `power` plus the switching losses, in W. The Envelope may be 0. */
export function stepThroughEvents(plant: Plant, events: Events, envelope: usize, previous: i32, mode: i32, power: f64): f64 {
  const legs = events.legs, last = plant.intervals - 1, transition = previous * events.modes + mode;
  let signs = 0;
  for (let leg = 0; leg < legs; leg++) {
    const current = currentOf(plant, events, leg);
    signs |= <i32>(current <= 0) << leg;
    if (events.losses) power += at<f64>(events.losses, transition * legs + leg) * abs(current);
  }
  const topologies = events.topologies + <usize>(((transition << legs) + signs) * last) * 4, change = plant.change;
  let means = f64x2.splat(0), moreMeans = means;
  for (let first = 0, end = 1; first <= last; first = end++) {
    const topology = first < last ? at<i32>(topologies, first) : mode;
    // An event that changes nothing takes no step of its own.
    while (end <= last && topology == (end < last ? at<i32>(topologies, end) : mode)) end++;
    const index = stepIndex(plant, topology, first, end), share = at<f64>(plant.times, end) - at<f64>(plant.times, first);
    if (plant.exits) stepToExits(plant, envelope, index, topology, share, first == 0);
    else {
      if (envelope) follow(changetype<Envelope>(envelope), plant, index, topology, share, first == 0, true, plant.states + plant.ports);
      stepShare(plant, index, topology, share);
    }
    means = f64x2.add(means, vectorAt(change, 0));
    moreMeans = f64x2.add(moreMeans, vectorAt(change, 1));
  }
  setVector(change, 0, means);
  setVector(change, 1, moreMeans);
  return power;
}
