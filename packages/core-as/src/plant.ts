import { requireFinite, requireLength } from "./checks.js";
import type { Core } from "./core.js";
import { layouts } from "./generated/layouts.js";
import { type Rates, shapeOf } from "./model.js";

export interface PlantSpec {
  rates: Rates;
  /** Indexed [mode][term], with the terms of `rates`: the current drawn from the source. */
  sourceCurrent: readonly (readonly number[])[];
  /** The same for the voltage across the load. */
  outputVoltage: readonly (readonly number[])[];
  /** The dead time, as a share of the period. */
  deadShare?: number;
  /** How far each state jumps for each volt that vin steps. */
  jumps: readonly number[];
}

/** Vectors and matrices begin with two ports: see assembly/loop/exponential.ts. */
const PORTS = 2;

/** The plant's memory, which is filled anew for each run. */
export class PlantMemory {
  readonly address: number;
  readonly #core: Core;
  readonly #states: number;
  readonly #modes: number;
  /** The floats in a column, and in a matrix. */
  readonly #column: number;
  readonly #matrix: number;

  constructor(core: Core, states: number, modes: number) {
    this.#core = core;
    this.#states = states;
    this.#modes = modes;
    this.#column = (states + PORTS + 1) & ~1;
    this.#matrix = this.#column * (states + PORTS);
    this.address = core.create(layouts.Plant, {
      states,
      modes,
      vector: core.allocate(this.#column * 8),
      change: core.allocate(this.#column * 8),
      jumps: core.allocate(states * 8),
      rates: core.allocate(modes * this.#matrix * 8),
      steps: core.allocate(3 * modes * this.#matrix * 8),
      scratch: core.allocate(2 * this.#matrix * 8),
    });
  }

  reset(
    { rates, sourceCurrent, outputVoltage, deadShare = 0, jumps }: PlantSpec,
    state: readonly number[],
    vin: number,
  ): void {
    const states = this.#states;
    shapeOf(rates);
    requireLength("the plant's modes", rates, this.#modes);
    requireLength("the plant's states", rates[0], states);
    requireLength("the jumps", jumps, states);
    requireLength("the initial state", state, states);
    requireFinite("the initial state, vin and jumps", [...state, vin, ...jumps]);
    const matrices = this.#array("rates", this.#modes * this.#matrix);
    for (const [mode, rows] of rates.entries()) {
      for (const [name, row] of Object.entries({
        "the source current": sourceCurrent[mode],
        "the output voltage": outputVoltage[mode],
      })) {
        requireLength(name, row, states + 2);
        requireFinite(name, row);
      }
      for (let term = 0; term < states + 2; term++) {
        const column = mode * this.#matrix + ((term + PORTS) % (states + 2)) * this.#column;
        matrices[column] = sourceCurrent[mode][term];
        matrices[column + 1] = outputVoltage[mode][term];
        for (let i = 0; i < states; i++) matrices[column + PORTS + i] = rows[i][term];
      }
    }
    this.#array("jumps", states).set(jumps);
    this.#array("vector", this.#column)
      .fill(0)
      .set([vin, 0, ...state]);
    this.#core.write(layouts.Plant, this.address, { ready: 0, deadShare });
  }

  /** The present states, and the vin under which they stand. */
  now(): { state: number[]; vin: number } {
    const [vin, , ...state] = this.#array("vector", this.#states + PORTS);
    return { state, vin };
  }

  #array(name: "rates" | "jumps" | "vector", length: number): Float64Array {
    return this.#core.f64(this.#core.read(layouts.Plant, this.address, name), length);
  }
}
