// The checks of a DC-DC converter.

import type { Interval, Recorded } from "@fcsmpc/core-as";
import type { Build, Judge, OperatingPoint, RunTotals } from "../../model/model.js";
import { deviationOf, type Reading, severityOf } from "../../spec/check.js";
import { absolute, DEFAULT_SPEC } from "../../spec/spec.js";
import { bandAt, circuitFaultOf } from "./band.js";
import { type Converter, rolesOf } from "./converter.js";
import { DiodeCurrents } from "./diode-check.js";
import {
  capacitorStep,
  dumpOvershoot,
  type Point,
  powerStepDip,
  STEADY_STEPS,
  triangleRipple,
} from "./floors.js";
import { targetsOf } from "./matrices.js";
import { regulationMetrics } from "./metrics.js";
import { loadAt, phasesOf } from "./operating-point.js";
import { PhaseSums } from "./phase-checks.js";

const point = (value: number): Interval => [value, value];

function output({ states, vref }: Converter): Pick<Reading, "signal" | "unit" | "target"> {
  return { signal: states[rolesOf({ states }).output].name, unit: "V", target: vref };
}

/** Losses move a target by less than this share, and a cell is more. */
const LOSSES = 0.08;

/** A capacitor's cell is the step from its target to the nearest other one on its rail, or to an end of that rail. */
function balance(converter: Converter, means: readonly number[], { scale }: Build): Reading[] {
  const { states, vref, spec } = converter;
  const [vin, io] = means.slice(states.length + 1);
  const capacitors = targetsOf(converter)
    .map(({ constant, perVin }, i) => ({
      i,
      target: constant + perVin * vin,
      rail: Math.abs(perVin) > LOSSES ? vin : vref,
    }))
    .filter(({ i, target }) => states[i].unit === "V" && i !== rolesOf(converter).output && target !== 0);
  return capacitors.map(({ i, target, rail }) => {
    const rungs = [
      0,
      rail,
      ...capacitors.filter((other) => other.rail === rail).map((other) => other.target),
    ];
    const gaps = rungs.map((rung) => Math.abs(Math.abs(rung) - Math.abs(target)));
    const cell = Math.min(...gaps.filter((gap) => gap > LOSSES * Math.abs(target)));
    const asked = absolute(spec?.balance ?? DEFAULT_SPEC.balance, cell);
    // A capacitor that moves in steps can rest half a step off its target, and follows a slow triangle of the current.
    const needed =
      capacitorStep(converter, { vin, io }, i, scale) / 2 +
      Math.min(triangleRipple(converter, { vin, io }, i, scale), 2 * asked);
    const limit = spec?.balance ? asked : Math.max(asked, needed);
    return { name: "balance", signal: states[i].name, unit: "V", measured: point(means[i]), target, limit };
  });
}

/** From the extremes of vo and the mean of each feature, in steady state. */
function steadyReadings(
  converter: Converter,
  at: Point,
  build: Build,
  extremes: Interval,
  means: readonly number[],
): Reading[] {
  const { spec, vref } = converter;
  const limit = absolute(spec?.meanError ?? DEFAULT_SPEC.meanError, vref);
  const band: Reading = {
    name: "band",
    ...output(converter),
    measured: extremes,
    ...bandAt(converter, at, build),
  };
  const circuitFault =
    severityOf(band) > 1 && build.esr === 0 && circuitFaultOf(converter, deviationOf(band));
  return [
    { ...band, ...(circuitFault && { circuitFault }) },
    { name: "meanError", ...output(converter), measured: point(means[rolesOf(converter).output]), limit },
    ...balance(converter, means, build),
  ];
}

/** From the extremes of vo after a step, and the time in s until it stayed in its band. */
function stepReadings(
  converter: Converter,
  [before, after]: Point[],
  { scale }: Build,
  extremes: Interval,
  settling: number,
): Reading[] {
  const { spec, vref } = converter;
  const floor = dumpOvershoot(converter, before, after, scale);
  const dip = powerStepDip(converter, before, after, scale);
  const limit = spec?.excursion ? absolute(spec.excursion, vref) : null;
  return [
    {
      name: "overshoot",
      ...output(converter),
      measured: point(Math.max(extremes[1], vref)),
      limit,
      ...(floor > 0 && { floor }),
    },
    {
      name: "dip",
      ...output(converter),
      measured: point(Math.min(extremes[0], vref)),
      limit,
      ...(dip > 0 && { floor: dip }),
    },
    {
      name: "settling",
      ...output(converter),
      unit: "s",
      target: 0,
      measured: point(settling),
      limit: spec?.settling ?? null,
    },
  ];
}

