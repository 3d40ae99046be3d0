import { sum } from "@fcsmpc/expert/internal";
import { cloningWork } from "./imitation/behaviour-cloning.js";
import { roundWork } from "./imitation/dagger.js";
import { UNMEASURED } from "./imitation/pace.js";
import { demonstrationsWork } from "./imitation/splits.js";
import type { TrainingSetup } from "./imitation/state.js";
import { refinementWork } from "./refinement/refine.js";

/** The work of each stage, in the units of a Monitor: seconds, if the pace is measured. */
export function workOf({
  recipe,
  ownData,
  pace = UNMEASURED,
}: Pick<TrainingSetup, "recipe" | "ownData" | "pace">): Record<
  "demonstrations" | "cloning" | "dagger" | "refinement",
  number
> {
  return {
    demonstrations: ownData ? 0 : demonstrationsWork(recipe, pace),
    cloning: sum(cloningWork(recipe, pace)),
    refinement: sum(Object.values(refinementWork(recipe, pace))),
    dagger: sum(
      Array.from({ length: recipe.dagger.rounds }, (_, i) =>
        sum(Object.values(roundWork(recipe, i + 1, pace))),
      ),
    ),
  };
}
