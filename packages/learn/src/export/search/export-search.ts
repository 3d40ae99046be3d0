// A short search as C, with the header, the blocks and the self-test of a policy.
import type { ModelSearchSpec } from "@fcsmpc/core-as";
import { InputError } from "@fcsmpc/expert";
import { type AnyExpert, CoreController, modelOf } from "@fcsmpc/expert/internal";
import { searchVerdict } from "../../assess/stored-verdict.js";
import type { Monitor } from "../../jobs/monitor.js";
import type { Dialect } from "../c/dialect.js";
import { filesOf, instructionsOf } from "../c/files.js";
import { FIXED } from "../c/fixed.js";
import { FLOAT } from "../c/float.js";
import { cautionsOf } from "../c/header.js";
import { requireWithinFormat } from "../c/q16.js";
import type { Subject } from "../c/subject.js";
import { encoderFor, fixedVectors, floatVectors } from "../c/vectors.js";
import type { Exported } from "../exported.js";
import { fidelityOf } from "../fidelity.js";
import { EPISODES, visitedStates } from "../rollouts.js";
import { integerSearch } from "./integers.js";
import { searchDecision } from "./print.js";
import { type Program, programOf } from "./program.js";
import { searchInstructions, workOf } from "./work.js";

/** 100,000 instructions take a fast microcontroller a quarter of a millisecond. */
export const MOST_EXPORTED = { horizon: 3, instructions: 100_000 };
/** Up to so many children a decision, the fixed-point search is measured on as many states as a network is. */
const QUICK_CHILDREN = 100;

const programFor = (expert: AnyExpert): Program =>
  programOf(CoreController.specOf(expert) as ModelSearchSpec, modelOf(expert.converter).features);

function subjectOf(expert: AnyExpert, program: Program, dialect: Dialect): Subject {
  const remembers = expert.featureNames.length > program.inputs.length;
  return {
    controller: expert,
    record: { search: expert.settings },
    decision: (tables) => searchDecision(program, remembers, dialect, tables),
  };
}

/** The instructions of its whole step in floating point. */
export const searchStep = (expert: AnyExpert): number =>
  instructionsOf(subjectOf(expert, programFor(expert), FLOAT), FLOAT).step;

/** Throws an InputError if this format cannot hold the search. */
export function requireExportable(expert: AnyExpert, format: string): void {
  if (format !== "c" && format !== "c-fixed")
    throw new InputError(`a search exports as c or c-fixed. For ${format}, distil a policy`);
  if (format === "c-fixed") requireWithinFormat(modelOf(expert.converter));
  const { horizon } = expert.settings;
  const count = Math.round(searchInstructions(programFor(expert), true, format === "c" ? FLOAT : FIXED));
  if (horizon <= MOST_EXPORTED.horizon && count <= MOST_EXPORTED.instructions) return;
  const shorter =
    horizon > 1 ? `Set expert.horizon to ${Math.min(horizon - 1, 2)}, or distil a policy` : "Distil a policy";
  throw new InputError(
    `a search of N = ${horizon} takes about ${count < 1e9 ? count : count.toPrecision(2)} instructions a decision, and an export has at most N = ${MOST_EXPORTED.horizon} and ${MOST_EXPORTED.instructions} instructions. ${shorter}`,
  );
}

export async function exportSearch(
  expert: AnyExpert,
  format: string,
  prefix: string,
  monitor: Monitor,
  signal?: AbortSignal,
): Promise<Exported> {
  requireExportable(expert, format);
  const [program, dialect] = [programFor(expert), format === "c" ? FLOAT : FIXED];
  const { product, square, child } = workOf(program);
  const subject = {
    ...subjectOf(expert, program, dialect),
    verdict: await searchVerdict(expert, { signal }),
  };
  const about = {
    multiplyAdds: product + square,
    verdict: subject.verdict,
    notes: [cautionsOf(expert).join(" ")],
  };
  const states = await visitedStates(
    expert,
    "calibration",
    monitor.stage("rollouts", format === "c" ? 1 : 0.1),
    EPISODES / 4,
  );
  if (format === "c") return { ...filesOf(subject, dialect, floatVectors(expert, states), prefix), ...about };
  const [decide, encode] = [integerSearch(program), encoderFor(expert)];
  const fixedPoint = await fidelityOf(
    expert,
    (z) => decide(encode(z)),
    monitor,
    Math.min(1, QUICK_CHILDREN / child),
  );
  return { ...filesOf(subject, dialect, fixedVectors(expert, states, decide), prefix), ...about, fixedPoint };
}
