// The power stage that a converter keeps of its netlist.
import * as z from "zod/mini";
import { between, whole } from "../../input/validate.js";
import { MOST_PARTS } from "./converter.js";

export const circuitSchema = z
  .array(
    z.strictObject({
      name: z.string().check(z.regex(/^\w{1,200}$/, "must be up to 200 letters, digits or _")),
      kind: z.enum(["R", "L", "C", "switch", "input", "load"]),
      nodes: z.array(z.string()).check(z.length(2)),
      value: z.optional(z.number().check(z.positive())),
      resistance: z.optional(z.number().check(z.gte(0))),
      holds: z.optional(z.record(z.string(), between(-1e12, 1e12))),
      closed: z.optional(z.tuple([whole(0, 31), whole(0, 1)])),
    }),
  )
  .check(z.maxLength(MOST_PARTS));
