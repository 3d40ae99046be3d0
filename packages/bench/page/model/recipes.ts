import type { RecipeChanges } from "@fcsmpc/learn";

/** The recipes on offer. `short` is `fast` on a tenth of the data. */
export const RECIPES: Record<string, RecipeChanges> = {
  short: {
    epochs: 16,
    data: { samples: 12_000, heldOut: 2000, stride: 5 },
    dagger: { budget: 900, epochs: 9 },
  },
  fast: { name: "fast" },
  paper: { name: "paper" },
};
