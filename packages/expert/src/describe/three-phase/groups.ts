// The harmonic groups of IEC 61000-4-7.
import { plus, times } from "../../math/complex.js";
import { unitVector } from "../../math/rotation.js";
import { type Cycles, linesOf } from "../../math/spectrum.js";
import type { HarmonicLimits } from "../../model/model.js";
import { PHASES } from "./bridge.js";
import { windowCycles } from "./grid-code.js";

/**
 * Indexed [order][phase]: the squared amplitudes of all lines that are nearer to that order than to another, summed.
 * `areMeans` tells that each sample is the mean over a period, which with the straight lines damps a fast line.
 */
export function groupsOf(
  samples: ArrayLike<number>,
  cycles: Cycles,
  orders: number,
  areMeans = false,
): number[][] {
  const [lineAt, { count, length }] = [linesOf(samples, cycles), cycles];
  return Array.from({ length: orders }, (_, order) => {
    const squares = [0, 0, 0];
    for (let k = Math.max(1, Math.ceil(count * (order - 0.5))); k <= count * (order + 0.5); k++) {
      const [forwards, [re, im], angle] = [lineAt(k), lineAt(-k), (Math.PI * k) / (count * length)];
      const droop = areMeans ? unitVector(angle)[1] / angle : 1;
      const share = Math.abs(k - count * order) === count / 2 ? 0.5 : 1;
      for (const [phase, [x, y]] of PHASES.entries()) {
        const [a, b] = plus(times(forwards, [x, -y]), times([re, -im], [x, y])).map(
          (part) => part / (droop * droop * droop),
        );
        squares[phase] += share * (a * a + b * b);
      }
    }
    return squares;
  });
}

/** Each order's amplitude in its worst phase, in % of the rated one. */
export const percentsOf = (groups: readonly number[][], { rated }: HarmonicLimits): number[] =>
  groups.map((squares) => (100 * Math.sqrt(Math.max(...squares))) / rated);

/** Gathers the means of a steady vector over each period, a window at a time. */
export class GroupMeter {
  readonly #cycles: Cycles;
  readonly #samples: Float64Array;
  readonly #sums: number[][];
  #filled = 0;
  #windows = 0;

  constructor(orders: number, frequency: number, period: number) {
    this.#cycles = { start: 0, length: 1 / (frequency * period), count: windowCycles(frequency) };
    this.#samples = new Float64Array(2 * Math.ceil(this.#cycles.length * this.#cycles.count + 1));
    this.#sums = Array.from({ length: orders }, () => [0, 0, 0]);
  }

  add(means: Float64Array): void {
    for (const mean of means) {
      this.#samples[this.#filled++] = mean;
      if (this.#filled < this.#samples.length) continue;
      for (const [order, squares] of groupsOf(this.#samples, this.#cycles, this.#sums.length, true).entries())
        this.#sums[order] = squares.map((square, phase) => square + this.#sums[order][phase]);
      this.#filled = 0;
      this.#windows++;
    }
  }

  /** The mean over the whole windows, if there is one. */
  groups(): number[][] | undefined {
    return this.#windows > 0 ? this.#sums.map((sums) => sums.map((sum) => sum / this.#windows)) : undefined;
  }
}
