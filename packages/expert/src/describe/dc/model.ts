import { InputError, requireFinite } from "@fcsmpc/core-as";
import { conditionsIn, type Profile } from "../../model/conditions.js";
import type { Model, OperatingPoint, Scale } from "../../model/model.js";
import { once } from "../common/once.js";
import { bandFault } from "./band.js";
import { blocksOf } from "./blocks.js";
import { restingShares } from "./cold-start.js";
import { beneath, type Converter, isStacked, NO_LOAD, rolesOf, TOTAL } from "./converter.js";
import { diodesOf } from "./diodes.js";
import { clampFences } from "./fences.js";
import { STEADY_STEPS, settlingSteps, unreachable } from "./floors.js";
import { vinSlew } from "./input-filter.js";
import { legsOf } from "./legs.js";
import { coefficientsOf, jumpsOf, storageOf, targetsOf, writtenIn } from "./matrices.js";
import {
  amplitudesOf,
  currentStep,
  describePoint,
  directionOf,
  heaviestCurrent,
  loadAt,
  loadsOf,
  phasesOf,
  steadyCurrent,
} from "./operating-point.js";
import { PHASE_SUM } from "./phase-checks.js";
import { VoltageJudge } from "./regulation.js";
import { atSetPoint, hasRamp, setPointsOf } from "./set-point.js";
import { slewSteps } from "./slew.js";

/** The periods between changes: 0.1 s at 20 µs. Counting periods lets the scenarios suit any converter. */
const HOLD_STEPS = 5000;

/** A set-point that is left out is nominal, and one outside its range is held at the end, as in the firmware. */
function completed({ ranges, vref }: Converter, profile: Profile): Profile {
  if (!profile.vin) throw new InputError("the scenario: profile.vin is missing");
  if (profile.R ? profile.io : !profile.io && !profile.P)
    throw new InputError("the scenario must give its load as either R or io, or as P");
  if (!ranges.vref) return profile;
  const [lowest, highest] = ranges.vref;
  const given = profile.vref ?? Array.from(profile.t, () => vref);
  requireFinite("the scenario's vref", given);
  return { ...profile, vref: Array.from(given, (volts) => Math.min(Math.max(volts, lowest), highest)) };
}

/** For the built-in converters: vin 120 → 100 → 130 V, then a load half as heavy again. */
function nominalSteps(converter: Converter): Record<string, number>[] {
  const {
    nominal: { vin, R, P },
    ranges,
  } = converter;
  const low = Math.max((vin * 100) / 120, Math.min(vin, ranges.vin[0]));
  const high = Math.min((vin * 130) / 120, Math.max(vin, ranges.vin[1]));
  const heavy = Math.max((R * 2) / 3, Math.min(R, ranges.R[0]));
  const [least, most] = ranges.P ?? [0, 0];
  const stronger = Math.min(Math.max(1.5 * (P || (most || least) / 2), least), most);
  return [{}, { vin: low }, { vin: high }, { vin: high, R: heavy, P: stronger }];
}

