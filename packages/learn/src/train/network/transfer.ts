import type { Layer } from "@fcsmpc/core-as";
import { banksOf } from "@fcsmpc/core-as/internal";
import { InputError } from "@fcsmpc/expert";
import { type AnyExpert, modelOf, signalNames } from "@fcsmpc/expert/internal";
import type { Policy } from "../../policy/policy.js";
import { type Recipe, type RecipeOptions, resolveRecipe } from "../../policy/recipe.js";
import { inputCount, unfold } from "./scaling.js";

/** The recipe for a student that starts from `source`, whose hidden layers fix some of its settings. */
export function transferRecipe(source: Policy, expert: AnyExpert, options: RecipeOptions = {}): Recipe {
  const { symmetry } = source.origin.recipe;
  if (
    source.shape[0] + (symmetry ? source.modeNames.length : 0) !== inputCount(expert) ||
    signalNames(source.converter).length !== signalNames(expert.converter).length ||
    Boolean(modelOf(source.converter).view) !== Boolean(modelOf(expert.converter).view)
  ) {
    throw new InputError(
      `a policy that reads ${source.featureNames.join(", ")} cannot be the start of one that reads ${expert.featureNames.join(", ")}${String(source.featureNames) === String(expert.featureNames) ? ": only one of the two machines is salient" : ""}`,
    );
  }
  const given = typeof options === "string" ? { name: options } : options;
  const fixed = {
    hidden: source.origin.recipe.hidden,
    errorInputs: source.origin.scaling.errorInputs,
    widening: 1,
    ...(symmetry && { symmetry }),
  };
  for (const key of Object.keys(fixed) as (keyof typeof fixed)[]) {
    if (given[key] === undefined || String(given[key]) === String(fixed[key])) continue;
    throw new InputError(
      `transfer keeps the source's hidden layers, so the recipe's ${key} must be ${fixed[key]}, not ${given[key]}`,
    );
  }
  return resolveRecipe({ ...given, ...fixed }, expert.converter);
}

/**
 * The source's hidden layers under a fresh output layer. The source's scaling is taken out again, so
 * that a unit that answered to "vo is high" at 180 V does so at 80 V too.
 */
export function transferredLayers(source: Policy, fresh: readonly Layer[]): Layer[] {
  const { scaling, recipe } = source.origin;
  const layers = unfold(source.converter, scaling, source.layers, recipe.symmetry);
  return (recipe.symmetry ? banksOf(layers) : [layers]).flatMap((bank) => [
    ...bank.slice(0, -1),
    fresh[fresh.length - 1],
  ]);
}
