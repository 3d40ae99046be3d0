// The true circuit: a set of linear equations for each topology, stepped exactly over intervals of a period.
// Each output feeds a load that draws conductance·output + sink. A rotating source is two more states.
import { VECTOR, at, madd64, put, setVector, vectorAt } from "../lanes";
import { exponentialStep, matrixVectors, pairs } from "./exponential";
import { product } from "./product";

// The ports: as columns vin and each sink, and as rows the means of the source current and of each output.
export const VIN: i32 = 0;
export const SINK: i32 = 1;
export const MEAN_SOURCE_CURRENT: i32 = 0;
export const MEAN_OUTPUT: i32 = 1;

// The bits of a byte in `ready`.
const STEP_READY: u8 = 1;
export const SAMPLES_READY: u8 = 2;

@unmanaged export class Plant {
  /** Those that are measured come first, then any hidden ones, then those of a rotating source. */
  states: i32;
  measured: i32;
  /** The first are those of the modes. */
  topologies: i32;
  ports: i32;
  /** How many outputs there are, and the state that is the first. */
  outputs: i32;
  output: i32;
  /** The first state of the rotating source, or −1, and its angle a period in radians. */
  source: i32;
  turn: f64;
  /** Where vin is in `vector`. If that is a state, as in a regulated link, the port VIN has the current of its load. */
  supply: i32;
  /** The first state of the current into a grid's impedance, or −1, and the factor on its rates that the true inductance gives. */
  gridCurrent: i32;
  gridShare: f64;
  /** Events cut a period into so many intervals. An f64 for each of their ends, from 0 to 1. */
  intervals: i32;
  times: usize;
  /** In S. */
  conductance: f64;
  /** f64: the ports, then the states. */
  vector: usize;
  /** f64: the last period's means, then scratch for each state's change. */
  change: usize;
  /** f64 a state: how far it jumps for each volt that vin steps. */
  jumps: usize;
  /** A matrix a topology, from (vin, each load's current, states) to the rates of `change`, with time in periods. */
  rates: usize;
  /** A matrix for each run of intervals and each topology, from `vector` to `change`. Each is made when first needed under a load. */
  steps: usize;
  /** Their number. Any matrices for ticks come after those for the intervals. */
  stepCount: i32;
  /** The address of each topology's first Exit, or 0 if none has any. */
  exits: usize;
  /** A byte for each matrix in `steps`: whether it is current, and whether an Envelope's samples of it are. */
  ready: usize;
  /** Scratch: two matrices. */
  scratch: usize;
}

@inline function forgetSteps(plant: Plant): void {
  memory.fill(plant.ready, 0, <usize>plant.stepCount);
}

export function setInputs(plant: Plant, vin: f64, turn: f64): void {
  const vector = plant.vector, ports = plant.ports, step = vin - at<f64>(vector, VIN);
  for (let i = 0; i < plant.states; i++) {
    put<f64>(vector, ports + i, at<f64>(vector, ports + i) + step * at<f64>(plant.jumps, i));
  }
  put<f64>(vector, VIN, vin);
  if (turn != plant.turn) forgetSteps(plant);
  plant.turn = turn;
}

export function setLoad(plant: Plant, conductance: f64, sink: f64): void {
  put<f64>(plant.vector, SINK, sink);
  if (conductance != plant.conductance) forgetSteps(plant);
  plant.conductance = conductance;
}

export function setGridShare(plant: Plant, share: f64): void {
  if (share != plant.gridShare) forgetSteps(plant);
  plant.gridShare = share;
}

/** An output depends on its load's current, through ESR. Solves for that current, and puts it into every row. */
@inline function connectLoad(plant: Plant, generator: usize, output: i32): void {
  const n = plant.states, ports = plant.ports, rows = pairs(n, ports), sink = SINK + output, mean = MEAN_OUTPUT + output;
  const feedback = 1 / (1 - plant.conductance * at<f64>(generator, 2 * rows * sink + mean));
  for (let k = ports; k < ports + n; k++) {
    const perState = f64x2.splat(feedback * plant.conductance * at<f64>(generator, 2 * rows * k + mean));
    for (let row = 0; row < rows; row++) {
      setVector(generator, k * rows + row, madd64(vectorAt(generator, k * rows + row), vectorAt(generator, sink * rows + row), perState));
    }
  }
  for (let row = sink * rows; row < (sink + 1) * rows; row++) setVector(generator, row, f64x2.mul(vectorAt(generator, row), f64x2.splat(feedback)));
}

