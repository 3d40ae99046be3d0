// The checks of an inverter: the distortion and the fundamental of its output.

import type { Recorded } from "@fcsmpc/core-as";
import { type Complex, magnitude, negated, plus, ZERO } from "../../math/complex.js";
import { mean, sum } from "../../math/linear.js";
import type { Hints } from "../../model/hints.js";
import {
  capitalized,
  type HoldReadings,
  type Judge,
  type Model,
  type OperatingPoint,
  type RunTotals,
  transitionsIn,
} from "../../model/model.js";
import { type Reading, severityOf } from "../../spec/check.js";
import { absolute, DEFAULT_SPEC } from "../../spec/spec.js";
import { HarmonicSums } from "./harmonics.js";
import { type Inverter, outputOf, ratedReference, statesOf } from "./inverter.js";

/** One cycle alone is too short for the spec, as the switching pattern differs from one to the next. */
export const JUDGED_CYCLES = 2;

type Judged = Pick<Model, "features" | "layout" | "allowed"> & {
  /** Why the circuit distorts its output at this point, if it must. */
  circuitFault(point: OperatingPoint): string | undefined;
};

export class HarmonicJudge implements Judge {
  readonly #inverter: Inverter;
  readonly #model: Judged;
  #sums!: HarmonicSums;
  /** Of the reference, if a loop keeps moving it. */
  #ofReference?: HarmonicSums;
  #point!: OperatingPoint;
  /** As the steady part began. */
  #reference?: Complex;
  /** The last period's start and mean, which wait for its end. */
  #pending?: [number, number, number, number];
  /** Over all holds, by their durations: the squares of each phase, of the fundamental's error, and of the reference. */
  readonly #totals = { fundamental: [0, 0, 0], rest: [0, 0, 0], error: 0, reference: 0 };

  constructor(inverter: Inverter, model: Judged) {
    this.#inverter = inverter;
    this.#model = model;
  }

  begin(point: OperatingPoint): undefined {
    const [{ period, outerLoop }, { frequency = 0 }] = [this.#inverter, point];
    const angle = 2 * Math.PI * frequency * period;
    this.#sums = new HarmonicSums(angle);
    this.#ofReference = outerLoop && new HarmonicSums(angle);
    [this.#point, this.#reference, this.#pending] = [point, undefined, undefined];
  }

  add({ features, outputMeans }: Recorded, begin: number, end: number, isSteady: boolean): void {
    if (!isSteady || !outputMeans) return;
    const { features: width, output, reference } = this.#model.layout;
    const sums = this.#sums;
    let at = begin * width + output;
    this.#reference ??= [features[begin * width + reference], features[begin * width + reference + 1]];
    if (this.#pending) sums.add(...this.#pending, features[at], features[at + 1]);
    for (let row = begin; row < end - 1; row++, at += width)
      sums.add(
        features[at],
        features[at + 1],
        outputMeans[2 * row],
        outputMeans[2 * row + 1],
        features[at + width],
        features[at + width + 1],
      );
    for (let row = begin; this.#ofReference && row < end; row++)
      this.#ofReference.addTurning(features[row * width + reference], features[row * width + reference + 1]);
    this.#pending = [features[at], features[at + 1], outputMeans[2 * end - 2], outputMeans[2 * end - 1]];
  }

  end(): HoldReadings {
    // The hold's last period has no sample at its end, and is taken as a straight line.
    const [a, b, aMean, bMean] = this.#pending ?? [];
    if (this.#pending)
      this.#sums.add(...this.#pending, 2 * Number(aMean) - Number(a), 2 * Number(bMean) - Number(b));
    const harmonics = this.#sums.result();
    const reference = this.#ofReference?.result()?.fundamental ?? this.#reference ?? ZERO;
    if (!harmonics) return { steady: [], step: [] };
    const error = magnitude(plus(harmonics.fundamental, negated(reference)));
    const [totals, duration] = [this.#totals, harmonics.cycles / Number(this.#point.frequency)];
    for (const [i, phase] of harmonics.phases.entries()) {
      totals.fundamental[i] += duration * phase.fundamental;
      totals.rest[i] += duration * phase.rest;
    }
    totals.error += duration * error * error;
    totals.reference += duration * (reference[0] * reference[0] + reference[1] * reference[1]);
    if (harmonics.cycles < JUDGED_CYCLES) return { steady: [], step: [] };

    // At a light load any ripple is large beside the fundamental, so the spec takes both as shares of the rating.
    const { states, spec } = this.#inverter;
    const { name: signal, unit } = states[outputOf(this.#inverter)];
    const rated = ratedReference(this.#inverter);
    const thd = (100 * mean(harmonics.phases.map(({ rest }) => Math.sqrt(2 * rest)))) / rated;
    const steady: Reading[] = [
      {
        name: "thd",
        signal,
        unit: "%",
        measured: [thd, thd],
        target: 0,
        limit: absolute(spec?.thd ?? DEFAULT_SPEC.thd, 100),
      },
      {
        name: "fundamental",
        signal,
        unit: unit === "V" ? "V" : "A",
        measured: [error, error],
        target: 0,
        limit: absolute(spec?.fundamental ?? DEFAULT_SPEC.fundamental, rated),
      },
    ];
    const circuitFault =
      steady.some((reading) => severityOf(reading) > 1) && this.#model.circuitFault(this.#point);
    return {
      steady: steady.map((reading) => (circuitFault ? { ...reading, circuitFault } : reading)),
      step: [],
    };
  }

  metrics(run: RunTotals): Record<string, number | null> {
    const [{ errors, steps, powerIn }, { period }] = [run, this.#inverter];
    const squaresOf = (name: string): number =>
      sum(errors.flatMap(({ squares }, i) => (this.#model.features[i].quantity === name ? squares : [])));
    const forbidden = transitionsIn(run).filter(({ from, to }) => this.#model.allowed?.[from][to] === false);
    const { fundamental, rest, error, reference } = this.#totals;
    const percent = (ratio: number): number | null => (Number.isFinite(ratio) ? 100 * ratio : null);
    return {
      thdPercent: percent(mean(rest.map((square, i) => Math.sqrt(square / fundamental[i])))),
      fundamentalErrorPercent: percent(Math.sqrt(error / reference)),
      ...Object.fromEntries(
        statesOf(this.#inverter).map(({ name }) => [`mse${capitalized(name)}`, squaresOf(name) / steps]),
      ),
      forbiddenTransitions: sum(forbidden.map(({ count }) => count)),
      energyIn: powerIn * period,
      powerInAvg: powerIn / steps,
    };
  }
}

export const distortionLabels = (inverter: Inverter): Hints["labels"] => [
  [
    ["thdPercent", `THD of ${inverter.output}`, "% of fundamental"],
    ["fundamentalErrorPercent", "error of the fundamental", "%"],
    ...statesOf(inverter).map(({ name, unit }) => [`mse${capitalized(name)}`, `MSE ${name}`, `${unit}²`]),
  ],
  [
    ["forbiddenTransitions", "forbidden transitions", ""],
    ["energyIn", "energy from the DC link", "J"],
    ["powerInAvg", "mean power from the DC link", "W"],
  ],
];
