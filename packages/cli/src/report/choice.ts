// What `distill --clock` found.
import { figure, type Table } from "@fcsmpc/bench/view";
import { SAFE_SHARE } from "../config/clock.js";
import { withUnit } from "./contests.js";

/** A processor, and the period that a step must fit. In Hz and s. */
export interface Budget {
  clock: number;
  period: number;
}

export interface Candidate {
  name: string;
  /** Of a search. */
  horizon?: number;
  /** Of its whole step in floating point, estimated for a Cortex-M4. */
  instructions: number;
  /** Its mean cost on the unseen episodes. Null if it diverged or was not run. */
  cost: number | null;
  /** Left out if it was not run. */
  passed?: boolean;
  /** How it fails first. */
  failure?: string;
}

/** A candidate's name, as in "search of N = 2". */
export const inSentence = (name: string): string => name.replace(", ", " of ");

export const mostInstructions = ({ clock, period }: Budget): number =>
  Math.floor(SAFE_SHARE * Math.round(clock * period));

/** The costs are shown as shares of `usual`, the expert's. */
export const choiceTable = (budget: Budget, candidates: readonly Candidate[], usual?: number): Table => ({
  title: `At ${withUnit(budget.clock, "Hz")}, half a period is ${mostInstructions(budget)} cycles`,
  head: ["controller", "instructions", "fits", usual ? "cost ÷ the expert's" : "cost", "verdict"],
  rows: candidates.map(({ name, instructions, cost, passed }) => [
    name,
    String(instructions),
    instructions <= mostInstructions(budget) ? "yes" : "no",
    figure(cost && cost / (usual || 1)),
    passed === undefined ? "not run: too large to export" : passed ? "PASS" : "FAIL",
  ]),
  note: [
    "The instructions are those of the whole step in floating point, estimated for a Cortex-M4. The searches have the expert's weights, and others may suit them better.",
    ...candidates.flatMap(({ name, failure }) =>
      failure ? `The ${inSentence(name)} fails: ${failure}.` : [],
    ),
  ].join(" "),
});

/** Three digits, rounded up. */
function atLeast(value: number): number {
  const step = 10 ** (Math.floor(Math.log10(value)) - 2);
  return step * Math.ceil(value / step - 1e-9);
}

/** The clock and the period in which so many instructions would fit, and what an FPGA would need for so many cycles. */
export function remediesFor(
  instructions: number,
  { clock, period }: Budget,
  fpga?: number | "untrained",
): string {
  const cycles = instructions / SAFE_SHARE;
  const others =
    fpga === "untrained"
      ? " An FPGA takes tens of cycles: distil without --clock, and export the policy as verilog."
      : fpga
        ? ` On an FPGA, the network's decision takes ${fpga} cycles, which need ${withUnit(atLeast(fpga / SAFE_SHARE / period), "Hz")}: export it as verilog.`
        : "";
  return `It would fit with a clock of ${withUnit(atLeast(cycles / period), "Hz")}, or with a period of ${withUnit(atLeast(cycles / clock), "s")}, at which the spec must be judged again.${others}`;
}
