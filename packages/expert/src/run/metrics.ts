import { type AnyConverter, modelOf } from "../describe/converter.js";
import { capitalized, type Model, own, type RunTotals, transitionsIn, weightsOf } from "../model/model.js";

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

/** Whether the modes are named as in the paper, by the two symbols S_A and S_B. */
export const hasSymbols = ({ modes }: Pick<Model, "modes">): boolean =>
  modes.every(({ name }) => /^[PON]{2}$/.test(name));

function switching(converter: Model, run: RunTotals): Record<string, number> {
  const [taken, { steps }] = [transitionsIn(run), run];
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

/** `judged` are the metrics that the converter's own judge gives. */
export function metricsOf(
  converter: AnyConverter,
  run: RunTotals,
  judged: Record<string, number | null>,
): Metrics {
  const [model, { steps }] = [modelOf(converter), run];
  const ofSums = model.sums.reduce(
    (sum, { name }) =>
      sum + (own(converter.weights, name) ?? 0) * steps * (judged[`mse${capitalized(name)}`] ?? 0),
    0,
  );
  const jSum =
    weightsOf(model, converter.weights).reduce((sum, weight, i) => sum + weight * run.errors[i].squares, 0) +
    ofSums;
  return {
    ...judged,
    currentViolations: run.violations,
    peakCurrent: run.highestCurrent,
    lowestCurrent: run.lowestCurrent,
    ...switching(model, run),
    jSum,
    jMean: jSum / steps,
  } as Metrics;
}
