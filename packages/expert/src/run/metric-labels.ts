import { type AnyConverter, isInverter, modelOf, parseConverter } from "../describe/converter.js";
import { type Converter, rolesOf } from "../describe/dc/converter.js";
import { phasesOf } from "../describe/dc/operating-point.js";
import type { Inverter } from "../describe/three-phase/inverter.js";
import { capitalized, hasSymbols, metricSuffix } from "./metrics.js";

export interface MetricLabel {
  key: string;
  label: string;
  /** Empty for a count or a ratio. */
  unit: string;
}

/** The labels that go before those of the current and the switching, and after them. */
type Rows = [before: string[][], after: string[][]];

function dcRows(converter: Converter): Rows {
  const states = converter.states
    .map((state, i) => ({ ...state, i, suffix: metricSuffix(converter, i) }))
    .reverse();
  const held = states.filter(({ i }) => i !== rolesOf(converter).current);
  const each = (key: string, label: string, unitOf: (unit: string) => string, among = held): string[][] =>
    among.map(({ name, suffix, unit }) => [key + suffix, `${label} ${name}`, unitOf(unit)]);
  const symbols = [
    ["transitionsSa", "S_A transitions", ""],
    ["transitionsSb", "S_B transitions", ""],
    ["transitionsTotal", "S_A + S_B transitions", ""],
  ];
  return [
    [
      ...each("mse", "MSE", (unit) => `${unit}²`, states),
      ...(phasesOf(converter).length > 1 ? [["mseTotal", "MSE of the phases' sum", "A²"]] : []),
      ...each("overshoot", "overshoot", (unit) => unit),
      ...each("overshootPercent", "overshoot", () => "%"),
      ...each("sse", "final error", (unit) => unit),
      ...each("settlingTime", "settling time", () => "s"),
      ...each("ripple", "ripple", (unit) => unit),
      ["penaltyOver", "over-voltage penalty", "s"],
      ["penaltySag", "sag penalty", "s"],
    ],
    [
      ...(hasSymbols(converter) ? symbols : []),
      ["energyIn", "energy in", "J"],
      ["energyOut", "energy out", "J"],
      ["powerOutAvg", "mean output power", "W"],
      ["effAvg", "efficiency", ""],
      ["energyBalance", "energy balance", ""],
    ],
  ];
}

const inverterRows = ({ states, output }: Inverter): Rows => [
  [
    ["thdPercent", `THD of ${output}`, "%"],
    ["fundamentalErrorPercent", "error of the fundamental", "%"],
    ...states.map(({ name, unit }) => [`mse${capitalized(name)}`, `MSE ${name}`, `${unit}²`]),
  ],
  [
    ["forbiddenTransitions", "forbidden transitions", ""],
    ["energyIn", "energy from the DC link", "J"],
    ["powerInAvg", "mean power from the DC link", "W"],
  ],
];

/** A label and a unit for each of a converter's metrics, in an order that suits a table. */
export function metricLabels(converter: AnyConverter): MetricLabel[] {
  const checked = parseConverter(converter);
  const [before, after] = isInverter(checked) ? inverterRows(checked) : dcRows(checked);
  return [
    ["jMean", "mean stage cost", ""],
    ["jSum", "summed stage cost", ""],
    ...before,
    ["currentViolations", "current violations", ""],
    ["peakCurrent", "peak current", "A"],
    ["lowestCurrent", "lowest current", "A"],
    ["switchCount", "mode changes", ""],
    ["switchFreq", "mode-change rate", "Hz"],
    ["gateChanges", "gate changes", ""],
    ["deviceFreq", "mean switching frequency", "Hz"],
    ...modelOf(checked).switches.map((name) => [
      `deviceFreq${capitalized(name)}`,
      `switching frequency of ${name}`,
      "Hz",
    ]),
    ...after,
  ].map(([key, label, unit]) => ({ key, label, unit }));
}