/** Makes a topology's rates under the present load, in the first matrix of the scratch. */
export function generatorOf(plant: Plant, topology: i32): usize {
  const n = plant.states, ports = plant.ports, size = <usize>matrixVectors(n, ports) * VECTOR;
  const generator = plant.scratch;
  memory.copy(generator, plant.rates + <usize>topology * size, size);
  for (let output = 0; output < plant.outputs; output++) connectLoad(plant, generator, output);
  if (plant.source >= 0) {
    const alpha = ports + plant.source, column = 2 * pairs(n, ports);
    for (let k = 0; plant.gridCurrent >= 0 && k < n + ports; k++) {
      const rows = generator + <usize>(k * column + ports + plant.gridCurrent) * 8;
      v128.store(rows, f64x2.mul(v128.load(rows), f64x2.splat(plant.gridShare)));
    }
    put<f64>(generator, (alpha + 1) * column + alpha, -plant.turn);
    put<f64>(generator, alpha * column + alpha + 1, plant.turn);
  }
  return generator;
}

function discretize(plant: Plant, index: i32, topology: i32, share: f64): void {
  const n = plant.states, ports = plant.ports, size = <usize>matrixVectors(n, ports) * VECTOR;
  exponentialStep(generatorOf(plant, topology), share, plant.steps + <usize>index * size, plant.scratch + size, n, ports);
  put<u8>(plant.ready, index, at<u8>(plant.ready, index) | STEP_READY);
}

/** A pair of rows of the product of a three-state matrix and its vector. The inputs' part is ready first. */
@inline function rowsOfThree(matrix: usize, vin: v128, sink: v128, x0: v128, x1: v128, x2: v128): v128 {
  const inputs = madd64(f64x2.mul(v128.load(matrix), vin), v128.load(matrix, 48), sink);
  const states = madd64(f64x2.mul(v128.load(matrix, 96), x0), v128.load(matrix, 144), x1);
  return f64x2.add(madd64(inputs, v128.load(matrix, 192), x2), states);
}

/** Applies the matrix of that index in `steps`. The numbers of states and ports are constants where that pays. */
@inline function advance(plant: Plant, index: i32, n: i32, ports: i32): void {
  const rows = pairs(n, ports), vector = plant.vector, change = plant.change;
  const matrix = plant.steps + <usize>(index * matrixVectors(n, ports)) * VECTOR;
  if (n == 3 && ports == 2) {
    const vin = v128.load64_splat(vector, 0), sink = v128.load64_splat(vector, 8);
    const x0 = v128.load64_splat(vector, 16), x1 = v128.load64_splat(vector, 24), x2 = v128.load64_splat(vector, 32);
    setVector(vector, 2, f64x2.add(vectorAt(vector, 2), rowsOfThree(matrix + 2 * VECTOR, vin, sink, x0, x1, x2)));
    setVector(vector, 1, f64x2.add(vectorAt(vector, 1), rowsOfThree(matrix + VECTOR, vin, sink, x0, x1, x2)));
    setVector(change, 0, rowsOfThree(matrix, vin, sink, x0, x1, x2));
    return;
  }
  product(matrix, rows, vector, n + ports, change);
  for (let row = ports >> 1; row < rows; row++) setVector(vector, row, f64x2.add(vectorAt(vector, row), vectorAt(change, row)));
}

@inline export function stepPeriod(plant: Plant, topology: i32, n: i32, ports: i32): void {
  if (!(at<u8>(plant.ready, topology) & STEP_READY)) discretize(plant, topology, topology, 1);
  advance(plant, topology, n, ports);
}

/** The matrix in `steps` for the intervals from `first` up to `end`. That of a whole period is the topology's own number. */
@inline export function stepIndex(plant: Plant, topology: i32, first: i32, end: i32): i32 {
  return ((first + 1) * plant.intervals - end) * plant.topologies + topology;
}

/** Steps over that share of a period. The means in `change` are then its part in those of the period. */
export function stepShare(plant: Plant, index: i32, topology: i32, share: f64): void {
  if (!(at<u8>(plant.ready, index) & STEP_READY)) discretize(plant, index, topology, share);
  advance(plant, index, plant.states, plant.ports);
}

/** Writes into `change` what such a step would do, and does not take it. */
@inline export function findChange(plant: Plant, index: i32, topology: i32, share: f64): void {
  const n = plant.states, ports = plant.ports;
  if (!(at<u8>(plant.ready, index) & STEP_READY)) discretize(plant, index, topology, share);
  product(plant.steps + <usize>(index * matrixVectors(n, ports)) * VECTOR, pairs(n, ports), plant.vector, n + ports, plant.change);
}
