import { type Converter, createExpert, designFaults, type ExpertOptions, InputError } from "@fcsmpc/expert";
import { anything, seedSchema, validate } from "@fcsmpc/expert/internal";
import * as z from "zod/mini";
import type { Dataset, Splits } from "./data/dataset.js";
import { splitsOf } from "./data/own-data.js";
import { Monitor, type Watch } from "./monitor.js";
import { watchKeys } from "./options.js";
import { measurePace } from "./pace.js";
import { Policy } from "./policy/policy.js";
import { type RecipeOptions, resolveRecipe } from "./recipe.js";
import { regulationFault } from "./regulation.js";
import { type Course, clone, conclude, type Distillation, enrol, gather, refine, workOf } from "./stages.js";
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

function courseOf(options: DistillOptions): Course {
  const { seed } = validate(optionsSchema, options, "distill");
  const { from: source } = options;
  const expert = createExpert(options.converter, options.expert);
  const fault = designFaults(expert.converter)[0] ?? regulationFault(expert);
  if (fault) throw new InputError(`${expert.converter.name} cannot work: ${fault}`);
  return {
    expert,
    recipe: source ? transferRecipe(source, expert, options.recipe) : resolveRecipe(options.recipe),
    seed,
    source,
  };
}

/** The expert's labels might contradict the user's, so DAgger has to be asked for. */
export function withOwnData(course: Course, { train }: Splits, options?: RecipeOptions): Course {
  const { recipe } = course;
  const rounds = (typeof options === "object" && options.dagger?.rounds) || 0;
  return {
    ...course,
    ownData: true,
    recipe: {
      ...recipe,
      data: { ...recipe.data, samples: train.labels.length },
      dagger: { ...recipe.dagger, rounds },
    },
  };
}

/** The expert's demonstrations that `distill` starts from, with the same options. */
export async function createDataset(options: Omit<DistillOptions, "from" | "data">): Promise<Splits> {
  const course = courseOf(options);
  return gather(course, new Monitor(options, workOf(course.recipe).gather));
}

/** Distils the expert for a converter into a policy: domain-randomized data, training, then DAgger. */
export async function distill(options: DistillOptions): Promise<Distillation> {
  const planned = courseOf(options);
  const own = options.data && splitsOf(options.data, planned.expert);
  const course = own ? withOwnData(planned, own, options.recipe) : planned;
  if (options.onProgress) course.pace = await measurePace(course.expert, course.recipe);
  const work = workOf(course.recipe, course.pace);
  const monitor = new Monitor(options, (own ? 0 : work.gather) + work.clone + work.refine);
  const cloned = await clone(course, enrol(course, own ?? (await gather(course, monitor))), monitor);
  return conclude(course, await refine(course, cloned, monitor));
}
