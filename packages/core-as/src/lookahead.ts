import { InputError, LIMITS, requireFinite, requireInteger, requireLength } from "./checks.js";
import type { ControllerSpec } from "./controller.js";
import { Core, quads, VECTOR_BYTES } from "./core.js";
import * as layouts from "./generated/layouts.js";
import { type Interval, inLanes, type Prediction } from "./model.js";
import { checkPrediction, loadRotation, loadValves, requireTable } from "./prediction.js";
import { ALL_KERNELS } from "./searches.js";

/** It costs the square of the distance by which a sum of the features lies outside an interval. */
export interface Penalty {
  terms: readonly number[];
  interval: Interval;
}

export interface LookaheadSpec {
  controller: ControllerSpec;
  /** Its slopes and its rotation move the features. */
  prediction: Prediction;
  penalties: readonly Penalty[];
  /** Indexed [previous mode][mode]. */
  switchingCosts: readonly (readonly number[])[];
  /** Whether a mode acts a period after it is picked. */
  delayed: boolean;
  periods: number;
}

/** Runs a controller on a prediction, to tell what each choice of a mode goes on to cost. */
export class Lookahead {
  readonly #core = new Core(ALL_KERNELS);
  readonly #address: number;
  readonly #modes: number;
  readonly #start: Float32Array;

  constructor({ controller, prediction, penalties, switchingCosts, delayed, periods }: LookaheadSpec) {
    const core = this.#core;
    const { modes, states, terms } = checkPrediction(prediction);
    const rows = penalties.map((penalty) => [...penalty.terms, ...penalty.interval]);
    requireInteger("the number of penalties", rows.length, 1, LIMITS.currents + 2 * LIMITS.states);
    requireTable("the penalties", rows, rows.length, terms + 2);
    requireTable("the switching costs", switchingCosts, modes, modes);
    requireInteger("the periods of a lookahead", periods, 1, LIMITS.steps);
    const loaded = ALL_KERNELS.load(core, controller);
    if (loaded.features !== terms + Number(loaded.readsPreviousMode) || loaded.modes !== modes)
      throw new InputError(`the controller must take ${terms} features and pick among ${modes} modes`);
    const [start, row, change] = [0, 1, 2].map(() => core.allocate(quads(terms + 1) * VECTOR_BYTES));
    this.#address = core.create(layouts.Lookahead, {
      controller: loaded.address,
      terms,
      states,
      slopes: core.copy(Float32Array.from(prediction.slopes.flatMap((mode) => [...inLanes(mode)]))),
      rotation: loadRotation(core, prediction.rotation),
      valves: loadValves(core, prediction),
      penalties: core.copy(inLanes(rows)),
      penaltyGroups: quads(rows.length),
      switchingCosts: core.copy(Float32Array.from(switchingCosts.flat())),
      delayed: Number(delayed),
      periods,
      start,
      row,
      change,
    });
    this.#modes = modes;
    this.#start = core.f32(start, terms);
  }

  /** The sum of the costs, in which period k of n counts (1 − k²/n²)². `features` lack the previous mode. */
  costOf(features: ArrayLike<number>, previous: number, mode: number): number {
    requireLength("the features", features, this.#start.length);
    requireFinite("the features", features, LIMITS.feature);
    requireInteger("the previous mode's index", previous, 0, this.#modes - 1);
    requireInteger("the mode's index", mode, 0, this.#modes - 1);
    this.#start.set(features);
    return this.#core.kernels.costToGo(this.#address, mode, previous);
  }
}
