import { builtInConverters } from "@fcsmpc/expert";
import { designSchema, expertOptionsSchema, seedSchema } from "@fcsmpc/expert/internal";
import { recipeOptionsSchema } from "@fcsmpc/learn/internal";
import * as z from "zod/mini";

/** Version 2 adds `spec`. A file is written in the oldest version that can hold it. */
export const CONFIG_VERSION = 2;

export const configSchema = z.strictObject({
  $schema: z.optional(z.string()),
  version: z.optional(z.int().check(z.gte(1))),
  converter: z.optional(z.string()).check(z.describe("The built-in converter to start from.")),
  ...designSchema.shape,
  expert: z
    .optional(expertOptionsSchema)
    .check(z.describe("The FCS-MPC expert: its search, horizon N and beam width K.")),
  recipe: z.optional(recipeOptionsSchema).check(z.describe("How the policy is trained.")),
  seed: z._default(seedSchema, 1),
});

/** The JSON Schema of a config file, for editors. */
export function configJsonSchema(): object {
  const forEditors = z.extend(configSchema, {
    converter: z
      .optional(z.enum(builtInConverters.map(({ name }) => name)))
      .check(z.describe("The built-in converter to start from.")),
    recipe: z
      .optional(z.union([z.enum(["fast", "paper"]), recipeOptionsSchema]))
      .check(z.describe("How the policy is trained.")),
  });
  return { title: "fcsmpc config", ...z.toJSONSchema(forEditors, { io: "input", target: "draft-7" }) };
}
