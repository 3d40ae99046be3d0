import {
  type AnyConverter,
  type Converter,
  createExpert,
  designFaults,
  type ExpertOptions,
  InputError,
} from "@fcsmpc/expert";
import { type AnyExpert, anything, seedSchema, validate } from "@fcsmpc/expert/internal";
import * as z from "zod/mini";
import { Monitor } from "../jobs/monitor.js";
import { parallelKeys } from "../jobs/options.js";
import type { Parallel } from "../jobs/pool.js";
import { Policy } from "../policy/policy.js";
import { type Recipe, type RecipeOptions, resolveRecipe } from "../policy/recipe.js";
import type { Dataset, Splits } from "./data/dataset.js";
import { splitsOf } from "./data/own-data.js";
import { regulationFault } from "./data/regulation.js";
import { cloneBehaviour, initialState } from "./imitation/behaviour-cloning.js";
import { runDagger } from "./imitation/dagger.js";
import { measurePace } from "./imitation/pace.js";
import { collectDemonstrations } from "./imitation/splits.js";
import type { TrainingSetup } from "./imitation/state.js";
import { transferRecipe } from "./network/transfer.js";
import { type Distillation, evaluateOffline } from "./offline.js";
import { refine } from "./refinement/refine.js";
import { workOf } from "./work.js";

export interface DistillOptions<C extends AnyConverter = Converter> extends Parallel {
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
  ...parallelKeys,
});

/** The recipe that these options come to, and the user's data if there is any. */
export function planOf(
  expert: AnyExpert,
  { from, data, recipe: changes }: Pick<DistillOptions, "from" | "data" | "recipe">,
): { recipe: Recipe; own?: Splits } {
  const recipe = from ? transferRecipe(from, expert, changes) : resolveRecipe(changes, expert.converter);
  if (!data) return { recipe };
  const own = splitsOf(data, expert);
  // The expert's labels might contradict the user's, so DAgger has to be asked for.
  const rounds = (typeof changes === "object" && changes.dagger?.rounds) || 0;
  const samples = own.train.labels.length;
  return {
    own,
    recipe: { ...recipe, data: { ...recipe.data, samples }, dagger: { ...recipe.dagger, rounds } },
  };
}

function setupOf(options: DistillOptions<AnyConverter>): { setup: TrainingSetup; own?: Splits } {
  const { seed } = validate(optionsSchema, options, "distill");
  const { from: source, pool, signal } = options;
  const expert = createExpert(options.converter, options.expert);
  const fault = designFaults(expert.converter)[0] ?? regulationFault(expert);
  if (fault) throw new InputError(`${expert.converter.name} cannot work: ${fault}`);
  const { recipe, own } = planOf(expert, options);
  return { own, setup: { expert, recipe, seed, source, ownData: own && true, parallel: { pool, signal } } };
}

/** The expert's demonstrations that `distill` starts from, with the same options. */
export async function createDataset(
  options: Omit<DistillOptions<AnyConverter>, "from" | "data">,
): Promise<Splits> {
  const { setup } = setupOf(options);
  return collectDemonstrations(setup, new Monitor(options, workOf(setup.recipe).demonstrations));
}

/** Distils the expert for a converter into a policy: domain-randomized demonstrations, behaviour cloning, DAgger, and any refinement. */
export async function distill<C extends AnyConverter>(options: DistillOptions<C>): Promise<Distillation<C>> {
  const { setup, own } = setupOf(options);
  if (options.onProgress) setup.pace = await measurePace(setup.expert, setup.recipe);
  const work = workOf(setup.recipe, setup.pace);
  const monitor = new Monitor(
    options,
    (own ? 0 : work.demonstrations) + work.cloning + work.dagger + work.refinement,
  );
  const demonstrations = own ?? (await collectDemonstrations(setup, monitor));
  const cloned = await cloneBehaviour(setup, initialState(setup, demonstrations), monitor);
  const imitating = await runDagger(setup, cloned, monitor);
  return evaluateOffline(setup, await refine(setup, imitating, monitor)) as Distillation<C>;
}
