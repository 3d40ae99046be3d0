// The metrics of a held output, and their labels.
import type { Hints } from "../../model/hints.js";
import { capitalized, type RunTotals, type Scale } from "../../model/model.js";
import { beneath, type Converter, rolesOf } from "./converter.js";
import { jumpsOf, ownStorageOf, targetsOf } from "./matrices.js";
import { phasesOf } from "./operating-point.js";

/** What stands for a state in the names of its metrics. */
function metricSuffix(converter: Converter, index: number): string {
  const { current, output } = rolesOf(converter);
  return capitalized(index === current ? "il" : index === output ? "vo" : converter.states[index].name);
}

function tracking(
  converter: Converter,
  { steps, rippleSteps: window, errors }: RunTotals,
): Record<string, number | null> {
  const entries = errors.flatMap((sums, i) => {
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

function energy(
  converter: Converter,
  { steps, first, last, powerIn, powerOut }: RunTotals,
  scale?: Scale,
): Record<string, number | null> {
  const [storage, jumps] = [ownStorageOf(converter, scale), jumpsOf(converter, scale)];
  // The part of a split link's voltage that vin fixes exchanges energy with the source alone.
  const stored = ({ state, vin }: RunTotals["first"]): number =>
    state
      .map((value, i) => beneath(converter, i).reduce((rest, k) => rest - state[k], value - jumps[i] * vin))
      .reduce((sum, x, i) => sum + (storage[i] * x * x) / 2, 0);
  const energyIn = powerIn * converter.period;
  const energyOut = powerOut * converter.period;
  const rise = stored(last) - stored(first);
  // What the circuit had stored can make the output exceed the input. It then counts as an input.
  const isDrawnDown = energyOut > energyIn && energyOut + rise < 1.001 * energyIn;
  const efficiency = isDrawnDown ? Math.min(1, energyOut / (energyIn - rise)) : energyOut / energyIn;
  return {
    energyIn,
    energyOut,
    powerOutAvg: powerOut / steps,
    effAvg: energyIn > 0 && energyOut >= 0 ? efficiency : null,
    energyBalance: energyIn > 0 ? (energyOut + rise) / energyIn : null,
  };
}

export const regulationMetrics = (
  converter: Converter,
  run: RunTotals,
  scale?: Scale,
): Record<string, number | null> => ({
  ...tracking(converter, run),
  penaltyOver: (run.over * converter.period) / converter.vref,
  penaltySag: (run.sag * converter.period) / converter.vref,
  ...energy(converter, run, scale),
});

export function regulationLabels(converter: Converter): Hints["labels"] {
  const states = converter.states
    .map((state, i) => ({ ...state, i, suffix: metricSuffix(converter, i) }))
    .reverse();
  const held = states.filter(({ i }) => i !== rolesOf(converter).current);
  const each = (key: string, label: string, unitOf: (unit: string) => string, among = held): string[][] =>
    among.map(({ name, suffix, unit }) => [key + suffix, `${label} ${name}`, unitOf(unit)]);
  return [
    [
      ...each("mse", "MSE", (unit) => `${unit}²`, states),
      ...(phasesOf(converter).length > 1 ? [["mseTotal", "MSE of the phases' sum", "A²"]] : []),
      ...each("overshoot", "overshoot", (unit) => unit),
      ...each("overshootPercent", "overshoot", () => "%"),
      ...each("sse", "final error", (unit) => unit),
      ...held.map(({ name, suffix }) => [`settlingTime${suffix}`, `last time ${name} is outside ±2%`, "s"]),
      ...each("ripple", "ripple", (unit) => unit),
      ["penaltyOver", "over-voltage penalty", "s"],
      ["penaltySag", "sag penalty", "s"],
    ],
    [
      ["energyIn", "energy in", "J"],
      ["energyOut", "energy out", "J"],
      ["powerOutAvg", "mean output power", "W"],
      ["effAvg", "efficiency", ""],
      ["energyBalance", "energy balance", ""],
    ],
  ];
}
