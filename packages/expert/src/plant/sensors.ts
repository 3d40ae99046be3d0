import type { ClosedLoop } from "@fcsmpc/core-as";
import { Random } from "../math/random.js";
import type { Effects } from "../model/hardware.js";
import type { Model } from "../model/model.js";

/** An ADC spans ±1.25 times the rating of a current or an alternating voltage, and 0 to twice that of a direct voltage. */
export function adcOf(
  { features }: Model,
  feature: number,
  bits: number,
): { step: number; lowest: number; highest: number } {
  const { name, quantity, unit, rating, isSigned } = features[feature];
  const isDirect = unit === "V" && name === quantity && !isSigned;
  const [lowest, highest] = isDirect ? [0, 2 * rating] : [-1.25 * rating, 1.25 * rating];
  return { step: bits > 0 && unit !== "Wb" ? (highest - lowest) / 2 ** bits : 0, lowest, highest };
}

/** Nothing if all are exact. */
export function sensorsOf(
  model: Model,
  effects: Required<Effects>,
  noiseSeed: number,
): ClosedLoop["sensors"] {
  const errors = model.features.map(({ unit }, i) => ({
    offset: unit === "A" ? effects.currentOffset : unit === "V" ? effects.voltageOffset : 0,
    noise: unit === "A" ? effects.currentNoise : unit === "V" ? effects.voltageNoise : 0,
    ...adcOf(model, i, effects.adcBits),
  }));
  if (!errors.some(({ offset, noise, step }) => offset || noise || step)) return undefined;
  const random = new Random("noise", noiseSeed);
  return { seed: [random.below(2 ** 32), random.below(2 ** 32)], errors };
}
