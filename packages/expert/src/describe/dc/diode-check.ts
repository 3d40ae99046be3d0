// A diode is simulated as a switch, which is right only while its current flows forward.
import { own } from "../../model/model.js";
import type { Reading } from "../../spec/check.js";
import { type Converter, stateNames } from "./converter.js";
import { heaviestCurrent } from "./operating-point.js";

/** The share of the heaviest current that may flow back: that of a leakage path, say. */
const LEAKAGE = 1e-3;

export class DiodeCurrents {
  readonly #names: string[];
  readonly #limit: number;
  readonly #width: number;
  /** For each mode, the diodes that conduct, with a coefficient for each feature. */
  readonly #conducting: { diode: number; terms: number[] }[][];
  readonly #reverse: Float64Array;
  #lastMode = -1;

  constructor(converter: Converter) {
    const features = [...stateNames(converter), "iref", "vin", "io"];
    this.#names = [...new Set(converter.modes.flatMap(({ diodes = {} }) => Object.keys(diodes)))];
    this.#limit = LEAKAGE * heaviestCurrent(converter);
    this.#width = features.length;
    this.#conducting = converter.modes.map(({ diodes = {} }) =>
      Object.entries(diodes).map(([name, current]) => ({
        diode: this.#names.indexOf(name),
        terms: features.map((feature) => own(current, feature) ?? 0),
      })),
    );
    this.#reverse = new Float64Array(this.#names.length);
  }

  begin(): void {
    this.#reverse.fill(0);
  }

  /** A sample ends one period and starts the next, so it counts under the modes of both. */
  add(features: Float64Array, modes: Uint8Array, begin: number, end: number): void {
    for (let row = begin; row < end; this.#lastMode = modes[row++]) {
      this.#sample(features, row, modes[row]);
      if (this.#lastMode >= 0 && this.#lastMode !== modes[row]) this.#sample(features, row, this.#lastMode);
    }
  }

  readings(): Reading[] {
    return this.#names.map((signal, i) => ({
      name: "diode",
      signal,
      unit: "A",
      measured: [this.#reverse[i], this.#reverse[i]],
      target: 0,
      limit: this.#limit,
    }));
  }

  #sample(features: Float64Array, row: number, mode: number): void {
    for (const { diode, terms } of this.#conducting[mode]) {
      let current = 0;
      for (let j = 0; j < terms.length; j++) current += terms[j] * features[row * this.#width + j];
      if (-current > this.#reverse[diode]) this.#reverse[diode] = -current;
    }
  }
}
