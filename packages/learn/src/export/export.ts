import { InputError } from "@fcsmpc/expert";
import { modelOf, validate } from "@fcsmpc/expert/internal";
import * as z from "zod/mini";
import { withTourVerdict } from "../assess/stored-verdict.js";
import { Monitor, type Watch } from "../jobs/monitor.js";
import { watchKeys } from "../jobs/options.js";
import { Policy, type PolicyOrSearch, requirePolicyOrSearch } from "../policy/policy.js";
import { multiplyAddsOf } from "../policy/size.js";
import { exportFixed, exportFloat } from "./c/export-c.js";
import { cautionsOf } from "./c/header.js";
import { graphNotes } from "./description.js";
import type { Exported } from "./exported.js";
import { exportSearch } from "./search/export-search.js";
import { exportSpice, requireSpiceFits, spiceNames } from "./spice/export-spice.js";
import { tfjsFiles } from "./tfjs.js";
import { exportVerilog, MULTIPLIERS, verilogNames } from "./verilog/export-verilog.js";

export interface ExportOptions extends Watch {
  format: "c" | "c-fixed" | "verilog" | "spice" | "onnx" | "tfjs";
  /** What the names in the C, Verilog and SPICE exports, and of their files, start with. Default "fcsmpc". */
  prefix?: string;
  /** For Verilog: the most 18 × 18 multipliers to use, from 2 to 1024. Fewer take more cycles. Default 28. */
  multipliers?: number;
  /** For ONNX: leaves out the output `mode`, for tools that have no ArgMax. */
  logitsOnly?: boolean;
}

const optionsSchema = z.strictObject({
  format: z.enum(["c", "c-fixed", "verilog", "spice", "onnx", "tfjs"]),
  prefix: z._default(
    z.string().check(z.regex(/^[A-Za-z]\w{0,30}$/, "must be a letter, then up to 30 letters, digits or _")),
    "fcsmpc",
  ),
  multipliers: z.optional(z.int().check(z.gte(MULTIPLIERS.least), z.lte(MULTIPLIERS.most))),
  logitsOnly: z.optional(z.boolean()),
  ...watchKeys,
});

/** A hundred times what an interrupt has time for. To measure such a network takes minutes. */
const MOST_FIXED_WEIGHTS = 100_000;

/** The files that an export will have, so that a caller can check for them first. */
export function exportedNames(options: ExportOptions): string[] {
  const { format, prefix } = validate(optionsSchema, options, "the export");
  if (format === "onnx" || format === "tfjs")
    return format === "onnx" ? ["policy.onnx"] : ["model.json", "weights.bin"];
  if (format === "spice") return spiceNames(prefix);
  if (format === "verilog") return verilogNames(prefix);
  return ["policy.h", "policy.c", "selftest.c"].map((name) => `${prefix}_${name}`);
}

/** Of one pass through the network. */
const weightsIn = ({ shape }: Policy): number =>
  shape.slice(1).reduce((sum, units, i) => sum + units * shape[i], 0);

async function filesOf(
  policy: Policy,
  { format, prefix = "", multipliers, logitsOnly }: ExportOptions,
  monitor: Monitor,
): Promise<Exported> {
  const graph = { multiplyAdds: weightsIn(policy), notes: graphNotes(policy) };
  if (format === "tfjs") return { ...graph, files: tfjsFiles(policy) };
  if (format === "onnx")
    return {
      ...graph,
      files: { "policy.onnx": (await import("./onnx/model.js")).onnxModel(policy, logitsOnly) },
    };
  const multiplyAdds = multiplyAddsOf(policy);
  if (format === "spice") return { ...exportSpice(policy, prefix), multiplyAdds };
  if (format === "verilog")
    return { ...(await exportVerilog(policy, prefix, monitor, multipliers)), multiplyAdds };
  const exported = await (format === "c" ? exportFloat : exportFixed)(policy, prefix, monitor);
  return { ...exported, multiplyAdds, notes: [cautionsOf(policy).join(" ")] };
}

/** A policy as the files of another tool, or a short search as C. Each file states its verdict. It writes nothing itself. */
export async function exportPolicy(policy: PolicyOrSearch, options: ExportOptions): Promise<Exported> {
  requirePolicyOrSearch(policy);
  const { format, prefix, multipliers, logitsOnly } = validate(optionsSchema, options, "the export");
  if (multipliers !== undefined && format !== "verilog")
    throw new InputError(`multipliers are for verilog, not for ${format}`);
  if (logitsOnly && format !== "onnx")
    throw new InputError(`logits alone are an option of onnx, not of ${format}`);
  if (!(policy instanceof Policy))
    return exportSearch(policy, format, prefix, new Monitor(options, 1), options.signal);
  if (format === "spice") requireSpiceFits(policy);
  const isGraph = format === "onnx" || format === "tfjs";
  if ((format === "tfjs" || format === "verilog") && modelOf(policy.converter).view)
    throw new InputError(
      `a drive's network reads products of its features, which the ${format} export cannot make. Export it as c, c-fixed or onnx`,
    );
  if (format === "tfjs" && policy.origin.recipe.symmetry)
    throw new InputError(
      "a TF.js layers model cannot pick its weights by the sector, as a policy with symmetry does. Export it as onnx, which ONNX Runtime Web runs, or distil one with recipe.symmetry: false",
    );
  if (!isGraph && policy.origin.expert.delayCompensation && policy.guard?.delayed === false)
    throw new InputError(
      "the policy expects a period's delay, and its guard none: guard it for the same delay",
    );
  if (!isGraph && format !== "c" && weightsIn(policy) > MOST_FIXED_WEIGHTS)
    throw new InputError(
      `the fixed-point format takes at most ${MOST_FIXED_WEIGHTS} weights, not ${weightsIn(policy)}`,
    );
  const judged = await withTourVerdict(policy, { signal: options.signal });
  const exported = await filesOf(
    judged,
    { format, prefix, multipliers, logitsOnly },
    new Monitor(options, 1),
  );
  return { ...exported, verdict: judged.verdict };
}
