// The Q16.16 format of the fixed-point controller's inputs.
import { InputError } from "@fcsmpc/core-as";
import type { Model } from "@fcsmpc/expert/internal";

/** One volt or amp. */
export const ONE = 65_536;
/** In V or A. The sum of two such values still fits. */
export const MOST_VALUE = 16_000;

export const toFixed = (value: number): number =>
  Math.max(-(2 ** 31), Math.min(2 ** 31 - 1, Math.round(value * ONE)));

/** The greatest n from 0 to `most` for which value·2ⁿ stays within `bound`. */
export function roomFor(value: number, bound: number, most = 30): number {
  let n = 0;
  while (n < most && value * 2 ** (n + 1) <= bound) n++;
  return n;
}

/** Throws an InputError if the step of this converter has a value that the format would clip. */
export function requireWithinFormat({ features, shaft, conditions: [vin] }: Model): void {
  const outputs = (shaft?.outputs ?? []).map((each) =>
    each.name === "torque" ? { ...each, rating: shaft?.mostTorque(0, vin.nominal) ?? 0 } : each,
  );
  const beyond = [...features, ...outputs].find(({ rating }) => rating > MOST_VALUE);
  if (beyond)
    throw new InputError(
      `${beyond.name} reaches ${Math.round(beyond.rating)} ${beyond.unit}, and the fixed-point format ends at ${MOST_VALUE}. Export it as c`,
    );
}
