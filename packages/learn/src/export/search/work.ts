// The work of an exported search, and an estimate of its instructions on a Cortex-M4.
import type { Dialect } from "../c/dialect.js";
import { instructionsIn } from "../c/instructions.js";
import type { Program } from "./program.js";
import type { Sum } from "./sums.js";

/** The instructions of each piece of work, in floating and in fixed point. They are fitted to QEMU's counts. */
const COSTS = {
  call: [33, 10],
  feature: [5.5, 2],
  sum: [0.3, 3.1],
  addition: [0.3, 0.2],
  product: [1.4, 5.5],
  square: [0.7, 0.9],
  current: [6.5, 6.9],
  visit: [10.9, 8.2],
  child: [11.3, 32],
  carried: [1.7, 1.1],
  comparison: [16, 26],
};

export function workOf(
  { inputs, prelude, stages, modes }: Program,
  remembers = false,
): Record<keyof typeof COSTS, number> {
  const work = {
    ...Object.fromEntries(Object.keys(COSTS).map((piece) => [piece, 0])),
    call: 1,
    feature: inputs.length + Number(remembers),
  } as Record<keyof typeof COSTS, number>;
  function count(sums: readonly Sum[], times: number): void {
    work.sum += times * sums.length;
    for (const [by] of sums.flatMap(({ terms }) => terms)) work[by === 1 ? "addition" : "product"] += times;
  }
  count(prelude, 1);
  for (const [
    depth,
    { ofMode, ofChild, errors, currents, isRound, carried, children, kept },
  ] of stages.entries()) {
    const above = stages[depth - 1];
    count(ofMode, modes);
    count(ofChild, children);
    work.square += children * (errors.length + (isRound ? currents.length : 0));
    work.current += children * (isRound ? 1 : currents.length);
    work.visit += modes * (above?.kept ?? 1);
    work.child += children;
    work.carried += children * (carried.length + (above?.carried.length ?? 0));
    if (depth < stages.length - 1 && kept < children) work.comparison += kept * (children - kept / 2);
  }
  return work;
}

export const searchInstructions = (program: Program, remembers: boolean, dialect: Dialect): number =>
  instructionsIn(workOf(program, remembers), COSTS, dialect);
