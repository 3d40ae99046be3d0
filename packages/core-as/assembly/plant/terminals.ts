// What a sensor can reach: the load's currents, and the measured states with any drop between them and their terminals.
import { at, put } from "../lanes";
import { Plant, SINK, VIN } from "./plant";

@unmanaged export class Terminals {
  /** f64 [topology][measured state][plant's states, vin, loads]: what lies between a state and its terminals. 0 for nothing. */
  drops: usize;
  /** An f64 an output: its load's current. */
  loads: usize;
  /** With drops: an f64 a measured state. */
  values: usize;
}

/** A state at its terminals, but for what the loads add. */
@inline function unloaded(plant: Plant, drops: usize, state: i32): f64 {
  const vector = plant.vector;
  let value = at<f64>(vector, plant.ports + state);
  for (let j = 0; j < plant.states; j++) value += at<f64>(drops, j) * at<f64>(vector, plant.ports + j);
  return value + at<f64>(drops, plant.states) * at<f64>(vector, VIN);
}

function readThroughDrops(plant: Plant, terminals: Terminals, topology: i32): void {
  const firstLoad = plant.states + 1, stride = <usize>(firstLoad + plant.outputs) * 8;
  const rows = terminals.drops + <usize>(topology * plant.measured) * stride;
  for (let i = 0; i < plant.outputs; i++) {
    const state = plant.output + i, drops = rows + <usize>state * stride;
    const current = plant.conductance * unloaded(plant, drops, state) + at<f64>(plant.vector, SINK + i);
    put<f64>(terminals.loads, i, current / (1 - plant.conductance * at<f64>(drops, firstLoad + i)));
  }
  for (let state = 0, drops = rows; state < plant.measured; state++, drops += stride) {
    let value = unloaded(plant, drops, state);
    for (let i = 0; i < plant.outputs; i++) value += at<f64>(drops, firstLoad + i) * at<f64>(terminals.loads, i);
    put<f64>(terminals.values, state, value);
  }
}

/** A sample is taken just before the switches move, so under the topology that the last period ended in. */
@inline export function readTerminals(plant: Plant, terminals: Terminals, topology: i32, ports: i32): void {
  if (terminals.drops) readThroughDrops(plant, terminals, topology);
  else for (let i = 0, vector = plant.vector; 2 * i < ports; i++) {
    put<f64>(terminals.loads, i, plant.conductance * at<f64>(vector, ports + plant.output + i) + at<f64>(vector, SINK + i));
  }
}