/** A DC-DC converter: its signals iref, vin, io and any moving vref are held, and a voltage loop produces iref. */
export function dcModel(converter: Converter): Model {
  const { states, modes, switches, period, vref, nominal, ranges, limits, unusedModes, protection } =
    converter;
  const [setPoints, isRamped, slew] = [setPointsOf(converter), hasRamp(converter), slewSteps(converter)];
  const ifRamped = <T>(value: T): T[] => (isRamped ? [value] : []);
  const phases = phasesOf(converter);
  const [n, { current, output }] = [states.length, rolesOf(converter)];
  // A sensor's span follows its rating, and must reach past a trip's level.
  const ratings = {
    A: Math.max(...limits.current.map(Math.abs), (protection?.overCurrent ?? 0) / 1.2),
    V: Math.max(setPoints[1], ranges.vin[1], nominal.vin, (protection?.overVoltage ?? 0) / 1.9),
  };
  const signals = [
    { name: "iref", unit: "A" },
    { name: "vin", unit: "V" },
    { name: "io", unit: "A" },
    ...ifRamped({ name: "vref", unit: "V" } as const),
  ] as const;
  const only = (state: number): number[] =>
    states.map((_, i) => (i === state ? (phases.includes(state) ? directionOf(converter, state) : 1) : 0));
  const coefficientsAt = (scale?: Scale): number[][][] =>
    modes.map((mode) =>
      coefficientsOf(converter, mode, scale).map((row) => [...row.toSpliced(n, 0, 0), ...ifRamped(0)]),
    );
  const coefficients = coefficientsAt();
  const directions = states.map((_, i) => (phases.includes(i) ? directionOf(converter, i) : 0));
  const currentLimits = Object.entries(limits).flatMap(([key, interval]) => {
    const state = key === "current" ? current : states.findIndex(({ name }) => name === key);
    if (state < 0) return [];
    const [probe, terms] = [states[state].name, only(state)];
    return { key, signal: terms[state] < 0 ? `-${probe}` : probe, probe, terms, interval };
  });

  function steadyFeatures(point: OperatingPoint): number[] {
    const fixed = atSetPoint(converter, point.direct);
    const [{ vin }, io] = [point, loadAt(fixed, point)];
    const iref = Math.min(Math.max(steadyCurrent(fixed, vin, io), limits.iref[0]), limits.iref[1]);
    return [
      ...targetsOf(fixed).map(
        ({ constant, perVin, perIref, perIo }) => constant + perVin * vin + perIref * iref + perIo * io,
      ),
      iref,
      vin,
      io,
      ...ifRamped(fixed.vref),
    ];
  }

  // A constant power may be the whole load.
  const conditions = conditionsIn(converter).filter(
    ({ name, nominal, range }) => !(name === "R" && ranges.P && Math.min(nominal, range[0]) >= NO_LOAD),
  );
  if (ranges.vref) conditions.push({ ...conditionsIn({ nominal: { vref }, ranges })[0], isClamped: true });

  return {
    period,
    kind: converter.kind,
    circuit: [
      states.map(({ storage }) => storage),
      isStacked(converter)
        ? [beneath(converter, output), modes.map((mode) => writtenIn(converter, mode)), isRamped]
        : coefficients,
    ],
    components: Object.entries(converter.components).map(([name, value]) => ({
      name,
      value,
      unit: states.some(({ storage, unit }) => unit === "A" && storage.includes(name)) ? "H" : "F",
    })),
    features: [...states, ...signals].map(({ name, unit }) => ({
      name,
      quantity: name,
      unit,
      rating: ratings[unit],
    })),
    readsPreviousMode: false,
    layout: {
      features: n + signals.length,
      states: n,
      output,
      outputs: 1,
      reference: n,
      vin: n + 1,
      load: n + 2,
      ...(isRamped && { vref: n + 3 }),
    },
    pairs: [],
    frequency: 0,
    vref,
    setPoints,
    equations: (scale) => ({
      storage: storageOf(converter, scale),
      coefficients: isStacked(converter) ? coefficientsAt(scale) : coefficients,
      jumps: jumpsOf(converter, scale),
    }),
    targets: targetsOf(converter).map(({ perIref, perVin, perIo, constant }, i) => [
      perIref,
      perVin,
      perIo,
      ...(isRamped ? [states[i].target.vref ?? 0, 0] : [constant]),
    ]),
    limits: currentLimits,
    probes: [
      ...states.map(({ name }, i) => ({ signal: name, terms: only(i) })),
      ...(phases.length > 1 ? [{ signal: PHASE_SUM, terms: directions }] : []),
    ],
    amplitudes: once(() => amplitudesOf(converter)),
    switches,
    modes,
    levels: switches.length > 0 ? modes.map(({ gates }) => gates) : undefined,
    allowed: unusedModes && modes.map(() => modes.map(({ name }) => !unusedModes.includes(name))),
    sums: phases.length > 1 ? [{ name: TOTAL, terms: directions }] : [],
    blocks: blocksOf(
      converter,
      currentLimits.map(({ probe }) => probe),
    ),
    // In steady state, the integral of a PI block with no feedforward holds all of its output.
    settled: (block, point) =>
      block.kind === "pi" && block.inputs.feedforward === 0
        ? { ...block, start: { integral: steadyFeatures(point)[states.length] } }
        : block,
    expertDefaults: { search: "beam", horizon: 5, switchingWeight: 0 },
    ...legsOf(converter),
    diodes: diodesOf(converter),
    capacitors: states.map(({ unit, storage }) => (unit === "V" ? storage.length : 0)),
    stacked: beneath(converter, output),
    esr: states.map(({ esr = 0 }) => esr),
    size: {
      current:
        Math.abs(steadyCurrent(converter, nominal.vin, loadsOf(converter).nominal)) ||
        heaviestCurrent(converter),
      voltage: vref,
      impedance: ranges.vin[0] / heaviestCurrent(converter),
    },
    currentStep: currentStep(converter),
    conditions,
    columns: [...new Set([...conditions.map(({ name }) => name), "R", "io", "P"] as const)],
    completeProfile: (profile) => completed(converter, profile),
    nominalSteps: () => nominalSteps(converter),
    hardestPoint() {
      const { at, scale, vref } = bandFault(converter) ?? {};
      return (
        at &&
        scale && { point: { vin: at.vin, R: 1 / at.conductance, P: at.power, ...(vref && { vref }) }, scale }
      );
    },
    holdSteps: HOLD_STEPS + slew,
    slewSteps: (isCold) => (isCold ? slewSteps(converter, true) : slew),
    settlingSteps: (isCold) => settlingSteps(converter, isCold),
    vinSlew: vinSlew(converter),
    steadySteps: STEADY_STEPS,
    steadyFeatures,
    coldState: ({ vin }) => restingShares(converter).map((share) => share * vin),
    fences: () => clampFences(converter),
    unreachable(point) {
      const fixed = atSetPoint(converter, point.direct);
      return unreachable(fixed, { vin: point.vin, io: loadAt(fixed, point) });
    },
    describe: describePoint,
    createJudge: (build, start) => new VoltageJudge(converter, build, start),
  };
}
