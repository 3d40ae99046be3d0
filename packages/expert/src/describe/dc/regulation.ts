// The checks of a DC-DC converter.

import type { Interval, Recorded } from "@fcsmpc/core-as";
import type {
  Build,
  EndedHold,
  HoldReadings,
  Judge,
  OperatingPoint,
  RunTotals,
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

function steadyReadings(converter: Converter, at: Point, build: Build, steady: Stretch): Reading[] {
  const { spec, vref } = converter;
  const { signal } = output(converter);
  const limit = absolute(spec?.meanError ?? DEFAULT_SPEC.meanError, vref);
  const band: Reading = {
    name: "band",
    ...output(converter),
    measured: steady.extremes(signal),
    ...bandAt(converter, at, build),
  };
  const circuitFault =
    severityOf(band) > 1 && build.esr === 0 && circuitFaultOf(converter, deviationOf(band));
  return [
    { ...band, ...(circuitFault && { circuitFault }) },
    { name: "meanError", ...output(converter), measured: point(steady.mean(signal)), limit },
    ...balance(converter, at, steady, build),
  ];
}

/** From the extremes of vo after a step. */
function excursions(
  converter: Converter,
  [before, after]: Point[],
  { scale }: Build,
  extremes: Interval,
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
  #point!: Point;
  #band: Interval = [0, 0];
  /** The periods of this hold so far, and up to the last one in which the output was outside its band. */
  #steps = 0;
  #outside = 0;

  constructor(converter: Converter, build: Build) {
    this.#converter = converter;
    this.#build = build;
    this.#hasDiodes = diodesOf(converter).length > 0;
    this.#phases = phasesOf(converter).length > 1 ? new PhaseSums(converter) : undefined;
  }

  begin(at: OperatingPoint): void {
    const { vref } = this.#converter;
    this.#point = this.#pointOf(at);
    const { limit } = bandAt(this.#converter, this.#point, this.#build);
    [this.#band, this.#steps, this.#outside] = [[vref - limit, vref + limit], 0, 0];
  }

  add({ features, envelope }: Recorded, begin: number, end: number): void {
    // The first probes are the states.
    const last = envelope?.lastOutside(rolesOf(this.#converter).output, this.#band, begin, end) ?? -1;
    if (last >= 0) this.#outside = this.#steps + last - begin + 1;
    this.#steps += end - begin;
    this.#phases?.add(features, begin, end);
  }

  end(hold: EndedHold): HoldReadings {
    const { whole, steady, before } = hold;
    const [converter, build, at] = [this.#converter, this.#build, this.#point];
    const extremes = whole.extremes(output(converter).signal);
    const usual =
      steady.steps >= STEADY_STEPS
        ? [...steadyReadings(converter, at, build, steady), ...(this.#phases?.readings(steady) ?? [])]
        : [];
    const unloaded =
      usual.length > 0 && this.#hasDiodes && noLoadReadings(converter, at, build, hold, usual[0]);
    if (unloaded) return { steady: unloaded, step: [] };
    const { step = [], unjudged } = before ? settling(converter, at, this.#steps, this.#outside) : {};
    return {
      steady: usual,
      step: [...(before ? excursions(converter, [this.#pointOf(before), at], build, extremes) : []), ...step],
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
    return { vin: at.vin, io: loadAt(this.#converter, at), conductance: at.conductance, power: at.power };
  }
}
