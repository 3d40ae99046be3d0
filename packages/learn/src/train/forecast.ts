// The seconds that a job will take on one thread of this machine, from a quick measurement.

import { type AnyConverter, createExpert, designFaults } from "@fcsmpc/expert";
import type { AnyExpert } from "@fcsmpc/expert/internal";
import { secondsInLoop } from "../assess/timing.js";
import type { Recipe } from "../policy/recipe.js";
import { type DistillOptions, planOf } from "./distill.js";
import { labellingPace, measurePace, UNMEASURED } from "./imitation/pace.js";
import { workOf } from "./work.js";

/** The job will end at once, with the reason. */
const isRefused = ({ converter }: AnyExpert): boolean => designFaults(converter).length > 0;

export const datasetSeconds = (expert: AnyExpert, recipe: Recipe): number =>
  isRefused(expert)
    ? 0
    : workOf(recipe, { ...UNMEASURED, label: labellingPace(expert, recipe) }).demonstrations;

/** Of `distill`, and of comparing its policy with the expert over `comparedPeriods`. */
export async function distillSeconds(
  options: DistillOptions<AnyConverter>,
  comparedPeriods: number,
): Promise<Record<"labelling" | "training" | "evaluation", number>> {
  const expert = createExpert(options.converter, options.expert);
  if (isRefused(expert)) return { labelling: 0, training: 0, evaluation: 0 };
  const { recipe, own } = planOf(expert, options);
  const pace = await measurePace(expert, recipe);
  const { demonstrations, cloning, dagger, refinement } = workOf(recipe, pace);
  return {
    labelling: (own ? 0 : demonstrations) + refinement,
    training: cloning + dagger,
    // The expert runs in its own loop, and labels the policy's.
    evaluation: secondsInLoop(expert.converter, expert, 2 * comparedPeriods) + comparedPeriods * pace.decide,
  };
}
