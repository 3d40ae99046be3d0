import { type Model, type OperatingPoint, short } from "../model/model.js";
import { VoltageJudge } from "./checks.js";
import { type Converter, rolesOf } from "./converter.js";
import { STEADY_STEPS, settlingSteps, unreachable } from "./floors.js";
import { coefficientsOf, jumpsOf, storageOf, targetsOf } from "./matrices.js";
import { currentGains, currentStep, heaviestCurrent, levelOf, steadyCurrent } from "./operating-point.js";

/** The periods between changes: 0.1 s at 20 µs. Counting periods lets the scenarios suit any converter. */
const HOLD_STEPS = 5000;

/** While both devices of a pair are off, the current forces its way through a diode, and always through the one that opposes it. */
function deadMode(
  converter: Converter,
  slopes: readonly number[],
  from: number,
  to: number,
  isNegative: boolean,
): number {
  const { modes } = converter;
  const keepsUnchangedGates = (mode: number): boolean =>
    modes[from].gates.every((gate, i) => gate !== modes[to].gates[i] || gate === modes[mode].gates[i]);
  const possible = [...modes.keys()].filter(keepsUnchangedGates).sort((a, b) => slopes[a] - slopes[b]);
  return possible[isNegative ? possible.length - 1 : 0];
}

/** A DC-DC converter: its signals iref, vin and io are held, and a voltage loop produces iref. */
export function dcModel(converter: Converter): Model {
  const { states, modes, switches, period, vref, nominal, ranges, limits, outerLoop } = converter;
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
  const only = (state: number): number[] => states.map((_, i) => Number(i === state));
  const coefficients = modes.map((mode) =>
    coefficientsOf(converter, mode).map((row) => row.toSpliced(n, 0, 0)),
  );
  const slopes = modes.map((mode) => levelOf(converter, mode, nominal.vin).slope);
  const targets = targetsOf(converter);

  function steadyFeatures({ vin, conductance, sink }: OperatingPoint): number[] {
    const io = conductance * vref + sink;
    const iref = Math.min(Math.max(steadyCurrent(converter, vin, io), limits.iref[0]), limits.iref[1]);
    return [
      ...targets.map(({ constant, perVin, perIref }) => constant + perVin * vin + perIref * iref),
      iref,
      vin,
      io,
    ];
  }
  // Such an output charges to vin through the diodes before any switching, as a boost's does.
  const isPrecharged =
    coefficients.every((rows) => rows[current][n + 1] === 1 && rows[current][output] <= 0) &&
    currentGains(converter).perIo === 0;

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
    targets: targets.map(({ perIref, perVin, constant }) => [perIref, perVin, 0, constant]),
    limits: Object.entries(limits).flatMap(([key, interval]) => {
      const state = key === "current" ? current : states.findIndex(({ name }) => name === key);
      return state < 0 ? [] : { key, signal: states[state].name, terms: only(state), interval };
    }),
    switches,
    modes,
    levels: switches.length > 0 ? modes.map(({ gates }) => gates) : undefined,
    legs: [{ current: only(current), gates: [...switches.keys()] }],
    deadMode: (from, to, signs) => deadMode(converter, slopes, from, to, signs === 1),
    // One device of each pair is in the inductor's path.
    devices: Math.max(1, switches.length),
    capacitors: states.map(({ unit, storage }) => (unit === "V" ? storage.length : 0)),
    size: {
      current: steadyCurrent(converter, nominal.vin, vref / nominal.R),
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
    unreachable: ({ vin, conductance, sink }) =>
      unreachable(converter, { vin, io: conductance * vref + sink }),
    describe: ({ vin, conductance, sink }) =>
      `${short(vin)} V, ${conductance > 0 ? `${short(1 / conductance)} Ω` : `${short(sink)} A`}`,
    createJudge: (build) => new VoltageJudge(converter, build),
  };
}
