import { InputError } from "@fcsmpc/core-as";
import type { AnyConverter } from "@fcsmpc/expert";
import { defined, modelOf, validate, versionFor } from "@fcsmpc/expert/internal";
import * as z from "zod/mini";
import { daggerSchema, dataSchema, recipeSchema, refineSchema } from "./recipe-schema.js";
import { hasSymmetry, symmetryOf } from "./symmetry.js";

/** The same keys, each optional and with what an editor shows for it. */
const described = <Shape extends z.core.$ZodShape>(
  { shape }: z.ZodMiniObject<Shape>,
  texts: Partial<Record<keyof Shape, string>>,
) =>
  z.partial(
    z.strictObject(
      Object.fromEntries(
        Object.entries(shape).map(([key, type]) => [
          key,
          texts[key] ? (type as z.ZodMiniType).check(z.describe(texts[key])) : type,
        ]),
      ) as Shape,
    ),
  );

export const recipeOptionsSchema = described(
  z.extend(recipeSchema, {
    data: described(dataSchema, {
      samples: "Expert samples to train on.",
      heldOut: "Samples for validation, and as many for the test.",
      stride: "One period in this many becomes a sample.",
      scattered: "The share of samples that are drawn at random, far from any episode.",
      nominal: "The share of episodes with nominal steps and nominal components.",
      operatingPoint: "The share with random vin and load. The rest have random components too.",
      coldStarts: "The share of episodes that start with empty capacitors.",
      harsh: "The share of random episodes that step between the ends of the ranges.",
      unbalanced: "The share of random episodes that start with capacitors off their targets.",
      steady: "The share of random episodes that stay at one operating point.",
      intensity: "How much of the converter's ranges is used, around its nominal point.",
    }),
    dagger: described(daggerSchema, {
      budget: "Disagreement states to add, over all rounds.",
      agreeing: "Agreeing states to add for each disagreement.",
      screened: "Harsh episodes to run in each round. The worst of them join its rollouts.",
      epochs: "Epochs of fine-tuning, over all rounds.",
    }),
    refine: described(refineSchema, {
      episodes: "Episodes to refine on. Half as many again are held out.",
      lookahead: "Steps that move the boundaries between modes, by playing out both sides.",
      periods: "The periods for which each side is played out.",
      evolution: "Steps of evolution strategies on whole episodes, after those.",
      switching: "An inverter's policy switches this many times as often as its expert.",
    }),
  }),
  {
    hidden: "Units in each hidden layer.",
    engine: "simd trains one hidden layer, tfjs any number.",
    symmetry:
      "For a three-phase bridge: learn one sector of 60°, with a small network for each previous mode.",
    widening: "Start one hidden layer this many times as wide, and prune it while training.",
    errorInputs: "Train on each state's error from its target, scaled by its typical size.",
    classWeighting: "1 weights a mode by the inverse of its frequency, 0 weights all alike.",
    decay: "How the learning rate falls within each stage.",
  },
);

/** How a policy is trained. */
export type Recipe = z.output<typeof recipeSchema>;
export type Refining = z.output<typeof refineSchema>;
export type RecipeChanges = z.input<typeof recipeOptionsSchema>;
/** A recipe's name, or changes to the recipe of that `name` (by default `fast`). */
export type RecipeOptions = Recipe["name"] | RecipeChanges;

