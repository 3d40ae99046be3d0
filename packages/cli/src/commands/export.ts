import { join } from "node:path";
import { isDeepStrictEqual } from "node:util";
import { figure } from "@fcsmpc/bench/view";
import { type AnyConverter, InputError } from "@fcsmpc/expert";
import { describeAssumptions } from "@fcsmpc/expert/internal";
import { type Exported, type ExportOptions, exportPolicy } from "@fcsmpc/learn";
import {
  describeShape,
  exportedNames,
  requireExportable,
  secondsInLoop,
  VISITED_PERIODS,
  withTourVerdict,
} from "@fcsmpc/learn/internal";
import { clockOf, SAFE_SHARE } from "../config/clock.js";
import { announceWarnings, loadController, type PolicyFlags } from "../config/controller.js";
import { type OutputFlags, reserveFolder, toJson } from "../io/output.js";
import { announce, note, print, printTable, watched, wrapped } from "../io/terminal.js";
import { describeSearch, shellWord } from "../io/wording.js";

export interface ExportFlags
  extends PolicyFlags,
    OutputFlags,
    Pick<ExportOptions, "format" | "prefix" | "multipliers" | "logitsOnly"> {
  clock?: string;
}

/** Below these, the fixed-point controller is not the policy that was evaluated. */
const FAITHFUL = { agreement: 0.99, costRatio: 1.01 };

/** Says how a step's instructions compare with the cycles of a period, and returns any warning. */
function announceFit(step: number, cycles: number): string[] {
  const counts = `a step takes about ${step} instructions, and a period has ${cycles} clock cycles`;
  if (step > cycles)
    return announce([
      `${counts}, so it cannot fit: use a smaller network or search, a longer period or an FPGA. fcsmpc distill --clock finds what fits`,
    ]);
  if (step > SAFE_SHARE * cycles)
    note(`${counts}. Many instructions take more than one cycle, so time the step on your board`);
  return [];
}

function rowsOf(
  { multiplyAdds, flashBytes, ramBytes, instructions, fixedPoint, fpga }: Omit<Exported, "files">,
  exact: string,
  periodCycles?: number,
): string[][] {
  const rows = {
    "multiply-adds a decision": multiplyAdds,
    "instructions a decision, estimated for a Cortex-M4": instructions?.decision,
    "instructions of the whole step": instructions?.step,
    "clock cycles in a period": periodCycles,
    "flash for constants, without the code (bytes)": flashBytes,
    "RAM for the state and the arrays on the stack (bytes)": ramBytes,
    "clock cycles a decision": fpga?.cycles,
    "18 × 18 multipliers, at most": fpga?.multipliers,
    [`agreement with the ${exact}, on ${fixedPoint?.states} states`]: fixedPoint?.agreement,
    [`closed-loop cost ÷ the ${exact}'s`]: fixedPoint?.costRatio,
  };
  return Object.entries(rows).flatMap(([label, value]) =>
    value === undefined ? [] : [[label, figure(value, 5)]],
  );
}

export async function run(name: string, flags: ExportFlags): Promise<void> {
  const { format, prefix, multipliers, logitsOnly } = flags;
  const isGraph = format === "onnx" || format === "tfjs";
  if (/\.ya?ml$/i.test(name))
    throw new InputError(
      `${name} is named like a config, and a policy is a JSON file. To export a config's search, run fcsmpc export exact --config ${shellWord(name)} --format c`,
    );
  const { config, controller } = await loadController(name, flags);
  const policy = "origin" in controller ? controller : undefined;
  if (!("origin" in controller)) requireExportable(controller, format);
  const settings = (converter: AnyConverter): AnyConverter =>
    flags.guard ? { ...converter, hardware: {} } : converter;
  if (
    policy &&
    (flags.seed !== undefined || !isDeepStrictEqual(settings(config.converter), settings(policy.converter)))
  ) {
    throw new InputError(
      "an export keeps the settings that its policy was trained with, and only --guard takes other hardware: distil a policy with them",
    );
  }
  if (prefix !== undefined && isGraph)
    throw new InputError(`--prefix is for C, Verilog and SPICE, not for ${format}`);
  const { clock } = flags;
  if (clock !== undefined && (isGraph || format === "spice"))
    throw new InputError(`--clock is for C and Verilog, not for ${format}`);
  const periodCycles =
    clock === undefined ? undefined : Math.round((await clockOf(clock)) * controller.converter.period);
  const folder = await reserveFolder("export", flags, exportedNames({ format, prefix }));
  const warnings = announceWarnings(config);
  const caution = (text: string) => warnings.push(...announce([text]));
  const { files, ...report } = await watched(
    async (watch) => {
      // A guard may be made for other hardware than the policy's own, and is then judged on that.
      const judged = policy && flags.guard ? await withTourVerdict(policy, {}, config.converter) : controller;
      return exportPolicy(judged, { format, prefix, multipliers, logitsOnly, ...watch });
    },
    isGraph || format === "spice" ? 0 : secondsInLoop(controller.converter, controller, VISITED_PERIODS),
  );
  const out = await folder.write(files);

  const { fixedPoint, instructions, fpga, verdict } = report;
  if (!verdict?.passed)
    caution(
      `this ${policy ? "policy" : "search"} has not passed its verdict: do not run a converter with it`,
    );
  else if (policy?.verdict?.passed === false)
    caution(
      "this policy failed its verdict before its guard changed, and only the tour was repeated: run fcsmpc stress with --guard",
    );
  if (fpga && periodCycles !== undefined && fpga.cycles > periodCycles)
    caution(
      `a decision takes ${fpga.cycles} clock cycles, and a period has ${periodCycles}, so it cannot fit: use more --multipliers, a faster clock or a smaller network`,
    );
  if (instructions && periodCycles !== undefined)
    warnings.push(...announceFit(instructions.step, periodCycles));
  if (
    fixedPoint &&
    (fixedPoint.agreement < FAITHFUL.agreement || (fixedPoint.costRatio ?? Infinity) > FAITHFUL.costRatio)
  ) {
    caution(
      "the fixed-point controller departs from the floating-point one, or a run diverged: see its figures before you use it",
    );
  }
  const paths = Object.keys(files).map((file) => join(out, file));
  if (flags.json) return print(toJson({ format, ...report, periodCycles, warnings, files: paths }));
  report.notes.forEach(note);
  if (verdict) print([...verdict.summary, ...describeAssumptions(verdict.assumptions)].map(wrapped).join(""));
  printTable({
    title: `${policy ? describeShape(policy) : `The search (${describeSearch(config.expert)})`} for ${controller.converter.name}, as ${format}`,
    head: ["", ""],
    rows: rowsOf(report, policy ? "policy" : "search", periodCycles),
  });
  print(`\n${paths.join("\n")}\n`);
}
