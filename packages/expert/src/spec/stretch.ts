import type { Recorded } from "@fcsmpc/core-as";
import { type Converter, featureNames } from "../converter/converter.js";

/** The sums over a part of a run. */
export class Stretch {
  steps = 0;
  /** Of vo. */
  readonly extremes: [number, number] = [Infinity, -Infinity];
  /** The periods up to the last one in which vo was outside its band. */
  untilSettled = 0;
  readonly #converter: Converter;
  readonly #sums: Float64Array;
  /** Indexed [previous mode][mode]. */
  readonly #transitions: Int32Array;
  #lastMode = -1;

  constructor(converter: Converter) {
    this.#converter = converter;
    this.#sums = new Float64Array(featureNames(converter).length);
    this.#transitions = new Int32Array(converter.modes.length ** 2);
  }

  /** Adds the steps `from` up to `until` of a chunk that began at step `first`. */
  add({ features, modes }: Recorded, first: number, from: number, until: number, band: number): void {
    const { vref, states, modes: all } = this.#converter;
    const [sums, transitions, width, count] = [this.#sums, this.#transitions, this.#sums.length, all.length];
    const [begin, end] = [from - first, until - first];
    let [low, high] = this.extremes;
    let last = this.#lastMode < 0 ? modes[begin] : this.#lastMode;
    for (let row = begin, at = begin * width + states.length - 1; row < end; row++, at += width) {
      const vo = features[at];
      if (vo < low) low = vo;
      if (vo > high) high = vo;
      if (Math.abs(vo - vref) > band) this.untilSettled = this.steps + row - begin + 1;
      transitions[last * count + modes[row]]++;
      last = modes[row];
    }
    for (let column = 0; column < width; column++) {
      let sum = 0;
      for (let at = begin * width + column; at < end * width; at += width) sum += features[at];
      sums[column] += sum;
    }
    [this.extremes[0], this.extremes[1], this.#lastMode] = [low, high, last];
    this.steps += end - begin;
  }

  /** Of each feature. */
  means(): number[] {
    return Array.from(this.#sums, (sum) => sum / this.steps);
  }

  /** Of the busiest gate's devices, in Hz. Without gates, a change of mode counts. */
  switchingFrequency(): number {
    const { modes, switches, period } = this.#converter;
    const changes = (stateOf: (mode: number) => number): number =>
      this.#transitions.reduce(
        (sum, count, at) =>
          count > 0 && stateOf(Math.floor(at / modes.length)) !== stateOf(at % modes.length)
            ? sum + count
            : sum,
        0,
      );
    const perGate = switches.map((_, gate) => changes((mode) => modes[mode].gates[gate]));
    return (perGate.length > 0 ? Math.max(...perGate) : changes((mode) => mode)) / (2 * this.steps * period);
  }
}
