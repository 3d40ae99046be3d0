// A whole recipe, as a policy file has it. recipe.ts says what each key means.
import { LIMITS } from "@fcsmpc/core-as";
import { between, positive, whole } from "@fcsmpc/expert/internal";
import * as z from "zod/mini";

const share = between(0, 1);
const epochs = whole(0, 100_000);
const learningRate = positive(0, 10);
const MOST_SAMPLES = LIMITS.samples / 2;

export const dataSchema = z.strictObject({
  samples: whole(100, MOST_SAMPLES),
  heldOut: whole(100, MOST_SAMPLES),
  stride: whole(1, 100),
  scattered: share,
  nominal: share,
  operatingPoint: share,
  coldStarts: share,
  harsh: share,
  unbalanced: share,
  steady: share,
  intensity: share,
});

export const daggerSchema = z.strictObject({
  rounds: whole(0, 1000),
  budget: whole(0, MOST_SAMPLES / 5),
  agreeing: between(0, 4),
  screened: whole(0, 100_000),
  epochs: epochs,
  learningRate,
});

const steps = whole(0, 1_000_000);

export const refineSchema = z.strictObject({
  episodes: whole(8, 100_000),
  lookahead: steps,
  periods: whole(1, 1000),
  evolution: steps,
  switching: between(0.1, 10),
});

export const recipeSchema = z.strictObject({
  name: z.enum(["fast", "best", "paper"]),
  hidden: z.array(whole(1, LIMITS.hiddenUnits)).check(z.minLength(1), z.maxLength(LIMITS.hiddenLayers)),
  engine: z.enum(["simd", "tfjs"]),
  symmetry: z.optional(z.boolean()),
  widening: between(1, 16),
  errorInputs: z.boolean(),
  classWeighting: share,
  batchSize: whole(1, 65_536),
  epochs,
  learningRate,
  decay: z.enum(["cosine", "none"]),
  data: dataSchema,
  dagger: daggerSchema,
  refine: z.optional(refineSchema),
});
