import { InputError } from "@fcsmpc/expert";
import { validate } from "@fcsmpc/expert/internal";
import * as z from "zod/mini";
import { watchKeys } from "../jobs/options.js";
import { type Policy, requirePolicy } from "../policy/policy.js";
import { Monitor, type Watch } from "../progress/monitor.js";
import { exportFixed, exportFloat } from "./c/export-c.js";
import { cautionsOf } from "./c/header.js";
import { graphNotes } from "./description.js";
import type { Exported } from "./exported.js";
import { tfjsFiles } from "./tfjs.js";

export interface ExportOptions extends Watch {
  format: "c" | "c-fixed" | "onnx" | "tfjs";
  /** What the names in the C exports, and of their files, start with. Default "fcsmpc". */
  prefix?: string;
}

const optionsSchema = z.strictObject({
  format: z.enum(["c", "c-fixed", "onnx", "tfjs"]),
  prefix: z._default(
    z.string().check(z.regex(/^[A-Za-z]\w{0,30}$/, "must be a letter, then up to 30 letters, digits or _")),
    "fcsmpc",
  ),
  ...watchKeys,
});

/** A hundred times what an interrupt has time for. To measure such a network takes minutes. */
const MOST_FIXED_WEIGHTS = 100_000;

/** The files that an export will have, so that a caller can check for them first. */
export function exportedNames(options: ExportOptions): string[] {
  const { format, prefix } = validate(optionsSchema, options, "the export");
  if (format === "onnx" || format === "tfjs")
    return format === "onnx" ? ["policy.onnx"] : ["model.json", "weights.bin"];
  return ["policy.h", "policy.c", "selftest.c"].map((name) => `${prefix}_${name}`);
}

/** A policy as the files of another tool. It writes nothing itself. */
export async function exportPolicy(policy: Policy, options: ExportOptions): Promise<Exported> {
  requirePolicy(policy);
  const { format, prefix } = validate(optionsSchema, options, "the export");
  const products = policy.layers.reduce((sum, { weights }) => sum + weights.length, 0);
  const graph = { multiplyAdds: products, notes: graphNotes(policy) };
  if (format === "tfjs") return { ...graph, files: tfjsFiles(policy) };
  if (format === "onnx")
    return { ...graph, files: { "policy.onnx": (await import("./onnx.js")).onnxModel(policy) } };
  if (policy.origin.expert.delayCompensation && policy.guard?.delayed === false)
    throw new InputError(
      "the policy expects a period's delay, and its guard none: guard it for the same delay",
    );
  if (format === "c-fixed" && products > MOST_FIXED_WEIGHTS)
    throw new InputError(
      `the fixed-point format takes at most ${MOST_FIXED_WEIGHTS} weights, not ${products}`,
    );
  const exported = await (format === "c" ? exportFloat : exportFixed)(
    policy,
    prefix,
    new Monitor(options, 1),
  );
  // In C, the previous mode picks a row of biases.
  const multiplyAdds = products - (policy.readsPreviousMode ? policy.modeNames.length * policy.shape[1] : 0);
  return { ...exported, multiplyAdds, notes: [cautionsOf(policy).join(" ")] };
}
