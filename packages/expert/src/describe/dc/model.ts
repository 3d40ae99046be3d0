import type { Model, OperatingPoint } from "../../model/model.js";
import { VoltageJudge } from "./checks.js";
import { type Converter, rolesOf, TOTAL } from "./converter.js";
import { STEADY_STEPS, settlingSteps, unreachable } from "./floors.js";
import { legsOf } from "./legs.js";
import { coefficientsOf, jumpsOf, storageOf, targetsOf } from "./matrices.js";
import {
  currentGains,
  currentStep,
  describePoint,
  directionOf,
  heaviestCurrent,
  loadAt,
  loadsOf,
  phasesOf,
  steadyCurrent,
} from "./operating-point.js";

/** The periods between changes: 0.1 s at 20 µs. Counting periods lets the scenarios suit any converter. */
const HOLD_STEPS = 5000;

/** A DC-DC converter: its signals iref, vin and io are held, and a voltage loop produces iref. */
export function dcModel(converter: Converter): Model {
  const { states, modes, switches, period, vref, nominal, ranges, limits, outerLoop, unusedModes } =
    converter;
  const phases = phasesOf(converter);
  const [n, { current, output }] = [states.length, rolesOf(converter)];
  const ratings = {
    A: Math.max(...limits.current.map(Math.abs)),
    V: Math.max(vref, ranges.vin[1], nominal.vin),
  };
  const signals = [
    { name: "iref", unit: "A" },
    { name: "vin", unit: "V" },
    { name: "io", unit: "A" },
  ] as const;
  const only = (state: number): number[] =>
    states.map((_, i) => (i === state ? (phases.includes(state) ? directionOf(converter, state) : 1) : 0));
  const coefficients = modes.map((mode) =>
    coefficientsOf(converter, mode).map((row) => row.toSpliced(n, 0, 0)),
  );
  const directions = states.map((_, i) => (phases.includes(i) ? directionOf(converter, i) : 0));
  const targets = targetsOf(converter);

  function steadyFeatures(point: OperatingPoint): number[] {
    const [{ vin }, io] = [point, loadAt(converter, point)];
    const iref = Math.min(Math.max(steadyCurrent(converter, vin, io), limits.iref[0]), limits.iref[1]);
    return [
      ...targets.map(
        ({ constant, perVin, perIref, perIo }) => constant + perVin * vin + perIref * iref + perIo * io,
      ),
      iref,
      vin,
      io,
    ];
  }
  // An output that the current always reaches from vin charges through the diodes before any switching, as a boost's does.
  const isPrecharged =
    currentGains(converter).perIo === 0 &&
    coefficients.every((rows) => directionOf(converter) * rows[current][n + 1] === 1) &&
    coefficients.some((rows) =>
      rows[current].every((k, j) => (k !== 0) === (j === output || j === n + 1) || j === current),
    );

  return {
    period,
    features: [...states, ...signals].map(({ name, unit }) => ({
      name,
      quantity: name,
      unit,
      rating: ratings[unit],
    })),
    layout: { features: n + 3, states: n, vectors: false, output, reference: n, vin: n + 1, load: n + 2 },
    equations: (scale) => ({
      storage: storageOf(converter, scale),
      coefficients,
      jumps: jumpsOf(converter, scale),
    }),
    targets: targets.map(({ perIref, perVin, perIo, constant }) => [perIref, perVin, perIo, constant]),
    limits: Object.entries(limits).flatMap(([key, interval]) => {
      const state = key === "current" ? current : states.findIndex(({ name }) => name === key);
      return state < 0 ? [] : { key, signal: states[state].name, terms: only(state), interval };
    }),
    switches,
    modes,
    levels: switches.length > 0 ? modes.map(({ gates }) => gates) : undefined,
    allowed: unusedModes && modes.map(() => modes.map(({ name }) => !unusedModes.includes(name))),
    sums: phases.length > 1 ? [{ name: TOTAL, terms: directions }] : [],
    sharing: outerLoop.sharing
      ? { directions, gain: outerLoop.sharing * period, most: currentStep(converter) / 2 }
      : undefined,
    ...legsOf(converter),
    capacitors: states.map(({ unit, storage }) => (unit === "V" ? storage.length : 0)),
    esr: states.map(({ esr = 0 }) => esr),
    size: {
      current:
        Math.abs(steadyCurrent(converter, nominal.vin, loadsOf(converter).nominal)) ||
        heaviestCurrent(converter),
      voltage: vref,
      impedance: ranges.vin[0] / heaviestCurrent(converter),
    },
    currentStep: currentStep(converter),
    holdSteps: HOLD_STEPS,
    settlingSteps: (isCold) => settlingSteps(converter, isCold),
    steadySteps: STEADY_STEPS,
    steadyFeatures,
    coldState: ({ vin }) => states.map((_, i) => (isPrecharged && i === output ? vin : 0)),
    references: (point, { isCold }) => ({
      outerLoop: {
        reference: vref,
        kp: outerLoop.kp,
        kiPerPeriod: outerLoop.ki * period,
        lowest: limits.iref[0],
        highest: limits.iref[1],
        ...(outerLoop.feedforward ? currentGains(converter) : { perIo: 0, perIoOverVin: 0 }),
        integral: outerLoop.feedforward || isCold ? 0 : steadyFeatures(point)[n],
      },
    }),
    outputBand: [0.95 * vref, 1.05 * vref],
    unreachable: (point) => unreachable(converter, { vin: point.vin, io: loadAt(converter, point) }),
    describe: describePoint,
    createJudge: (build) => new VoltageJudge(converter, build),
  };
}
