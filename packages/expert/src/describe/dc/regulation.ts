// The checks of a DC-DC converter.

import type { Interval, Recorded } from "@fcsmpc/core-as";
import type {
  Build,
  EndedHold,
  HoldReadings,
  Judge,
  OperatingPoint,
  RunTotals,
  Start,
  Stretch,
} from "../../model/model.js";
import { deviationOf, limitOf, type Reading, severityOf } from "../../spec/check.js";
import { absolute, DEFAULT_SPEC, WIDEST } from "../../spec/spec.js";
import { bandAt, circuitFaultOf } from "./band.js";
import { type Converter, rolesOf } from "./converter.js";
import { diodesOf } from "./diodes.js";
import {
  capacitorStep,
  dumpOvershoot,
  lossFault,
  type Point,
  powerStepDip,
  STEADY_STEPS,
  triangleRipple,
  unreachable,
} from "./floors.js";
import { targetsOf } from "./matrices.js";
import { regulationMetrics } from "./metrics.js";
import { noLoadReadings } from "./no-load.js";
import { LOSSES, loadAt, phasesOf } from "./operating-point.js";
import { PhaseSums } from "./phase-checks.js";
import { atSetPoint, hasRamp } from "./set-point.js";
import { rampStep, slewRate } from "./slew.js";

const point = (value: number): Interval => [value, value];

function output({ states, vref }: Converter): Pick<Reading, "signal" | "unit" | "target"> {
  return { signal: states[rolesOf({ states }).output].name, unit: "V", target: vref };
}

/** A capacitor's cell is the step from its target to the nearest other one on its rail, or to an end of that rail. */
function balance(converter: Converter, { io }: Point, steady: Stretch, { scale }: Build): Reading[] {
  const { states, vref, spec } = converter;
  const vin = steady.mean("vin");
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
    const [usual, widest] = [DEFAULT_SPEC.balance, WIDEST.balance].map((share) => absolute(share, cell));
    // A capacitor that moves in steps can rest half a step off its target, and follows a slow triangle of the current.
    const needed =
      capacitorStep(converter, { vin, io }, i, scale) / 2 +
      Math.min(triangleRipple(converter, { vin, io }, i, scale), 2 * usual);
    const limit = limitOf(spec?.balance && absolute(spec.balance, cell), { usual, needed, widest });
    const signal = states[i].name;
    return { name: "balance", signal, unit: "V", measured: point(steady.mean(signal)), target, ...limit };
  });
}

/** `design` has the whole range of set-points, and `converter` that of the hold. */
function steadyReadings(
  design: Converter,
  converter: Converter,
  at: Point,
  build: Build,
  steady: Stretch,
): Reading[] {
  const { spec, vref } = converter;
  const { signal } = output(converter);
  const limit = absolute(spec?.meanError ?? DEFAULT_SPEC.meanError, vref);
  const band: Reading = {
    name: "band",
    ...output(converter),
    measured: steady.extremes(signal),
    ...bandAt(converter, at, build),
  };
  const mean = steady.mean(signal);
  const losses = mean < vref - limit && lossFault(converter, at, limit);
  const circuitFault =
    losses || (severityOf(band) > 1 && build.esr === 0 && circuitFaultOf(design, deviationOf(band)));
  return [
    { ...band, ...(circuitFault && { circuitFault }) },
    {
      name: "meanError",
      ...output(converter),
      measured: point(mean),
      limit,
      ...(losses && { circuitFault: losses }),
    },
    ...balance(converter, at, steady, build),
  ];
}

/** From the extremes of vo after a step. It has not strayed while it is among the `levels` through which its set-point takes it. */
function excursions(
  converter: Converter,
  [before, after]: Point[],
  { scale }: Build,
  extremes: Interval,
  levels: readonly number[],
): Reading[] {
  const { spec, vref } = converter;
  const [lower, upper] = [Math.min(...levels), Math.max(...levels)];
  const floor = dumpOvershoot(converter, before, after, scale);
  const dip = powerStepDip(converter, before, after, scale);
  const limit = spec?.excursion ? absolute(spec.excursion, vref) : null;
  return [
    {
      name: "overshoot",
      ...output(converter),
      target: upper,
      measured: point(Math.max(extremes[1], upper)),
      limit,
      ...(floor > 0 && { floor }),
    },
    {
      name: "dip",
      ...output(converter),
      target: lower,
      measured: point(Math.min(extremes[0], lower)),
      limit,
      ...(dip > 0 && { floor: dip }),
    },
  ];
}

/** From the peak of vo in a start from the level `from`. A default limit leaves as much room beyond a wide band as beyond the usual one. */
function startup(converter: Converter, band: number, peak: number, from: number): Reading[] {
  const { spec, vref, softStart } = converter;
  if (!softStart && !spec?.startup) return [];
  const usual = absolute(DEFAULT_SPEC.startup, vref);
  const needed = usual + (band - absolute(DEFAULT_SPEC.band, vref));
  const target = Math.max(from, vref);
  const limit = limitOf(spec?.startup && absolute(spec.startup, vref), { usual, needed, widest: Infinity });
  return [
    { name: "startup", ...output(converter), target, measured: point(Math.max(peak, target)), ...limit },
  ];
}

/** An output has settled once it has kept to its band for a tenth of the hold, within these numbers of periods. */
const settledSteps = (steps: number): number => Math.min(Math.max(steps / 10, 100), STEADY_STEPS);

