// The states that a self-test decides.
import { modelOf } from "@fcsmpc/expert/internal";
import type { PolicyOrSearch } from "../../policy/policy.js";
import { toFixed } from "./q16.js";
import type { Vector } from "./self-test.js";

const VECTORS = 48;

/** States of each mode in turn, none so near a tie that another compiler's rounding could tip it. */
function clearStates(controller: PolicyOrSearch, states: readonly number[][]): number[][] {
  const { layout, legs, shaft } = modelOf(controller.converter);
  const current = legs[0].current.findIndex((share) => share !== 0);
  const isClear = (z: number[], mode: number): boolean =>
    z
      .slice(0, layout.features)
      .every((value, i) =>
        [-1e-4, 1e-4].every(
          (share) => controller.decide(z.with(i, value + share * (Math.abs(value) + 1))) === mode,
        ),
      );
  const byMode = controller.modeNames.map((): number[][] => []);
  // A large prime stride samples all the episodes.
  for (let k = 0; k < Math.min(states.length, 5000); k++) {
    const z = states[(k * 7919) % states.length];
    const mode = controller.decide(z);
    if (byMode[mode].length < VECTORS / byMode.length && isClear(z, mode)) byMode[mode].push(z);
  }
  // At the ends of the safe interval, with a reference beyond them, a guard has to act. A machine's id is no phase's current.
  const pushed = controller.converter.limits.current.map((end) =>
    states[0]
      .with(current, Math.sign(legs[0].current[current]) * end * (shaft ? 1.25 : 1))
      .with(layout.reference, 2 * end),
  );
  return [...byMode.flat(), ...pushed.filter((z) => isClear(z, controller.decide(z)))];
}

export const floatVectors = (controller: PolicyOrSearch, states: readonly number[][]): Vector[] =>
  clearStates(controller, states).map((z) => ({ z, mode: controller.decide(z) }));

/** Features as the fixed-point controller takes them. A previous mode stays an index. */
export function encoderFor({ converter }: PolicyOrSearch): (z: ArrayLike<number>) => number[] {
  const analog = modelOf(converter).features.length;
  return (z) => {
    const row = [];
    for (let i = 0; i < z.length; i++) row.push(i < analog ? toFixed(z[i]) : z[i]);
    return row;
  };
}

/** They include the ends of the integers' range. `decide` repeats the C. */
export function fixedVectors(
  controller: PolicyOrSearch,
  states: readonly number[][],
  decide: (z: number[]) => number,
): Vector[] {
  const [analog, encode] = [modelOf(controller.converter).features.length, encoderFor(controller)];
  const extremes = [0, 1, 2, 3].map((pattern) =>
    encode(states[0]).map((value, i) =>
      i >= analog ? value : (pattern >> (i & 1)) & 1 ? 2 ** 31 - 1 : -(2 ** 31),
    ),
  );
  return [...clearStates(controller, states).map(encode), ...extremes].map((z) => ({ z, mode: decide(z) }));
}
