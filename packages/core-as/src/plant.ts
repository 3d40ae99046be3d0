import { requireFinite, requireLength } from "./checks.js";
import type { Core } from "./core.js";
import { type FeatureLayout, outputCount, plantStates } from "./feature-layout.js";
import { constants, layouts } from "./generated/layouts.js";
import type { Rates } from "./model.js";

/** The true circuit. The terms of each row are the states, those of a rotating source, vin, and each load's current. */
export interface Circuit {
  /** Indexed [mode][state][term]: the rate at which a state changes, per control period. */
  rates: Rates;
  /** Indexed [mode][term]: the current drawn from vin. */
  sourceCurrent: readonly (readonly number[])[];
  /** Indexed [mode][output][term]: each output at its terminals. */
  outputs: Rates;
  /** The dead time, as a share of the period. */
  deadShare?: number;
  /** How far each state jumps for each volt that vin steps. */
  jumps: readonly number[];
}

/** The plant's memory, which is filled anew for each run. assembly/loop/exponential.ts explains its ports. */
export class PlantMemory {
  readonly address: number;
  readonly #core: Core;
  readonly #layout: FeatureLayout;
  readonly #modes: number;
  readonly #ports: number;
  /** The floats in a column, and in a matrix. */
  readonly #column: number;
  readonly #matrix: number;

  constructor(core: Core, layout: FeatureLayout, modes: number) {
    const [states, outputs] = [plantStates(layout), outputCount(layout)];
    this.#core = core;
    this.#layout = layout;
    this.#modes = modes;
    this.#ports = 2 * outputs;
    this.#column = (states + this.#ports + 1) & ~1;
    this.#matrix = this.#column * (states + this.#ports);
    this.address = core.create(layouts.Plant, {
      states,
      modes,
      ports: this.#ports,
      outputs,
      source: layout.source === undefined ? -1 : layout.states,
      vector: core.allocate(this.#column * 8),
      change: core.allocate(this.#column * 8),
      jumps: core.allocate(states * 8),
      rates: core.allocate(modes * this.#matrix * 8),
      steps: core.allocate(constants.PARTS * modes * this.#matrix * 8),
      ready: core.allocate(constants.PARTS * modes),
      scratch: core.allocate(2 * this.#matrix * 8),
    });
  }

  reset(
    { rates, sourceCurrent, outputs, deadShare = 0, jumps }: Circuit,
    state: readonly number[],
    vin: number,
  ): void {
    const [layout, ports] = [this.#layout, this.#ports];
    const [inner, terms] = [plantStates(layout), plantStates(layout) + 1 + outputCount(layout)];
    requireLength("the plant's modes", rates, this.#modes);
    requireLength("the jumps", jumps, layout.states);
    requireLength("the initial state", state, layout.states);
    requireFinite("the initial state, vin and jumps", [...state, vin, ...jumps]);
    const matrices = this.#array("rates", this.#modes * this.#matrix);
    const setRow = (name: string, mode: number, place: number, row: readonly number[]): void => {
      requireLength(name, row, terms);
      requireFinite(name, row);
      for (let term = 0; term < terms; term++) {
        const column = term < inner ? term + ports : term - inner;
        matrices[mode * this.#matrix + column * this.#column + place] = row[term];
      }
    };
    for (const [mode, rows] of rates.entries()) {
      requireLength("the plant's states", rows, layout.states);
      requireLength("the plant's outputs", outputs[mode], outputCount(layout));
      setRow("the source current", mode, 0, sourceCurrent[mode]);
      for (const [i, row] of outputs[mode].entries()) setRow("the output", mode, 1 + i, row);
      for (const [i, row] of rows.entries()) setRow("a state's rates", mode, ports + i, row);
    }
    this.#array("jumps", layout.states).set(jumps);
    const vector = this.#array("vector", this.#column).fill(0);
    vector[0] = vin;
    vector.set(state, ports);
    this.#core
      .u8(this.#core.read(layouts.Plant, this.address, "ready"), constants.PARTS * this.#modes)
      .fill(0);
    this.#core.write(layouts.Plant, this.address, { deadShare });
  }

  /** The present states, and the vin under which they stand. */
  now(): { state: number[]; vin: number } {
    const vector = this.#array("vector", this.#ports + this.#layout.states);
    return { state: [...vector.subarray(this.#ports)], vin: vector[0] };
  }

  #array(name: "rates" | "jumps" | "vector", length: number): Float64Array {
    return this.#core.f64(this.#core.read(layouts.Plant, this.address, name), length);
  }
}
