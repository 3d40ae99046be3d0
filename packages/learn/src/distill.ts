import { type Converter, createExpert, type ExpertOptions } from "@fcsmpc/expert";
import { anything, seedSchema, validate } from "@fcsmpc/expert/internal";
import * as z from "zod/mini";
import { Monitor, type Watch } from "./monitor.js";
import { Policy } from "./policy/policy.js";
import { type RecipeOptions, resolveRecipe } from "./recipe.js";
import { clone, conclude, type Distillation, enrol, gather, refine, workOf } from "./stages.js";
import { transferRecipe } from "./training/transfer.js";

export interface DistillOptions extends Watch {
  converter: Converter;
  expert?: ExpertOptions;
  /** Default "fast". */
  recipe?: RecipeOptions;
  /** Default 1. The same seed gives the same policy, to the byte. */
  seed?: number;
  /** Transfer learning: keeps this policy's hidden layers, and starts the output layer afresh. */
  from?: Policy;
}

const optionsSchema = z.strictObject({
  converter: z.unknown(),
  expert: anything,
  recipe: anything,
  seed: z._default(seedSchema, 1),
  from: z.optional(z.custom((value) => value instanceof Policy, "must be a policy")),
  onProgress: anything,
  signal: anything,
});

/** Distils the expert for a converter into a policy: domain-randomized data, training, then DAgger. */
export async function distill(options: DistillOptions): Promise<Distillation> {
  const { seed } = validate(optionsSchema, options, "distill");
  const { from: source } = options;
  const expert = createExpert(options.converter, options.expert);
  const recipe = source ? transferRecipe(source, expert, options.recipe) : resolveRecipe(options.recipe);
  const course = { expert, recipe, seed, source };
  const work = workOf(recipe);
  const monitor = new Monitor(options, work.gather + work.clone + work.refine);
  const cloned = await clone(course, enrol(course, await gather(course, monitor)), monitor);
  return conclude(course, await refine(course, cloned, monitor));
}
