// The fundamental and the distortion of a vector's continuous waveform.

import { type Complex, times } from "../../math/complex.js";
import { unitVector } from "../../math/rotation.js";
import { PHASES } from "./bridge.js";

/** Weighted sums of the products of α, β and the fundamental's cosine and sine. */
const [W, CC, SS, CS, AC, AS, BC, BS, AA, BB, AB] = Array(11).keys();

export interface Harmonics {
  cycles: number;
  /** The positive sequence, as it stands at the start. */
  fundamental: Complex;
  /** For each phase, the mean square of its fundamental, and of all the rest. */
  phases: { fundamental: number; rest: number }[];
}

/**
 * Samples at the switching instants alone would miss what lies between them. But with its mean over the period
 * they fix a parabola, which Simpson's rule integrates. The fundamental is fitted by least squares, so that a
 * cycle need not be a whole number of periods.
 */
export class HarmonicSums {
  readonly #sums = new Float64Array(11);
  /** The sums as they were at the end of the last whole cycle. */
  readonly #whole = new Float64Array(11);
  readonly #cycleSteps: number;
  readonly #halfTurn: Complex;
  #cos = 1;
  #sin = 0;
  #steps = 0;
  #cycles = 0;

  /** `angle` is that of a period, in radians. */
  constructor(angle: number) {
    this.#cycleSteps = (2 * Math.PI) / angle;
    this.#halfTurn = unitVector(angle / 2);
  }

  /** Adds a period, from α and β at its start, their means over it, and their values at its end. */
  add(a0: number, b0: number, aMean: number, bMean: number, a1: number, b1: number): void {
    this.#sample(1, a0, b0);
    this.#turn();
    this.#sample(4, 1.5 * aMean - 0.25 * (a0 + a1), 1.5 * bMean - 0.25 * (b0 + b1));
    this.#turn();
    this.#sample(1, a1, b1);
    if (++this.#steps < (this.#cycles + 1) * this.#cycleSteps - 0.5) return;
    this.#cycles++;
    this.#whole.set(this.#sums);
  }

  /** Adds a period of a vector that turns with the fundamental, from α and β at its start. */
  addTurning(a: number, b: number): void {
    const middle = times([a, b], this.#halfTurn);
    this.add(a, b, ...middle, ...times(middle, this.#halfTurn));
  }

  /** Over the whole cycles so far. Undefined if there is none. */
  result(): Harmonics | undefined {
    if (this.#cycles === 0) return undefined;
    const s = this.#whole;
    const determinant = s[CC] * s[SS] - s[CS] * s[CS];
    const fit = (withCos: number, withSin: number): Complex => [
      (withCos * s[SS] - withSin * s[CS]) / determinant,
      (withSin * s[CC] - withCos * s[CS]) / determinant,
    ];
    const [alpha, beta] = [fit(s[AC], s[AS]), fit(s[BC], s[BS])];
    const phases = PHASES.map(([a, b]) => {
      const [withCos, withSin] = [a * s[AC] + b * s[BC], a * s[AS] + b * s[BS]];
      const [cos, sin] = fit(withCos, withSin);
      const squares = a * a * s[AA] + 2 * a * b * s[AB] + b * b * s[BB];
      return {
        fundamental: (cos * cos + sin * sin) / 2,
        rest: Math.max(0, squares - cos * withCos - sin * withSin) / s[W],
      };
    });
    return {
      cycles: this.#cycles,
      fundamental: [(alpha[0] + beta[1]) / 2, (beta[0] - alpha[1]) / 2],
      phases,
    };
  }

  #sample(weight: number, a: number, b: number): void {
    const s = this.#sums;
    const cos = weight * this.#cos;
    const sin = weight * this.#sin;
    s[W] += weight;
    s[CC] += cos * this.#cos;
    s[SS] += sin * this.#sin;
    s[CS] += cos * this.#sin;
    s[AC] += a * cos;
    s[AS] += a * sin;
    s[BC] += b * cos;
    s[BS] += b * sin;
    s[AA] += weight * a * a;
    s[BB] += weight * b * b;
    s[AB] += weight * a * b;
  }

  #turn(): void {
    const cos = this.#cos;
    this.#cos = cos * this.#halfTurn[0] - this.#sin * this.#halfTurn[1];
    this.#sin = cos * this.#halfTurn[1] + this.#sin * this.#halfTurn[0];
  }
}
