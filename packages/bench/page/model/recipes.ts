import type { AnyConverter } from "@fcsmpc/expert";
import { type RecipeChanges, resolveRecipe } from "@fcsmpc/learn";

/** The recipes on offer. `short` is the converter's `fast` on a tenth of the data. */
export function recipesFor(converter: AnyConverter, symmetry = false): Record<string, RecipeChanges> {
  const { data } = resolveRecipe({ symmetry }, converter);
  const samples = Math.round(data.samples / 10);
  return {
    short: {
      symmetry,
      epochs: 16,
      data: { samples, heldOut: 2000, stride: Math.min(data.stride, 5) },
      dagger: { budget: Math.round(0.075 * samples), epochs: 9 },
    },
    fast: { name: "fast", symmetry },
    paper: { name: "paper", symmetry },
  };
}