/** From the periods of a hold, and those up to the last one in which vo was outside its band. */
function settling(
  converter: Converter,
  at: Point,
  steps: number,
  outside: number,
): Omit<HoldReadings, "steady"> {
  const { spec, period } = converter;
  const limit = spec?.settling ?? null;
  const unsettled = outside > 0 && steps - outside < settledSteps(steps);
  // It might yet have settled in time.
  if (unsettled && limit !== null && outside * period <= limit && !unreachable(converter, at))
    return {
      step: [],
      unjudged: [
        { name: "settling", reason: "the output had not settled when the inputs changed, before the limit" },
      ],
    };
  const reading = {
    ...output(converter),
    unit: "s",
    target: 0,
    measured: point(outside * period),
    limit,
  } as const;
  return { step: [{ name: "settling", ...reading, ...(unsettled && { unsettled }) }] };
}

export class VoltageJudge implements Judge {
  readonly #converter: Converter;
  readonly #build: Build;
  readonly #phases?: PhaseSums;
  readonly #hasDiodes: boolean;
  readonly #isCold: boolean;
  /** The converter at this hold's set-point. */
  #fixed!: Converter;
  #point!: Point;
  /** Where an output that followed its set-point as fast as it can would be as this hold begins, and its volts a period. */
  #level?: number;
  #rate = Infinity;
  /** The extremes of the reference in this hold, which may be a whole waveform of set-points. */
  #references: Interval = [0, 0];
  #band: Interval = [0, 0];
  /** The periods of this hold so far, and up to the last one in which the output was outside its band. */
  #steps = 0;
  #outside = 0;

  constructor(converter: Converter, build: Build, start?: Start) {
    this.#converter = converter;
    this.#isCold = start?.isCold ?? false;
    if (this.#isCold && hasRamp(converter)) this.#level = start?.output;
    this.#build = build;
    this.#hasDiodes = diodesOf(converter).length > 0;
    this.#phases = phasesOf(converter).length > 1 ? new PhaseSums(converter) : undefined;
  }

  begin(at: OperatingPoint): number {
    this.#fixed = atSetPoint(this.#converter, at.direct);
    const { vref } = this.#fixed;
    this.#point = this.#pointOf(at);
    const { limit } = bandAt(this.#fixed, this.#point, this.#build);
    [this.#band, this.#steps, this.#outside] = [[vref - limit, vref + limit], 0, 0];
    this.#references = [vref, vref];
    this.#level ??= vref;
    const isThere = this.#level === vref || unreachable(this.#fixed, this.#point);
    this.#rate = isThere ? Infinity : slewRate(this.#fixed, this.#point, this.#level, this.#build.scale);
    return Math.ceil(Math.abs(vref - this.#level) / this.#rate);
  }

  add({ features, modes, envelope }: Recorded, begin: number, end: number): void {
    // The first probes are the states.
    const last = envelope?.lastOutside(rolesOf(this.#converter).output, this.#band, begin, end) ?? -1;
    if (last >= 0) this.#outside = this.#steps + last - begin + 1;
    this.#steps += end - begin;
    this.#phases?.add(features, begin, end);
    if (!this.#converter.ranges.vref) return;
    let [lowest, highest] = this.#references;
    // The reference is the last feature.
    for (
      let width = features.length / modes.length, at = (begin + 1) * width - 1;
      at < end * width;
      at += width
    )
      [lowest, highest] = [Math.min(lowest, features[at]), Math.max(highest, features[at])];
    this.#references = [lowest, highest];
  }

  end(hold: EndedHold): HoldReadings {
    const { whole, steady, before } = hold;
    const [converter, build, at] = [this.#fixed, this.#build, this.#point];
    const { vref } = converter;
    const from = this.#level ?? vref;
    const reach = this.#rate * this.#steps;
    this.#level = Math.min(Math.max(vref, from - reach), from + reach);
    const extremes = whole.extremes(output(converter).signal);
    const started =
      !before && this.#isCold
        ? startup(converter, bandAt(converter, at, build).limit, extremes[1], from)
        : [];
    const usual =
      steady.steps >= STEADY_STEPS
        ? [
            ...steadyReadings(this.#converter, converter, at, build, steady),
            ...(this.#phases?.readings(steady) ?? []),
          ]
        : [];
    // On its way down to a lower set-point, the output has not overshot.
    const unloaded =
      usual.length > 0 &&
      this.#hasDiodes &&
      from <= vref &&
      noLoadReadings(converter, at, build, hold, usual[0]);
    if (unloaded) return { steady: unloaded, step: started };
    // The time to the band counts from the end of the ramp.
    const ramp = Math.floor(Math.abs(vref - from) / rampStep(this.#converter));
    const outside = this.#outside < this.#steps ? Math.max(0, this.#outside - ramp) : this.#outside;
    const { step = [], unjudged } = before ? settling(converter, at, this.#steps, outside) : {};
    return {
      steady: usual,
      step: [
        ...(before
          ? excursions(converter, [this.#pointOf(before), at], build, extremes, [
              from,
              vref,
              ...this.#references,
            ])
          : started),
        ...step,
      ],
      unjudged,
    };
  }

  metrics(run: RunTotals): Record<string, number | null> {
    return {
      ...(this.#phases && { mseTotal: this.#phases.meanSquare() }),
      ...regulationMetrics(this.#converter, run, this.#build.scale),
    };
  }

  #pointOf(at: OperatingPoint): Point {
    return {
      vin: at.vin,
      io: loadAt(atSetPoint(this.#converter, at.direct), at),
      conductance: at.conductance,
      power: at.power,
    };
  }
}
