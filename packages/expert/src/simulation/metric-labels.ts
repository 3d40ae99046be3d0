import { asConverter, type Converter } from "../converter/converter.js";
import { capitalized, hasSymbols, metricSuffix } from "./metrics.js";

export interface MetricLabel {
  key: string;
  label: string;
  /** Empty for a count or a ratio. */
  unit: string;
}

/** A label and a unit for each of a converter's metrics, in an order that suits a table. */
export function metricLabels(converter: Converter): MetricLabel[] {
  const states = asConverter(converter)
    .states.map((state, i) => ({ ...state, suffix: metricSuffix(converter, i) }))
    .reverse();
  const each = (
    key: string,
    label: string,
    unitOf: (unit: string) => string,
    among = states.slice(0, -1),
  ): string[][] => among.map(({ name, suffix, unit }) => [key + suffix, `${label} ${name}`, unitOf(unit)]);
  const symbols = [
    ["transitionsSa", "S_A transitions", ""],
    ["transitionsSb", "S_B transitions", ""],
    ["transitionsTotal", "S_A + S_B transitions", ""],
  ];
  return [
    ["jMean", "mean stage cost", ""],
    ["jSum", "summed stage cost", ""],
    ...each("mse", "MSE", (unit) => `${unit}²`, states),
    ...each("overshoot", "overshoot", (unit) => unit),
    ...each("overshootPercent", "overshoot", () => "%"),
    ...each("sse", "final error", (unit) => unit),
    ...each("settlingTime", "settling time", () => "s"),
    ...each("ripple", "ripple", (unit) => unit),
    ["penaltyOver", "over-voltage penalty", "s"],
    ["penaltySag", "sag penalty", "s"],
    ["currentViolations", "current violations", ""],
    ["peakCurrent", "peak current", "A"],
    ["lowestCurrent", "lowest current", "A"],
    ["switchCount", "mode changes", ""],
    ["switchFreq", "mode-change rate", "Hz"],
    ["gateChanges", "gate changes", ""],
    ...converter.switches.map((name) => [
      `deviceFreq${capitalized(name)}`,
      `switching frequency of ${name}`,
      "Hz",
    ]),
    ...(hasSymbols(converter) ? symbols : []),
    ["energyIn", "energy in", "J"],
    ["energyOut", "energy out", "J"],
    ["powerOutAvg", "mean output power", "W"],
    ["effAvg", "efficiency", ""],
    ["energyBalance", "energy balance", ""],
  ].map(([key, label, unit]) => ({ key, label, unit }));
}