/** The extremes of the output over a part of a hold. */
interface Stretch {
  steps: number;
  low: number;
  high: number;
}

const emptyStretch = (): Stretch => ({ steps: 0, low: Infinity, high: -Infinity });

export class VoltageJudge implements Judge {
  readonly #converter: Converter;
  readonly #build: Build;
  readonly #output: number;
  /** Of each feature, in steady state. */
  readonly #sums: Float64Array;
  readonly #phases?: PhaseSums;
  readonly #diodes?: DiodeCurrents;
  #point!: Point;
  #band = 0;
  #transient = emptyStretch();
  #steady = emptyStretch();
  /** The periods up to the last one in which the output was outside its band. */
  #untilSettled = 0;

  constructor(converter: Converter, build: Build) {
    this.#converter = converter;
    this.#build = build;
    this.#output = rolesOf(converter).output;
    this.#sums = new Float64Array(converter.states.length + 3);
    this.#diodes = converter.modes.some(({ diodes }) => diodes) ? new DiodeCurrents(converter) : undefined;
    this.#phases = phasesOf(converter).length > 1 ? new PhaseSums(converter) : undefined;
  }

  begin(at: OperatingPoint): void {
    this.#point = this.#pointOf(at);
    this.#band = bandAt(this.#converter, this.#point, this.#build).limit;
    [this.#transient, this.#steady, this.#untilSettled] = [emptyStretch(), emptyStretch(), 0];
    this.#sums.fill(0);
    this.#phases?.begin();
    this.#diodes?.begin();
  }

  add({ features, modes }: Recorded, begin: number, end: number, isSteady: boolean): void {
    const [stretch, sums, band, { vref }] = [
      isSteady ? this.#steady : this.#transient,
      this.#sums,
      this.#band,
      this.#converter,
    ];
    const [width, before] = [sums.length, this.#transient.steps + this.#steady.steps - begin];
    let { low, high } = stretch;
    for (let row = begin, at = begin * width + this.#output; row < end; row++, at += width) {
      const vo = features[at];
      if (vo < low) low = vo;
      if (vo > high) high = vo;
      if (Math.abs(vo - vref) > band) this.#untilSettled = before + row + 1;
    }
    for (let column = 0; isSteady && column < width; column++) {
      let sum = 0;
      for (let at = begin * width + column; at < end * width; at += width) sum += features[at];
      sums[column] += sum;
    }
    this.#diodes?.add(features, modes, begin, end);
    this.#phases?.add(features, begin, end, isSteady);
    Object.assign(stretch, { low, high, steps: stretch.steps + end - begin });
  }

  end(before?: OperatingPoint): { steady: Reading[]; step: Reading[] } {
    const [converter, build, steady, transient] = [
      this.#converter,
      this.#build,
      this.#steady,
      this.#transient,
    ];
    const means = Array.from(this.#sums, (sum) => sum / steady.steps);
    const settling = this.#untilSettled * converter.period;
    return {
      steady:
        steady.steps >= STEADY_STEPS
          ? [
              ...steadyReadings(converter, this.#point, build, [steady.low, steady.high], means),
              ...(this.#phases?.readings(means) ?? []),
            ]
          : [],
      step: [
        ...(this.#diodes?.readings() ?? []),
        ...(before
          ? stepReadings(
              converter,
              [this.#pointOf(before), this.#point],
              build,
              [transient.low, transient.high],
              settling,
            )
          : []),
      ],
    };
  }

  metrics(run: RunTotals): Record<string, number | null> {
    return {
      ...(this.#phases && { mseTotal: this.#phases.meanSquare() }),
      ...regulationMetrics(this.#converter, run, this.#build.scale),
    };
  }

  #pointOf(at: OperatingPoint): Point {
    return { vin: at.vin, io: loadAt(this.#converter, at), conductance: at.conductance, power: at.power };
  }
}
