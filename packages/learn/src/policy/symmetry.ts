import { InputError, type Layer, type NetworkSpec } from "@fcsmpc/core-as";
import type { Symmetry } from "@fcsmpc/core-as/internal";
import type { AnyConverter } from "@fcsmpc/expert";
import { findSymmetry, inView, modelOf } from "@fcsmpc/expert/internal";

export const hasSymmetry = (converter: AnyConverter): boolean =>
  typeof findSymmetry(inView(modelOf(converter))) !== "string";

export function symmetryOf(converter: AnyConverter): Symmetry {
  const found = findSymmetry(inView(modelOf(converter)));
  if (typeof found === "string")
    throw new InputError(`${converter.name} has no symmetry to use: ${found}. Set recipe.symmetry to false`);
  return found;
}

/** A network as the core takes it. It reads raw features, or else those of the model's view. */
export function networkSpec(
  converter: AnyConverter,
  layers: readonly Layer[],
  isSymmetric = false,
): NetworkSpec {
  const { allowed, features } = inView(modelOf(converter));
  const [{ weights, biases }] = layers;
  return {
    kind: "network",
    layers,
    previousMode: isSymmetric || weights.length > features.length * biases.length,
    allowed,
    ...(isSymmetric && { symmetry: symmetryOf(converter) }),
  };
}

/** That which a policy uses, if any. */
export const symmetryIn = ({
  converter,
  origin,
}: {
  converter: AnyConverter;
  origin: { recipe: { symmetry?: boolean } };
}): Symmetry | undefined => (origin.recipe.symmetry ? symmetryOf(converter) : undefined);
