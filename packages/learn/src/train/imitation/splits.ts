import type { Monitor } from "../../jobs/monitor.js";
import type { Recipe } from "../../policy/recipe.js";
import type { Dataset, Splits } from "../data/dataset.js";
import { demonstrate } from "../data/demonstrations.js";
import { type Pace, UNMEASURED } from "./pace.js";
import type { TrainingSetup } from "./state.js";

/** Validation and test data, each. Their episodes are thinned more, so that they span more of them. */
const heldOut = ({ data }: Recipe): Recipe["data"] => ({
  ...data,
  samples: data.heldOut,
  scattered: 0,
  stride: 10,
});

const labellingWork = ({ samples, stride }: Recipe["data"], { label }: Pace): number =>
  samples * stride * label;

export const demonstrationsWork = (recipe: Recipe, pace: Pace): number =>
  labellingWork(recipe.data, pace) + 2 * labellingWork(heldOut(recipe), pace);

/** The expert's demonstrations for training, validation and test, each from episodes of its own. */
export async function collectDemonstrations(
  { expert, recipe, seed, pace = UNMEASURED, parallel }: TrainingSetup,
  monitor: Monitor,
): Promise<Splits> {
  const from = (stream: string, data: Recipe["data"]): Promise<Dataset> =>
    demonstrate(
      expert,
      data,
      stream,
      seed,
      monitor.stage("expert data", labellingWork(data, pace)),
      parallel,
    );
  return {
    train: await from("train", recipe.data),
    validation: await from("validation", heldOut(recipe)),
    test: await from("test", heldOut(recipe)),
  };
}
