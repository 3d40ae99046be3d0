// The events that the circuit itself brings about: a diode's current reaches zero, or its voltage turns forward.
import { at, put } from "../lanes";
import { Plant, SINK, VIN } from "./plant";

/** A topology holds while none of its exits watches a negative value. */
@unmanaged export class Exit {
  /** The topology's next Exit, or 0. */
  next: usize;
  /** The topology that it leads to. */
  topology: i32;
  /** f64 [vin, the load's current, states]: the terms of the value. */
  watch: usize;
  /** If the next topology holds the value at zero, an f64 a state: how far it moves for each unit of the value. Else 0. */
  jumps: usize;
}

/** A value that a topology has held at zero is this small after rounding, in A. */
const NOTHING: f64 = 1e-9;

@inline function valueOf(exit: Exit, plant: Plant, states: usize): f64 {
  const watch = exit.watch, load = plant.conductance * at<f64>(states, plant.output) + at<f64>(plant.vector, SINK);
  let value = at<f64>(watch, 0) * at<f64>(plant.vector, VIN) + at<f64>(watch, 1) * load;
  for (let i = 0, n = plant.states; i < n; i++) value += at<f64>(watch, 2 + i) * at<f64>(states, i);
  return value;
}

@inline function firstExit(plant: Plant, topology: i32): usize {
  return plant.exits ? at<usize>(plant.exits, topology) : 0;
}

@inline export function holds(plant: Plant, topology: i32, states: usize): bool {
  for (let exit = firstExit(plant, topology); exit; exit = changetype<Exit>(exit).next) {
    if (valueOf(changetype<Exit>(exit), plant, states) < 0) return false;
  }
  return true;
}

/** Takes one exit after another, either those that block or those that conduct again. Each kind leads one way, so this ends. */
@inline function leave(plant: Plant, topology: i32, blocks: bool): i32 {
  const states = plant.vector + <usize>plant.ports * 8;
  for (let address = firstExit(plant, topology); address; ) {
    const exit = changetype<Exit>(address);
    address = exit.next;
    if ((exit.jumps != 0) != blocks) continue;
    const value = valueOf(exit, plant, states);
    if (!(select<f64>(NOTHING, 0, blocks) > value)) continue;
    if (blocks) for (let i = 0, n = plant.states; i < n; i++) put<f64>(states, i, at<f64>(states, i) + value * at<f64>(exit.jumps, i));
    topology = exit.topology;
    address = firstExit(plant, topology);
  }
  return topology;
}

/** The topology that the present state leads to. A diode with no current blocks, unless its voltage is forward. */
export function settle(plant: Plant, topology: i32): i32 {
  return leave(plant, leave(plant, topology, true), false);
}
