import { isDeepStrictEqual } from "node:util";
import {
  type AnyConverter,
  converterNamed,
  createExpert,
  defineConverter,
  type ExpertSettings,
  fcTlbc,
  InputError,
  isDrive,
  isInverter,
} from "@fcsmpc/expert";
import {
  describesDrive,
  describesInverter,
  envelopeNotes,
  hasDelay,
  narrowedRangeNotes,
  validate,
  versionFor,
} from "@fcsmpc/expert/internal";
import type { AnyPolicy } from "@fcsmpc/learn";
import { type Recipe, type RecipeChanges, resolveRecipe } from "@fcsmpc/learn";
import { suitsSymmetry } from "@fcsmpc/learn/internal";
import { at } from "../io/errors.js";
import { assignment, merge, readTree, type Tree, toYaml } from "./document.js";
import { withNetlist } from "./netlist.js";
import { CONFIG_VERSION, configSchemas } from "./schema.js";

export interface Config {
  converter: AnyConverter;
  expert: ExpertSettings;
  recipe: Recipe;
  /** The part of the recipe that the user set. */
  recipeChanges: RecipeChanges;
  seed: number;
  /** What followed from a setting, and might surprise. */
  notes: string[];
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

/** The two limits must fit each other, so they are kept together or not at all. */
function derivedOf(converter: AnyConverter, given: Tree): Tree {
  const keys = ["ranges", "weights", "expertDefaults", "outerLoop", ...(given.limits ? [] : ["limits"])];
  return Object.fromEntries(Object.entries(converter).filter(([key]) => keys.includes(key)));
}

/** The note for default ranges that were narrowed: a drive's for its envelope, an inverter's for its DC link, and a DC-DC design's loads for its current limit. */
function narrowingNotes(converter: AnyConverter, design: Tree, base: AnyConverter): string[] {
  if (isDrive(converter)) return envelopeNotes(converter);
  if (isInverter(converter))
    return narrowedRangeNotes(converter, design, isInverter(base) ? base : undefined);
  if (!design.limits) return [];
  const [heaviest] = defineConverter({ ...design, limits: undefined, damping: false }, base).ranges.R ?? [];
  return Number(heaviest) < converter.ranges.R[0]
    ? [
        `under these limits the heaviest load is ${converter.ranges.R[0]} Ω, and the weights follow that: set ranges.R to choose it yourself`,
      ]
    : [];
}

/** What the user wrote, and where, for the errors. */
interface Settings {
  tree: Tree;
  source: string;
}

/** The config file, then each --set, then the other flags, then `overrides`. */
export async function readSettings(flags: ConfigFlags, overrides: Tree = {}): Promise<Settings> {
  const file = flags.config ? await readTree(flags.config) : {};
  const conflicts = [
    [
      "converter",
      flags.converter,
      file.converter ?? ((file.states ?? file.netlist) && file.name) ?? (file.machine && "of its machine"),
    ],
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
  const source = [flags.config, flags.set?.length && "--set"].filter(Boolean).join(" with ");
  return { tree: await at(source, () => withNetlist(tree, flags.config)), source };
}

/**
 * If the settings name no converter, it is that of `policy`, or else the flying-capacitor boost.
 * What would follow from the other settings stays as in `kept`, the design of a policy that is already trained.
 */
export async function resolveConfig(
  { tree, source }: Settings,
  policy?: AnyPolicy,
  kept?: AnyConverter,
): Promise<Config> {
  const resolve = (): Config => {
    if (Number(tree.version) > CONFIG_VERSION)
      throw new InputError(`this fcsmpc reads configs up to version ${CONFIG_VERSION}: upgrade it`);
    const base =
      typeof tree.converter === "string" ? converterNamed(tree.converter) : (policy?.converter ?? fcTlbc);
    if (tree.machine && tree.converter)
      throw new InputError("machine describes the whole converter: take the key converter out");
    const schema =
      configSchemas[describesDrive(tree, base) ? "drive" : describesInverter(tree, base) ? "inverter" : "dc"];
    const {
      $schema: _,
      version = 1,
      converter: ___,
      expert,
      recipe: given = {},
      seed,
      ...design
    } = validate(schema, tree, "the config");
    // No release without damping and symmetry could read a config of version 3.
    const usual = {
      ...(version > 2 && schema === configSchemas.dc && { damping: true }),
      ...(kept && derivedOf(kept, design)),
    };
    const converter = defineConverter(merge(usual, design), base);
    const recipe =
      Math.max(version, versionFor(converter)) > 2 && suitsSymmetry(given, converter)
        ? { ...given, symmetry: given.symmetry ?? true }
        : given;
    return {
      converter,
      expert: createExpert(converter, expert).settings,
      recipe: resolveRecipe(recipe, converter),
      recipeChanges: recipe,
      seed,
      notes: kept ? [] : narrowingNotes(converter, design, base),
    };
  };
  return source ? at(source, resolve) : resolve();
}

export async function loadConfig(flags: ConfigFlags, overrides?: Tree): Promise<Config> {
  return resolveConfig(await readSettings(flags, overrides));
}

/** A config file with every setting spelt out, which gives the same run again. */
export function serializeConfig({
  converter,
  expert,
  recipe,
  seed,
}: Omit<Config, "recipeChanges" | "notes">): string {
  // What the expert only takes over from the converter is left out, so that it follows an edit there.
  const own = (value: unknown, inherited: unknown): unknown =>
    isDeepStrictEqual(value, inherited) ? undefined : value;
  const [weights, currentLimit, delayCompensation] = [
    own(expert.weights, converter.weights),
    own(expert.currentLimit, converter.limits.current),
    own(expert.delayCompensation, hasDelay(converter.hardware)),
  ];
  return toYaml({
    version: versionFor(converter, expert, recipe),
    ...converter,
    // These follow from a drive's machine and its speed.
    ...(isDrive(converter) && {
      states: undefined,
      components: undefined,
      output: undefined,
      nominal: { ...converter.nominal, frequency: undefined },
    }),
    expert: { ...expert, weights, currentLimit, delayCompensation },
    recipe,
    seed,
  });
}
