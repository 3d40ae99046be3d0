import { InputError } from "@fcsmpc/expert";
import { validate } from "@fcsmpc/expert/internal";
import * as z from "zod/mini";
import { Monitor, type Watch } from "../jobs/monitor.js";
import { watchKeys } from "../jobs/options.js";
import { type Policy, requirePolicy } from "../policy/policy.js";
import { exportFixed, exportFloat } from "./c/export-c.js";
import { cautionsOf } from "./c/header.js";
import { graphNotes } from "./description.js";
import type { Exported } from "./exported.js";
import { tfjsFiles } from "./tfjs.js";
import { exportVerilog, MULTIPLIERS, verilogNames } from "./verilog/export-verilog.js";

export interface ExportOptions extends Watch {
  format: "c" | "c-fixed" | "verilog" | "onnx" | "tfjs";
  /** What the names in the C and Verilog exports, and of their files, start with. Default "fcsmpc". */
  prefix?: string;
  /** For Verilog: the most 18 × 18 multipliers to use, from 2 to 1024. Fewer take more cycles. Default 28. */
  multipliers?: number;
}

const optionsSchema = z.strictObject({
  format: z.enum(["c", "c-fixed", "verilog", "onnx", "tfjs"]),
  prefix: z._default(
    z.string().check(z.regex(/^[A-Za-z]\w{0,30}$/, "must be a letter, then up to 30 letters, digits or _")),
    "fcsmpc",
  ),
  multipliers: z.optional(z.int().check(z.gte(MULTIPLIERS.least), z.lte(MULTIPLIERS.most))),
  ...watchKeys,
});

/** A hundred times what an interrupt has time for. To measure such a network takes minutes. */
const MOST_FIXED_WEIGHTS = 100_000;

/** The files that an export will have, so that a caller can check for them first. */
export function exportedNames(options: ExportOptions): string[] {
  const { format, prefix } = validate(optionsSchema, options, "the export");
  if (format === "onnx" || format === "tfjs")
    return format === "onnx" ? ["policy.onnx"] : ["model.json", "weights.bin"];
  if (format === "verilog") return verilogNames(prefix);
  return ["policy.h", "policy.c", "selftest.c"].map((name) => `${prefix}_${name}`);
}

/** A policy as the files of another tool. It writes nothing itself. */
export async function exportPolicy(policy: Policy, options: ExportOptions): Promise<Exported> {
  requirePolicy(policy);
  const { format, prefix, multipliers } = validate(optionsSchema, options, "the export");
  if (multipliers !== undefined && format !== "verilog")
    throw new InputError(`multipliers are for verilog, not for ${format}`);
  const products = policy.layers.reduce((sum, { weights }) => sum + weights.length, 0);
  const graph = { multiplyAdds: products, notes: graphNotes(policy) };
  if (format === "tfjs") return { ...graph, files: tfjsFiles(policy) };
  if (format === "onnx")
    return { ...graph, files: { "policy.onnx": (await import("./onnx.js")).onnxModel(policy) } };
  if (policy.origin.expert.delayCompensation && policy.guard?.delayed === false)
    throw new InputError(
      "the policy expects a period's delay, and its guard none: guard it for the same delay",
    );
  if (format !== "c" && products > MOST_FIXED_WEIGHTS)
    throw new InputError(
      `the fixed-point format takes at most ${MOST_FIXED_WEIGHTS} weights, not ${products}`,
    );
  // Here the previous mode picks a row of biases.
  const multiplyAdds = products - (policy.readsPreviousMode ? policy.modeNames.length * policy.shape[1] : 0);
  if (format === "verilog")
    return { ...(await exportVerilog(policy, prefix, new Monitor(options, 1), multipliers)), multiplyAdds };
  const exported = await (format === "c" ? exportFloat : exportFixed)(
    policy,
    prefix,
    new Monitor(options, 1),
  );
  return { ...exported, multiplyAdds, notes: [cautionsOf(policy).join(" ")] };
}
