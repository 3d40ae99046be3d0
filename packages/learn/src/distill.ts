import {
  type AnyConverter,
  type Converter,
  createExpert,
  designFaults,
  type ExpertOptions,
  InputError,
} from "@fcsmpc/expert";
import { anything, seedSchema, validate } from "@fcsmpc/expert/internal";
import * as z from "zod/mini";
import { runDagger } from "./dagger/dagger.js";
import type { Dataset, Splits } from "./data/dataset.js";
import { splitsOf } from "./demonstrations/own-data.js";
import { regulationFault } from "./demonstrations/regulation.js";
import { collectDemonstrations } from "./demonstrations/splits.js";
import { type Distillation, evaluateOffline } from "./evaluation/offline.js";
import { watchKeys } from "./jobs/options.js";
import { Policy } from "./policy/policy.js";
import { Monitor, type Watch } from "./progress/monitor.js";
import { measurePace } from "./progress/pace.js";
import { workOf } from "./progress/work.js";
import { type RecipeOptions, resolveRecipe } from "./recipe.js";
import { cloneBehaviour, initialState } from "./training/behaviour-cloning.js";
import type { TrainingSetup } from "./training/state.js";
import { transferRecipe } from "./training/transfer.js";

export interface DistillOptions<C extends AnyConverter = Converter> extends Watch {
  converter: C;
  expert?: ExpertOptions;
  /** Default "fast". */
  recipe?: RecipeOptions;
  /** Default 1. The same seed gives the same policy, to the byte. */
  seed?: number;
  /** Transfer learning: keeps this policy's hidden layers, and starts the output layer afresh. */
  from?: Policy;
  /** Train on this in place of the expert's demonstrations. DAgger then runs only if the recipe sets its rounds. */
  data?: Dataset | Splits;
}

const optionsSchema = z.strictObject({
  converter: z.unknown(),
  expert: anything,
  recipe: anything,
  seed: z._default(seedSchema, 1),
  from: z.optional(z.custom((value) => value instanceof Policy, "must be a policy")),
  data: z.nullish(z.looseObject({})),
  ...watchKeys,
});

function setupOf(options: DistillOptions<AnyConverter>): TrainingSetup {
  const { seed } = validate(optionsSchema, options, "distill");
  const { from: source } = options;
  const expert = createExpert(options.converter, options.expert);
  const fault = designFaults(expert.converter)[0] ?? regulationFault(expert);
  if (fault) throw new InputError(`${expert.converter.name} cannot work: ${fault}`);
  return {
    expert,
    recipe: source
      ? transferRecipe(source, expert, options.recipe)
      : resolveRecipe(options.recipe, expert.converter),
    seed,
    source,
  };
}

/** The expert's labels might contradict the user's, so DAgger has to be asked for. */
export function withOwnData(setup: TrainingSetup, { train }: Splits, options?: RecipeOptions): TrainingSetup {
  const { recipe } = setup;
  const rounds = (typeof options === "object" && options.dagger?.rounds) || 0;
  return {
    ...setup,
    ownData: true,
    recipe: {
      ...recipe,
      data: { ...recipe.data, samples: train.labels.length },
      dagger: { ...recipe.dagger, rounds },
    },
  };
}

/** The expert's demonstrations that `distill` starts from, with the same options. */
export async function createDataset(
  options: Omit<DistillOptions<AnyConverter>, "from" | "data">,
): Promise<Splits> {
  const setup = setupOf(options);
  return collectDemonstrations(setup, new Monitor(options, workOf(setup.recipe).demonstrations));
}

/** Distils the expert for a converter into a policy: domain-randomized demonstrations, behaviour cloning, then DAgger. */
export async function distill<C extends AnyConverter>(options: DistillOptions<C>): Promise<Distillation<C>> {
  const planned = setupOf(options);
  const own = options.data && splitsOf(options.data, planned.expert);
  const setup = own ? withOwnData(planned, own, options.recipe) : planned;
  if (options.onProgress) setup.pace = await measurePace(setup.expert, setup.recipe);
  const work = workOf(setup.recipe, setup.pace);
  const monitor = new Monitor(options, (own ? 0 : work.demonstrations) + work.cloning + work.dagger);
  const demonstrations = own ?? (await collectDemonstrations(setup, monitor));
  const cloned = await cloneBehaviour(setup, initialState(setup, demonstrations), monitor);
  return evaluateOffline(setup, await runDagger(setup, cloned, monitor)) as Distillation<C>;
}
