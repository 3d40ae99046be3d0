import { inView, modelOf } from "@fcsmpc/expert/internal";
import type { Policy } from "./policy.js";
import { symmetryIn } from "./symmetry.js";

/** Of a decision. The previous mode picks biases or a bank, and multiplies nothing. A view, finding the sector and turning count. */
export function multiplyAddsOf(policy: Policy): number {
  const model = modelOf(policy.converter);
  const shape = policy.shape.with(0, inView(model).features.length);
  const { pairs = [], boundaries = [] } = symmetryIn(policy) ?? {};
  const before =
    (model.view?.sums.flat().length ?? 0) + 4 * pairs.length + boundaries.flat().filter(Boolean).length;
  return shape.slice(1).reduce((sum, units, i) => sum + units * shape[i], before);
}

/** Such as "6-4-4", or with symmetry "11-8-8 in 8 banks". */
export const describeShape = ({ shape, origin, modeNames }: Policy): string =>
  `${shape.join("-")}${origin.recipe.symmetry ? ` in ${modeNames.length} banks` : ""}`;
