import { isDeepStrictEqual } from "node:util";
import {
  type Converter,
  converterNamed,
  createExpert,
  defineConverter,
  type ExpertSettings,
  fcTlbc,
  InputError,
} from "@fcsmpc/expert";
import { validate } from "@fcsmpc/expert/internal";
import { type Policy, type Recipe, type RecipeChanges, resolveRecipe } from "@fcsmpc/learn";
import { at } from "../io/errors.js";
import { assignment, merge, readTree, type Tree, toYaml } from "./document.js";
import { CONFIG_VERSION, configSchema } from "./schema.js";

export interface Config {
  converter: Converter;
  expert: ExpertSettings;
  recipe: Recipe;
  /** The part of the recipe that the user set. */
  recipeChanges: RecipeChanges;
  seed: number;
}

export interface ConfigFlags {
  converter?: string;
  config?: string;
  preset?: string;
  set?: string[];
  seed?: number;
}

/** `recipe: paper` is short for `recipe: { name: paper }`. */
const expanded = (tree: Tree): Tree =>
  typeof tree.recipe === "string" ? { ...tree, recipe: { name: tree.recipe } } : tree;

/**
 * The config file, then each --set, then the other flags, then `overrides`.
 * If they name no converter, it is that of `policy`, or else the flying-capacitor boost.
 */
export async function loadConfig(flags: ConfigFlags, overrides: Tree = {}, policy?: Policy): Promise<Config> {
  const file = flags.config ? await readTree(flags.config) : {};
  const conflicts = [
    ["converter", flags.converter, file.converter ?? (file.states && file.name)],
    ["recipe", (overrides.recipe as Tree | undefined)?.name, (file.recipe as Tree | undefined)?.name],
  ];
  for (const [key, flag, written] of conflicts) {
    if (flag && written && flag !== written)
      throw new InputError(`${flags.config} is for the ${key} ${written}, not ${flag}: drop --${key}`);
  }
  const assignments = await Promise.all((flags.set ?? []).map(assignment));
  const tree = [
    file,
    ...assignments,
    { converter: flags.converter, preset: flags.preset, seed: flags.seed },
    overrides,
  ]
    .map(expanded)
    .reduce(merge, {});
  const resolve = (): Config => {
    if (Number(tree.version) > CONFIG_VERSION)
      throw new InputError(`this fcsmpc reads configs up to version ${CONFIG_VERSION}: upgrade it`);
    const {
      $schema: _,
      version: __,
      converter: name,
      expert,
      recipe,
      seed,
      ...design
    } = validate(configSchema, tree, "the config");
    const converter = defineConverter(design, name ? converterNamed(name) : (policy?.converter ?? fcTlbc));
    return {
      converter,
      expert: createExpert(converter, expert).settings,
      recipe: resolveRecipe(recipe),
      recipeChanges: recipe ?? {},
      seed,
    };
  };
  const sources = [flags.config, flags.set?.length && "--set"].filter(Boolean);
  return sources.length > 0 ? at(sources.join(" with "), resolve) : resolve();
}

/** A config file with every setting spelt out, which gives the same run again. */
export function serializeConfig({ converter, expert, recipe, seed }: Omit<Config, "recipeChanges">): string {
  // What the expert only takes over from the converter is left out, so that it follows an edit there.
  const own = (value: unknown, inherited: unknown): unknown =>
    isDeepStrictEqual(value, inherited) ? undefined : value;
  const [weights, currentLimit] = [
    own(expert.weights, converter.weights),
    own(expert.currentLimit, converter.limits.current),
  ];
  return toYaml({
    version: CONFIG_VERSION,
    ...converter,
    expert: { ...expert, weights, currentLimit },
    recipe,
    seed,
  });
}
