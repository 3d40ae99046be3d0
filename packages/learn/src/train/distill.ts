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
import { type RecipeOptions, resolveRecipe } from "../policy/recipe.js";
import type { Dataset, Splits } from "./data/dataset.js";
import { splitsOf } from "./data/own-data.js";
import { regulationFault } from "./data/regulation.js";
import { cloneBehaviour, initialState } from "./imitation/behaviour-cloning.js";
import { runDagger } from "./imitation/dagger.js";
import { labellingPace, measurePace, UNMEASURED } from "./imitation/pace.js";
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

/** What these options come to. It runs nothing, and so refuses a bad design at once. */
export function setupOf(options: DistillOptions<AnyConverter>): TrainingSetup {
  const { seed } = validate(optionsSchema, options, "distill");
  const { from: source, data, recipe: changes } = options;
  const expert = createExpert(options.converter, options.expert);
  refuse(expert, designFaults(expert.converter)[0]);
  const recipe = source ? transferRecipe(source, expert, changes) : resolveRecipe(changes, expert.converter);
  if (!data) return { expert, recipe, seed, source };
  const ownData = splitsOf(data, expert);
  recipe.data.samples = ownData.train.labels.length;
  // The expert's labels might contradict the user's, so DAgger has to be asked for.
  recipe.dagger.rounds = (typeof changes === "object" && changes.dagger?.rounds) || 0;
  return { expert, recipe, seed, source, ownData };
}

function refuse({ converter }: AnyExpert, fault?: string): void {
  if (fault) throw new InputError(`${converter.name} cannot work: ${fault}`);
}

/** The expert's demonstrations that `distill` starts from, with the same options. */
export async function createDataset(
  options: Omit<DistillOptions<AnyConverter>, "from" | "data">,
): Promise<Splits> {
  const setup = { ...setupOf(options), parallel: options };
  refuse(setup.expert, regulationFault(setup.expert));
  return collectDemonstrations(setup, new Monitor(options, workOf(setup).demonstrations));
}

/** The seconds that `createDataset` will take on one thread, from a quick measurement. */
export function datasetSeconds(options: DistillOptions<AnyConverter>): number {
  const { expert, recipe } = setupOf(options);
  return workOf({ recipe, pace: { ...UNMEASURED, label: labellingPace(expert, recipe) } }).demonstrations;
}

/** `distill`, for a caller that has made the setup, and may have measured its pace or checked its expert. */
export async function distillWith(
  given: TrainingSetup,
  options: Parallel,
): Promise<Distillation<AnyConverter>> {
  const setup = { ...given, parallel: { pool: options.pool, signal: options.signal } };
  refuse(setup.expert, regulationFault(setup.expert));
  if (options.onProgress) setup.pace ??= await measurePace(setup.expert, setup.recipe);
  const work = workOf(setup);
  const monitor = new Monitor(options, work.demonstrations + work.cloning + work.dagger + work.refinement);
  const demonstrations = setup.ownData ?? (await collectDemonstrations(setup, monitor));
  const cloned = await cloneBehaviour(setup, initialState(setup, demonstrations), monitor);
  const imitating = await runDagger(setup, cloned, monitor);
  return evaluateOffline(setup, await refine(setup, imitating, monitor));
}

/** Distils the expert for a converter into a policy: domain-randomized demonstrations, behaviour cloning, DAgger, and any refinement. */
export async function distill<C extends AnyConverter>(options: DistillOptions<C>): Promise<Distillation<C>> {
  return (await distillWith(setupOf(options), options)) as Distillation<C>;
}
