// The checks of parallel phases: they share the current, and take turns.
import type { Stretch } from "../../model/model.js";
import type { Reading } from "../../spec/check.js";
import { absolute, DEFAULT_SPEC } from "../../spec/spec.js";
import type { Converter } from "./converter.js";
import { directionOf, heaviestCurrent, phasesOf } from "./operating-point.js";

/** The probe of the phases' total current. With a space, it is no state's name. */
export const PHASE_SUM = "all phases";

export class PhaseSums {
  readonly #converter: Converter;
  readonly #phases: number[];
  readonly #directions: number[];
  /** Of the total's error, over the whole run. */
  #squares = 0;
  #steps = 0;

  constructor(converter: Converter) {
    this.#converter = converter;
    this.#phases = phasesOf(converter);
    this.#directions = this.#phases.map((state) => directionOf(converter, state));
  }

  add(features: Float64Array, begin: number, end: number): void {
    const [phases, n] = [this.#phases, this.#converter.states.length];
    for (let at = begin * (n + 3); at < end * (n + 3); at += n + 3) {
      let total = 0;
      for (let k = 0; k < phases.length; k++) total += this.#directions[k] * features[at + phases[k]];
      const error = total - phases.length * features[at + n];
      this.#squares += error * error;
    }
    this.#steps += end - begin;
  }

  meanSquare(): number {
    return this.#squares / this.#steps;
  }

  readings(steady: Stretch): Reading[] {
    const { states, spec } = this.#converter;
    const names = this.#phases.map((state) => states[state].name);
    const currents = names.map((name) => steady.mean(name));
    const [total, ...ripples] = [PHASE_SUM, ...names]
      .map((name) => steady.extremes(name))
      .map(([low, high]) => high - low);
    const ripple = Math.max(...ripples, 1e-9);
    const signed = names.map((name, k) => (this.#directions[k] < 0 ? `-${name}` : name));
    const shared = { signal: signed.join(", "), unit: "A" } as const;
    return [
      {
        name: "sharing",
        ...shared,
        measured: [Math.min(...currents), Math.max(...currents)],
        target: currents.reduce((sum, current) => sum + current) / currents.length,
        limit: absolute(spec?.sharing ?? DEFAULT_SPEC.sharing, heaviestCurrent(this.#converter)),
      },
      {
        name: "interleaving",
        ...shared,
        measured: [total, total],
        target: 0,
        limit: spec?.interleaving ? absolute(spec.interleaving, ripple) : ripple,
      },
    ];
  }
}
