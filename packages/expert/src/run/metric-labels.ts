import { type AnyConverter, modelOf, parseConverter } from "../describe/converter.js";
import { hintsOf } from "../describe/hints.js";
import { capitalized } from "../model/model.js";
import { hasSymbols } from "./metrics.js";

export interface MetricLabel {
  key: string;
  label: string;
  /** Empty for a count or a ratio. */
  unit: string;
}

const SYMBOLS = [
  ["transitionsSa", "S_A transitions", ""],
  ["transitionsSb", "S_B transitions", ""],
  ["transitionsTotal", "S_A + S_B transitions", ""],
];

/** A label and a unit for each of a converter's metrics, in an order that suits a table. */
export function metricLabels(converter: AnyConverter): MetricLabel[] {
  const checked = parseConverter(converter);
  const [before, after] = hintsOf(checked).labels;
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
    ...(hasSymbols(modelOf(checked)) ? SYMBOLS : []),
    ...after,
  ].map(([key, label, unit]) => ({ key, label, unit }));
}
