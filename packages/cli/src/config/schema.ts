import { builtInConverters, builtInInverters } from "@fcsmpc/expert";
import {
  designSchema,
  driveDesignSchema,
  expertOptionsSchema,
  inverterDesignSchema,
  netlistRolesSchema,
  seedSchema,
} from "@fcsmpc/expert/internal";
import { recipeOptionsSchema } from "@fcsmpc/learn/internal";
import * as z from "zod/mini";

/** A file is written in the oldest version that can hold it: `versionFor` knows what each one adds. */
export const CONFIG_VERSION = 3;

const shared = {
  $schema: z.optional(z.string()),
  version: z.optional(z.int().check(z.gte(1))),
  converter: z.optional(z.string()),
  expert: z
    .optional(expertOptionsSchema)
    .check(z.describe("The FCS-MPC expert: its search, horizon N and beam width K.")),
  recipe: z.optional(recipeOptionsSchema),
  seed: z._default(seedSchema, 1),
};

export const netlistSchema = z
  .strictObject({
    file: z.string().check(z.describe("A SPICE netlist, relative to this config.")),
    ...netlistRolesSchema.shape,
  })
  .check(z.describe("A circuit from a netlist, in place of components, states and modes."));

export const configSchemas = {
  dc: z.strictObject({ ...shared, ...designSchema.shape }),
  inverter: z.strictObject({ ...shared, ...inverterDesignSchema.shape }),
  drive: z.strictObject({ ...shared, ...driveDesignSchema.shape }),
};

/** The JSON Schema of a config file, for editors. */
export function configJsonSchema(): object {
  const forEditors = (schema: z.ZodMiniObject, bases: readonly { name: string }[]) =>
    z.extend(schema, {
      converter: z
        .optional(z.enum(bases.map(({ name }) => name)))
        .check(z.describe("The built-in converter to start from.")),
      recipe: z
        .optional(z.union([z.enum(["fast", "best", "paper"]), recipeOptionsSchema]))
        .check(z.describe("How the policy is trained.")),
    });
  const either = z.union([
    forEditors(z.extend(configSchemas.dc, { netlist: z.optional(netlistSchema) }), builtInConverters),
    forEditors(configSchemas.inverter, builtInInverters),
    z.omit(forEditors(configSchemas.drive, builtInInverters), { converter: true }),
  ]);
  return { title: "fcsmpc config", ...z.toJSONSchema(either, { io: "input", target: "draft-7" }) };
}
