import { InputError, type Layer } from "@fcsmpc/core-as";
import { type AnyConverter, type Converter, modeNames } from "@fcsmpc/expert";
import {
  checkedConverter,
  expertOptionsSchema,
  expertSettings,
  intervalOf,
  inView,
  modelOf,
  PREVIOUS_MODE,
  positive,
  remembers,
  seedSchema,
  signalNames,
  validate,
  versionFor,
} from "@fcsmpc/expert/internal";
import * as z from "zod/mini";
import { Policy, requirePolicy } from "./policy.js";
import { recipeSchema } from "./recipe-schema.js";

const FORMAT = "fcsmpc-policy";
/** Version 2 adds inverters, the spec, the expert's prediction, and the recipe `best`; version 3 the verdict, symmetry, machines and `spec.swing`. A file is written in the oldest version that can hold it. */
const VERSION = 3;

const numbers = z.array(z.number());
const fileSchema = z.strictObject({
  format: z.literal(FORMAT),
  version: z.literal([1, 2, VERSION]),
  verdict: z.optional(
    z.strictObject({
      passed: z.boolean(),
      summary: z.array(z.string()).check(z.minLength(1)),
      assumptions: z.array(z.string()),
      outdated: z.optional(z.literal(true)),
    }),
  ),
  featureNames: z.array(z.string()),
  modeNames: z.array(z.string()),
  converter: z.unknown(),
  expert: expertOptionsSchema,
  recipe: recipeSchema,
  seed: seedSchema,
  from: z.optional(z.strictObject({ converter: z.string(), seed: seedSchema })),
  ownData: z.optional(z.literal(true)),
  range: z.record(z.string(), intervalOf(z.number())),
  scaling: z.strictObject({
    errorInputs: z.boolean(),
    centre: numbers,
    spread: z.array(z.number().check(z.positive())),
  }),
  guard: z.optional(
    z.strictObject({
      limit: intervalOf(z.number()),
      gains: intervalOf(positive(0, 1e6)),
      delayed: z.boolean(),
    }),
  ),
  layers: z.array(z.strictObject({ weights: z.array(numbers), biases: numbers })).check(z.minLength(2)),
});

/** The shortest decimal that reads back as the same float32. */
export function shortestFloat32(value: number): number {
  for (let digits = 1; digits < 9; digits++) {
    const candidate = Number(value.toPrecision(digits));
    if (Math.fround(candidate) === value) return candidate;
  }
  return Number(value.toPrecision(9));
}

/** The text of a policy file. The same policy always gives the same bytes. */
export function serializePolicy(policy: Policy): string {
  requirePolicy(policy);
  const short = (values: ArrayLike<number>): number[] => Array.from(values, shortestFloat32);
  const { expert, recipe, seed, from, ownData, range, scaling } = policy.origin;
  const file = {
    format: FORMAT,
    version: policy.verdict ? VERSION : versionFor(policy.converter, expert, recipe),
    verdict: policy.verdict,
    featureNames: policy.featureNames,
    modeNames: policy.modeNames,
    converter: policy.converter,
    expert,
    recipe,
    seed,
    from,
    ownData,
    range: Object.fromEntries(Object.entries(range).map(([name, interval]) => [name, short(interval)])),
    scaling: {
      errorInputs: scaling.errorInputs,
      centre: short(scaling.centre),
      spread: short(scaling.spread),
    },
    guard: policy.guard,
    layers: policy.layers.map(({ weights, biases }) => ({
      weights: Array.from({ length: weights.length / biases.length }, (_, row) =>
        short(weights.subarray(row * biases.length, (row + 1) * biases.length)),
      ),
      biases: short(biases),
    })),
  };
  // A list of numbers takes one line. No string can match, as a string holds no raw line break.
  return `${JSON.stringify(file, null, 2).replace(/\[\n[-+\d.e,\s]+\]/g, (list) => list.replace(/\s+/g, ""))}\n`;
}

function parseJson(text: string): unknown {
  try {
    return JSON.parse(text.replace(/^\uFEFF/, ""));
  } catch (cause) {
    if (text.trim() === "") throw new InputError("the policy file is empty");
    const fault = /^\s*\{/.test(text) ? "is truncated or damaged" : "is not JSON";
    throw new InputError(`the policy file ${fault} (${(cause as Error).message.replace(/\s+/g, " ")})`, {
      cause,
    });
  }
}

/** Reads a policy from the text of its file, or from that text's parsed JSON. For an inverter's, write `parsePolicy<Inverter>`. */
export function parsePolicy<C extends AnyConverter = Converter>(source: string | object): Policy<C> {
  const json = (typeof source === "string" ? parseJson(source) : source) as {
    format?: unknown;
    version?: unknown;
  } | null;
  if (json?.format !== FORMAT)
    throw new InputError(`this is not a policy file: its "format" is not "${FORMAT}"`);
  if (typeof json.version === "number" && json.version > VERSION) {
    throw new InputError(
      `the policy file has version ${json.version}, and this fcsmpc reads up to ${VERSION}: upgrade fcsmpc`,
    );
  }
  const file = validate(fileSchema, json, "the policy file");
  const converter = checkedConverter(file.converter as C);
  const features = signalNames(converter);
  const require = (holds: boolean, fault: string): void => {
    if (!holds) throw new InputError(`the policy file is damaged: ${fault}`);
  };
  const same = (a: unknown[], b: unknown[]): boolean => JSON.stringify(a) === JSON.stringify(b);
  const expert = expertSettings(converter, file.expert);
  const [modes, readsMode] = [modeNames(converter).length, remembers(converter, expert)];
  const read = readsMode || file.guard?.delayed ? [...features, PREVIOUS_MODE] : features;
  require(same(file.featureNames, read), "its featureNames are not those of its converter");
  require(same(file.modeNames, modeNames(converter)), "its modeNames are not those of its converter");
  require(same(
    Object.keys(file.range).sort(),
    features.toSorted(),
  ), "its range needs an interval for each feature");
  const [centre, spread] = [file.scaling.centre, file.scaling.spread].map((values) =>
    values.map(Math.fround),
  );
  const analog = inView(modelOf(converter)).features.length;
  require(centre.length === analog && spread.length === analog, "its scaling needs a value for each feature");

  const { hidden, symmetry } = file.recipe;
  const shape = [analog + (readsMode && !symmetry ? modes : 0), ...hidden, modes];
  const count = (shape.length - 1) * (symmetry ? modes : 1);
  require(file.layers.length ===
    count, `a ${symmetry ? "symmetric " : ""}${shape.join("-")} network needs ${count} layers`);
  const layers = file.layers.map(({ weights, biases }, i): Layer => {
    const [inputs, units] = shape.slice(i % (shape.length - 1));
    const isWhole = weights.length === inputs && [...weights, biases].every((row) => row.length === units);
    require(isWhole, `layer ${i + 1} needs ${inputs} × ${units} weights and ${units} biases`);
    return { weights: Float32Array.from(weights.flat()), biases: Float32Array.from(biases) };
  });
  return new Policy(
    converter,
    layers,
    {
      expert,
      recipe: file.recipe,
      seed: file.seed,
      ...(file.ownData && { ownData: true }),
      ...(file.from && { from: file.from }),
      range: Object.fromEntries(
        features.map((name) => [name, [Math.fround(file.range[name][0]), Math.fround(file.range[name][1])]]),
      ),
      scaling: { errorInputs: file.scaling.errorInputs, centre, spread },
    },
    file.guard,
    file.verdict,
  );
}
