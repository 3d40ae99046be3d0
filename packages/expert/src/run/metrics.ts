import type { LoopSpec, Sums } from "@fcsmpc/core-as";
import { type AnyConverter, isInverter, modelOf } from "../describe/converter.js";
import { type Converter, rolesOf } from "../describe/dc/converter.js";
import { storageOf, targetsOf } from "../describe/dc/matrices.js";
import { type Model, own, type Scale, weightsOf } from "../model/model.js";

/**
 * The figures of one run, in SI units. `Il` stands for the controlled current and `Vo` for the output. Each
 * other state has the same six figures as `Vo`, under its own name: `mseVcf`, `overshootVcf` and so on.
 *
 * An inverter has `thdPercent`, `fundamentalErrorPercent`, `forbiddenTransitions`, `powerInAvg`, and a mean
 * squared error for each vector, as in `mseIg`. It has no figures of `Il` or `Vo`, no penalties and no output energy.
 */
export interface Metrics {
  mseIl: number;
  mseVo: number;
  /** The last sample's signed error. */
  sseVo: number;
  overshootVo: number;
  overshootPercentVo: number;
  /** The last time outside ±2% of the target. */
  settlingTimeVo: number;
  rippleVo: number;
  penaltyOver: number;
  penaltySag: number;
  /** The samples outside the safe interval. */
  currentViolations: number;
  peakCurrent: number;
  lowestCurrent: number;
  switchCount: number;
  switchFreq: number;
  /** Changes of a gate, over all gates. Each gate also has its switching frequency, as in `deviceFreqA`. */
  gateChanges: number;
  /** Half the mean rate of changes of a gate. */
  deviceFreq: number;
  energyIn: number;
  energyOut: number;
  powerOutAvg: number;
  /** Null when the source gave no energy, or the load gave more than it took. */
  effAvg: number | null;
  /** (Energy out + the rise in stored energy) ÷ energy in: 1 for a lossless circuit. Null when the source gave no energy. */
  energyBalance: number | null;
  jSum: number;
  jMean: number;
  [name: string]: number | null;
}

export const capitalized = (name: string): string => name[0].toUpperCase() + name.slice(1).toLowerCase();

/** What stands for a state in the names of its metrics. */
export function metricSuffix(converter: Converter, index: number): string {
  const { current, output } = rolesOf(converter);
  return capitalized(index === current ? "il" : index === output ? "vo" : converter.states[index].name);
}

/** Whether the modes are named as in the paper, by the two symbols S_A and S_B. */
export const hasSymbols = ({ modes }: Pick<Model, "modes">): boolean =>
  modes.every(({ name }) => /^[PON]{2}$/.test(name));

interface Run {
  spec: LoopSpec;
  scale?: Scale;
  steps: number;
  firstVin: number;
  result: Sums & { state: number[]; vin: number };
  /** What the spec's judge has measured. */
  judged: Record<string, number | null>;
}

function tracking(converter: Converter, { spec, steps, result }: Run): Record<string, number | null> {
  const window = steps - spec.yardsticks.rippleFrom;
  const entries = result.errors.flatMap((sums, i) => {
    const { constant, perVin } = targetsOf(converter)[i];
    const reference = Math.abs(constant + perVin * converter.nominal.vin);
    const overshoot = Math.max(0, sums.largest);
    const figures = {
      mse: sums.squares / steps,
      ...(i !== rolesOf(converter).current && {
        sse: sums.last,
        overshoot,
        overshootPercent: reference > 0 ? (100 * overshoot) / reference : null,
        settlingTime: sums.lastExit * converter.period,
        ripple: Math.sqrt(Math.max(0, sums.tailSquares - (sums.tailSum * sums.tailSum) / window) / window),
      }),
    };
    return Object.entries(figures).map(([name, value]) => [name + metricSuffix(converter, i), value]);
  });
  return Object.fromEntries(entries);
}

/** Those that the run took. A three-level bridge has 729, and takes few. */
function transitionsIn({ transitions }: Sums): { from: number; to: number; count: number }[] {
  const taken = [];
  for (let from = 0; from < transitions.length; from++)
    for (let to = 0; to < transitions.length; to++)
      if (transitions[from][to] > 0) taken.push({ from, to, count: transitions[from][to] });
  return taken;
}

