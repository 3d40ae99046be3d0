import type { Monitor } from "../../jobs/monitor.js";
import type { Policy } from "../../policy/policy.js";
import { calibrate } from "../c/export-c.js";
import { verdictLines } from "../description.js";
import type { Exported } from "../exported.js";
import { benchOf, boundaryStates } from "./bench.js";
import { moduleOf, notesOf } from "./module.js";
import { portsOf } from "./ports.js";
import { scheduleOf } from "./schedule.js";
import { stagesOf, widthsOf } from "./stages.js";
import { commented, harmless } from "./text.js";

/** A lane multiplies up to 18 bits by up to 32, which takes two multipliers of 18 × 18 bits. */
const PER_LANE = 2;
/** The default is what an ECP5-25 has. */
export const MULTIPLIERS = { least: PER_LANE, most: 1024, default: 28 } as const;

export const verilogNames = (prefix: string): string[] => [`${prefix}_policy.v`, `${prefix}_policy_tb.v`];

export async function exportVerilog(
  policy: Policy,
  prefix: string,
  monitor: Monitor,
  multipliers: number = MULTIPLIERS.default,
): Promise<Omit<Exported, "multiplyAdds">> {
  const { quantized, vectors, fixedPoint } = await calibrate(policy, monitor);
  const stages = stagesOf(quantized);
  const schedule = scheduleOf(quantized, stages, Math.floor(multipliers / PER_LANE));
  const design = { ports: portsOf(policy), quantized, widths: widthsOf(quantized, stages), schedule };
  const states = vectors.map(({ z }) => z);
  const [module, bench] = verilogNames(prefix);
  const verdict = commented(verdictLines(policy, harmless));
  return {
    files: {
      [module]: `${verdict}\n${moduleOf(policy, design, prefix)}`,
      [bench]: `${verdict}\n${benchOf(design, [...states, ...boundaryStates(quantized, states)], prefix)}`,
    },
    fixedPoint,
    fpga: { cycles: schedule.controls.length, multipliers: PER_LANE * schedule.lanes },
    notes: [notesOf(policy).join(" ")],
  };
}