const RECIPES: Record<"fast" | "paper", Omit<Recipe, "name" | "engine">> = {
  fast: {
    hidden: [32],
    widening: 3,
    errorInputs: true,
    classWeighting: 0,
    batchSize: 128,
    epochs: 100,
    learningRate: 1e-2,
    decay: "cosine",
    data: {
      samples: 120_000,
      heldOut: 20_000,
      stride: 20,
      scattered: 0.02,
      nominal: 0.02,
      operatingPoint: 0.4,
      coldStarts: 0.15,
      harsh: 0.15,
      unbalanced: 0.25,
      steady: 0.7,
      intensity: 1,
    },
    dagger: { rounds: 3, budget: 21_000, agreeing: 2, screened: 0, epochs: 60, learningRate: 5e-3 },
  },
  paper: {
    hidden: [128],
    widening: 1,
    errorInputs: false,
    classWeighting: 1,
    batchSize: 2048,
    epochs: 260,
    learningRate: 1e-4,
    decay: "none",
    data: {
      samples: 204_000,
      heldOut: 20_000,
      stride: 1,
      scattered: 0,
      nominal: 1 / 3,
      operatingPoint: 1 / 3,
      coldStarts: 0.1,
      harsh: 0,
      unbalanced: 0,
      steady: 0,
      intensity: 1,
    },
    dagger: { rounds: 4, budget: 50_000, agreeing: 0, screened: 0, epochs: 280, learningRate: 1e-4 },
  },
};

/** Signals that rotate never stand still, so each period is worth a sample, and their search is too slow to waste one. */
const FAST_FOR_ROTATION: (typeof RECIPES)["fast"] = {
  ...RECIPES.fast,
  hidden: [64],
  widening: 2,
  batchSize: 256,
  epochs: 40,
  data: {
    ...RECIPES.fast.data,
    samples: 400_000,
    stride: 1,
    heldOut: 10_000,
    scattered: 0.01,
    coldStarts: 0.1,
  },
  dagger: { ...RECIPES.fast.dagger, rounds: 4, budget: 48_000, agreeing: 3, screened: 100, epochs: 32 },
};

/** Each sample now teaches all six sectors. A small network errs first at the ends of the ranges, so more episodes are there. */
const FAST_FOR_SYMMETRY: (typeof RECIPES)["fast"] = {
  ...FAST_FOR_ROTATION,
  hidden: [16],
  batchSize: 128,
  data: {
    ...FAST_FOR_ROTATION.data,
    samples: 150_000,
    heldOut: 5000,
    scattered: 0.03,
    operatingPoint: 0.2,
    harsh: 0.4,
  },
  dagger: { ...FAST_FOR_ROTATION.dagger, budget: 24_000, screened: 30, epochs: 40 },
};

/**
 * The best way to a level depends on each capacitor's error times the current, and such products take many units.
 * The limits bind at the ends of the ranges, so half the episodes are there. The search is too slow for a long stride.
 */
const FAST_FOR_MANY_MODES: (typeof RECIPES)["fast"] = {
  ...RECIPES.fast,
  hidden: [128],
  widening: 1,
  batchSize: 256,
  epochs: 30,
  data: { ...RECIPES.fast.data, samples: 400_000, stride: 2, heldOut: 5000, harsh: 0.5 },
  dagger: { ...RECIPES.fast.dagger, budget: 60_000, screened: 100, epochs: 18 },
};

const USUAL_REFINING: Refining = { episodes: 3000, lookahead: 0, periods: 40, evolution: 400, switching: 1 };

/** A machine's search is quick, and its steps of torque take the currents far from their targets. */
const forMachine = ({ data, dagger, ...rest }: (typeof RECIPES)["fast"]): (typeof RECIPES)["fast"] => ({
  ...rest,
  data: { ...data, samples: Math.max(data.samples, 250_000), stride: 3, steady: 0.3, scattered: 0.1 },
  dagger: { ...dagger, budget: 60_000, screened: 100 },
});

const MACHINE_REFINING: Refining = { ...USUAL_REFINING, episodes: 600, evolution: 100 };

/**
 * The recipe `fast`, and what `best` adds to it, by the kind of problem. Where signals rotate, the network has too many
 * weights for evolution. Elsewhere the lookahead gains nothing, as it does not see the outer loop.
 */
