// The true circuit. Its load draws io = conductance·vo + sink, and vo is its last state.
import { VECTOR, at, madd64, put, setVector, vectorAt } from "../lanes";
import { PORTS, exponentialStep, matrixVectors, pairs } from "./exponential";

export const VIN: i32 = 0;
export const SINK: i32 = 1;
export const MEAN_SOURCE_CURRENT: i32 = 0;
export const MEAN_VO: i32 = 1;

// The parts of a period that the plant can step over.
export const WHOLE_PERIOD: i32 = 0;
export const DEAD_TIME: i32 = 1;
export const AFTER_DEAD_TIME: i32 = 2;

@unmanaged export class Plant {
  states: i32;
  modes: i32;
  /** The dead time, as a share of the period. */
  deadShare: f64;
  /** In S. */
  conductance: f64;
  /** f64: vin, the sink current, then the states. */
  vector: usize;
  /** f64: the last period's mean source current and mean vo, then scratch for each state's change. */
  change: usize;
  /** f64 a state: how far it jumps for each volt that vin steps. */
  jumps: usize;
  /** A matrix a mode, from (vin, io, states) to the rates of `change`, with time in periods. */
  rates: usize;
  /** A matrix for each part and mode, from `vector` to `change`. Each is made when first needed under a load. */
  steps: usize;
  /** A bit for each matrix in `steps`: whether it is current. */
  ready: i64;
  /** Scratch: two matrices. */
  scratch: usize;
}

export function setInputs(plant: Plant, vin: f64, conductance: f64, sink: f64): void {
  const vector = plant.vector, step = vin - at<f64>(vector, VIN);
  for (let i = 0; i < plant.states; i++) {
    put<f64>(vector, PORTS + i, at<f64>(vector, PORTS + i) + step * at<f64>(plant.jumps, i));
  }
  put<f64>(vector, VIN, vin);
  put<f64>(vector, SINK, sink);
  if (conductance != plant.conductance) plant.ready = 0;
  plant.conductance = conductance;
}

function discretize(plant: Plant, part: i32, mode: i32): void {
  const n = plant.states, rows = pairs(n), size = <usize>matrixVectors(n) * VECTOR;
  const generator = plant.scratch, index = part * plant.modes + mode;
  memory.copy(generator, plant.rates + <usize>mode * size, size);
  // The row MEAN_VO gives vo, which through ESR depends on io. Solve for io, and put that into every row.
  const feedback = 1 / (1 - plant.conductance * at<f64>(generator, 2 * rows * SINK + MEAN_VO));
  for (let k = PORTS; k < PORTS + n; k++) {
    const perState = f64x2.splat(feedback * plant.conductance * at<f64>(generator, 2 * rows * k + MEAN_VO));
    for (let row = 0; row < rows; row++) {
      setVector(generator, k * rows + row, madd64(vectorAt(generator, k * rows + row), vectorAt(generator, SINK * rows + row), perState));
    }
  }
  for (let row = SINK * rows; row < (SINK + 1) * rows; row++) setVector(generator, row, f64x2.mul(vectorAt(generator, row), f64x2.splat(feedback)));
  const share = part == WHOLE_PERIOD ? 1 : part == DEAD_TIME ? plant.deadShare : 1 - plant.deadShare;
  exponentialStep(generator, share, plant.steps + <usize>index * size, generator + size, n);
  plant.ready |= <i64>1 << index;
}

/** A pair of rows of the product of a three-state matrix and its vector. The inputs' part is ready first. */
@inline function rowsOfThree(matrix: usize, vin: v128, sink: v128, x0: v128, x1: v128, x2: v128): v128 {
  const inputs = madd64(f64x2.mul(v128.load(matrix), vin), v128.load(matrix, 48), sink);
  const states = madd64(f64x2.mul(v128.load(matrix, 96), x0), v128.load(matrix, 144), x1);
  return f64x2.add(madd64(inputs, v128.load(matrix, 192), x2), states);
}

/** Advances the plant by a part of a period. `n` is its number of states, a constant where that pays. */
@inline export function stepPart(plant: Plant, part: i32, mode: i32, n: i32): void {
  const index = part == WHOLE_PERIOD ? mode : part * plant.modes + mode;
  if (!((plant.ready >> index) & 1)) discretize(plant, part, mode);
  const rows = pairs(n), vector = plant.vector, change = plant.change;
  const matrix = plant.steps + <usize>(index * matrixVectors(n)) * VECTOR;
  if (n == 3) {
    const vin = v128.load64_splat(vector, 0), sink = v128.load64_splat(vector, 8);
    const x0 = v128.load64_splat(vector, 16), x1 = v128.load64_splat(vector, 24), x2 = v128.load64_splat(vector, 32);
    setVector(vector, 2, f64x2.add(vectorAt(vector, 2), rowsOfThree(matrix + 2 * VECTOR, vin, sink, x0, x1, x2)));
    setVector(vector, 1, f64x2.add(vectorAt(vector, 1), rowsOfThree(matrix + VECTOR, vin, sink, x0, x1, x2)));
    setVector(change, 0, rowsOfThree(matrix, vin, sink, x0, x1, x2));
    return;
  }
  for (let row = 0; row < rows; row++) {
    let sum = f64x2.splat(0);
    for (let k = 0; k < n + PORTS; k++) {
      sum = madd64(sum, vectorAt(matrix, k * rows + row), v128.load64_splat(vector + <usize>k * 8));
    }
    setVector(change, row, sum);
  }
  for (let row = 1; row < rows; row++) setVector(vector, row, f64x2.add(vectorAt(vector, row), vectorAt(change, row)));
}