function switching(converter: Model, { steps, result }: Run): Record<string, number> {
  const taken = transitionsIn(result);
  const changesOf = (signal: (mode: number) => unknown): number =>
    taken.reduce((sum, { from, to, count }) => (signal(from) === signal(to) ? sum : sum + count), 0);
  const perGate = converter.switches.map((_, i) => changesOf((mode) => converter.modes[mode].gates[i]));
  const switchCount = changesOf((mode) => mode);
  const [transitionsSa, transitionsSb] = [0, 1].map((place) =>
    changesOf((mode) => converter.modes[mode].name[place]),
  );
  const gateChanges = perGate.length > 0 ? perGate.reduce((sum, count) => sum + count) : switchCount;
  return {
    switchCount,
    gateChanges,
    deviceFreq: gateChanges / (2 * steps * converter.period * Math.max(1, perGate.length)),
    ...Object.fromEntries(
      converter.switches.map((name, i) => [
        `deviceFreq${capitalized(name)}`,
        perGate[i] / (2 * steps * converter.period),
      ]),
    ),
    switchFreq: switchCount / (steps * converter.period),
    ...(hasSymbols(converter) && {
      transitionsSa,
      transitionsSb,
      transitionsTotal: transitionsSa + transitionsSb,
    }),
  };
}

function energy(
  converter: Converter,
  { spec, scale, steps, firstVin, result }: Run,
): Record<string, number | null> {
  const storage = storageOf(converter, scale);
  // The part of a split link's voltage that vin fixes exchanges energy with the source alone.
  const stored = (state: readonly number[], vin: number): number =>
    state
      .map((value, i) => value - spec.circuit.jumps[i] * vin)
      .reduce((sum, x, i) => sum + (storage[i] * x * x) / 2, 0);
  const energyIn = result.powerIn * converter.period;
  const energyOut = result.powerOut * converter.period;
  const rise = stored(result.state, result.vin) - stored(spec.state, firstVin);
  // What the circuit had stored can make the output exceed the input. It then counts as an input.
  const isDrawnDown = energyOut > energyIn && energyOut + rise < 1.001 * energyIn;
  const efficiency = isDrawnDown ? Math.min(1, energyOut / (energyIn - rise)) : energyOut / energyIn;
  return {
    energyIn,
    energyOut,
    powerOutAvg: result.powerOut / steps,
    effAvg: energyIn > 0 && energyOut >= 0 ? efficiency : null,
    energyBalance: energyIn > 0 ? (energyOut + rise) / energyIn : null,
  };
}

function dcFigures(converter: Converter, run: Run): Record<string, number | null> {
  return {
    ...tracking(converter, run),
    penaltyOver: (run.result.over * converter.period) / converter.vref,
    penaltySag: (run.result.sag * converter.period) / converter.vref,
    ...energy(converter, run),
  };
}

function inverterFigures(
  { features, layout, allowed, period }: Model,
  { result, steps }: Run,
): Record<string, number> {
  const { errors, powerIn } = result;
  const meanSquares = features
    .slice(0, layout.states)
    .flatMap(({ quantity }, i) =>
      i % 2 === 0
        ? [[`mse${capitalized(quantity)}`, (errors[i].squares + errors[i + 1].squares) / steps]]
        : [],
    );
  const forbidden = transitionsIn(result).filter(({ from, to }) => allowed?.[from][to] === false);
  return {
    ...Object.fromEntries(meanSquares),
    forbiddenTransitions: forbidden.reduce((sum, { count }) => sum + count, 0),
    energyIn: powerIn * period,
    powerInAvg: powerIn / steps,
  };
}

export function metricsOf(converter: AnyConverter, run: Run): Metrics {
  const [model, { result, steps }] = [modelOf(converter), run];
  const ofSums = model.sums.reduce(
    (sum, { name }) =>
      sum + (own(converter.weights, name) ?? 0) * steps * (run.judged[`mse${capitalized(name)}`] ?? 0),
    0,
  );
  const jSum =
    weightsOf(model, converter.weights).reduce(
      (sum, weight, i) => sum + weight * result.errors[i].squares,
      0,
    ) + ofSums;
  return {
    ...run.judged,
    ...(isInverter(converter) ? inverterFigures(model, run) : dcFigures(converter, run)),
    currentViolations: result.violations,
    peakCurrent: result.highestCurrent,
    lowestCurrent: result.lowestCurrent,
    ...switching(model, run),
    jSum,
    jMean: jSum / steps,
  } as Metrics;
}