const BY_PROBLEM = {
  usual: { fast: RECIPES.fast, refine: USUAL_REFINING },
  manyModes: { fast: FAST_FOR_MANY_MODES, refine: { ...USUAL_REFINING, episodes: 600, evolution: 200 } },
  rotating: {
    fast: FAST_FOR_ROTATION,
    refine: { ...USUAL_REFINING, episodes: 1200, lookahead: 600, evolution: 0 },
  },
  machine: { fast: forMachine(FAST_FOR_ROTATION), refine: MACHINE_REFINING },
};

const MACHINE_WITH_SYMMETRY = { fast: forMachine(FAST_FOR_SYMMETRY), refine: MACHINE_REFINING };

const ROTATING_WITH_SYMMETRY = {
  fast: FAST_FOR_SYMMETRY,
  refine: { ...USUAL_REFINING, episodes: 600, lookahead: 400, evolution: 0 },
};

/** Many modes are those of four levels or more, which reach each level in several ways. */
export function problemOf(converter: AnyConverter): keyof typeof BY_PROBLEM {
  const { rotation, modes, shaft } = modelOf(converter);
  if (shaft) return "machine";
  return rotation ? "rotating" : modes.length >= 8 ? "manyModes" : "usual";
}

/** Whether symmetry is the default, in a config that no release without it could read. */
export const suitsSymmetry = ({ name, hidden }: RecipeChanges, converter: AnyConverter): boolean =>
  name !== "paper" && (hidden?.length ?? 1) === 1 && hasSymmetry(converter);

/** A checked recipe with every setting filled in. `fast` has other values for an inverter and for many modes, and `best` adds to it. */
export function resolveRecipe(options: RecipeOptions = {}, converter?: AnyConverter): Recipe {
  const given = validate(
    recipeOptionsSchema,
    typeof options === "string" ? { name: options } : options,
    "the recipe",
  );
  const { name = "fast" } = given;
  if (given.refine && name !== "best")
    throw new InputError(
      `the recipe: only the recipe best refines, and this is ${name}. Set its name to best`,
    );
  const isDeep = (given.hidden?.length ?? 1) > 1;
  const isUsual = converter !== undefined && versionFor(converter) > 2 && suitsSymmetry(given, converter);
  const { symmetry = isUsual } = given;
  if (symmetry && converter) symmetryOf(converter);
  if (symmetry && isDeep)
    throw new InputError(
      "the recipe: symmetry takes one hidden layer. Give one width, or set symmetry to false",
    );
  const problem = converter ? problemOf(converter) : "usual";
  const { fast, refine } = symmetry
    ? problem === "machine"
      ? MACHINE_WITH_SYMMETRY
      : ROTATING_WITH_SYMMETRY
    : BY_PROBLEM[problem];
  if (problem === "machine" && given.refine?.lookahead)
    throw new InputError(
      "the recipe: refine.lookahead needs a fixed speed. For a machine, use refine.evolution",
    );
  const base = name === "paper" ? RECIPES.paper : fast;
  const recipe = recipeSchema.parse({
    name,
    engine: isDeep ? "tfjs" : "simd",
    ...base,
    ...defined({ ...given, symmetry: undefined }),
    // It is written only where it says something, so that an earlier release can read the rest.
    ...((symmetry || isUsual) && { symmetry }),
    data: { ...base.data, ...defined(given.data) },
    dagger: { ...base.dagger, ...defined(given.dagger) },
    ...(name === "best" && { refine: { ...refine, ...defined(given.refine) } }),
  });
  if (isDeep && recipe.engine === "simd") {
    throw new InputError("the recipe: the simd engine trains one hidden layer; use the tfjs engine for more");
  }
  if (recipe.data.nominal + recipe.data.operatingPoint > 1 + 1e-9) {
    throw new InputError(
      "the recipe: data.nominal and data.operatingPoint are shares, and add up to more than 1",
    );
  }
  return recipe;
}

/** Part `index` of a whole number that is split as evenly as it can be. */
export const partOf = (total: number, parts: number, index: number): number =>
  Math.floor((total * (index + 1)) / parts) - Math.floor((total * index) / parts);
