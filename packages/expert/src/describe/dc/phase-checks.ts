// The checks of parallel phases: they share the current, and take turns.
import type { Reading } from "../../spec/check.js";
import { absolute, DEFAULT_SPEC } from "../../spec/spec.js";
import type { Converter } from "./converter.js";
import { directionOf, heaviestCurrent, phasesOf } from "./operating-point.js";

export class PhaseSums {
  readonly #converter: Converter;
  readonly #phases: number[];
  readonly #directions: number[];
  /** In steady state, of each phase's current and then of their total. */
  readonly #lowest: Float64Array;
  readonly #highest: Float64Array;
  /** Of the total's error, over the whole run. */
  #squares = 0;
  #steps = 0;

  constructor(converter: Converter) {
    this.#converter = converter;
    this.#phases = phasesOf(converter);
    this.#directions = this.#phases.map((state) => directionOf(converter, state));
    [this.#lowest, this.#highest] = [0, 1].map(() => new Float64Array(this.#phases.length + 1));
  }

  begin(): void {
    this.#lowest.fill(Infinity);
    this.#highest.fill(-Infinity);
  }

  add(features: Float64Array, begin: number, end: number, isSteady: boolean): void {
    const [phases, n] = [this.#phases, this.#converter.states.length];
    for (let at = begin * (n + 3); at < end * (n + 3); at += n + 3) {
      let total = 0;
      for (let k = 0; k < phases.length; k++) {
        const current = this.#directions[k] * features[at + phases[k]];
        total += current;
        if (isSteady) this.#widen(k, current);
      }
      if (isSteady) this.#widen(phases.length, total);
      const error = total - phases.length * features[at + n];
      this.#squares += error * error;
    }
    this.#steps += end - begin;
  }

  meanSquare(): number {
    return this.#squares / this.#steps;
  }

  /** From the mean of each feature in steady state. */
  readings(means: readonly number[]): Reading[] {
    const { states, spec } = this.#converter;
    const currents = this.#phases.map((state, k) => this.#directions[k] * means[state]);
    const ripples = Array.from(this.#highest, (highest, k) => highest - this.#lowest[k]);
    const total = ripples.pop() ?? 0;
    const shared = { signal: this.#phases.map((state) => states[state].name).join(", "), unit: "A" } as const;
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
        limit: Math.max(...ripples, 1e-9),
      },
    ];
  }

  #widen(k: number, value: number): void {
    if (value < this.#lowest[k]) this.#lowest[k] = value;
    if (value > this.#highest[k]) this.#highest[k] = value;
  }
}
