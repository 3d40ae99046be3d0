import { type AnyConverter, modelOf } from "../describe/converter.js";
import { hintsOf } from "../describe/hints.js";
import { type Effect, spanOf } from "../model/hardware.js";
import { blockOf } from "../model/model.js";

/** What stands in the place of each group of effects, while all of them are off. */
const IDEALS: [string, Effect[]][] = [
  ["no delay", ["delay"]],
  ["no dead time", ["deadTime"]],
  ["exact sensors", ["currentNoise", "voltageNoise", "currentOffset", "voltageOffset", "adcBits"]],
];

/** What a verdict on this converter rests on. `pll` is whether its runs had the phase-locked loop. */
export function assumptionsOf(converter: AnyConverter, pll = false): string[] {
  const isOff = (effect: Effect): boolean => spanOf(converter.hardware?.[effect]).every((end) => end === 0);
  const model = modelOf(converter);
  return [
    ...hintsOf(converter).assumptions,
    ...(blockOf(model, "pll") && !pll && !model.grid ? ["an exact grid angle"] : []),
    ...(blockOf(model, "rotor") ? ["an exact rotor angle"] : []),
    ...IDEALS.flatMap(([ideal, effects]) => (effects.every(isOff) ? ideal : [])),
    "components that do not saturate",
  ];
}
