import * as z from "zod/mini";
import { parseConverter } from "../describe/converter.js";
import { anything, validate } from "../input/validate.js";
import { STEP_LIMITS } from "../run/meter.js";
import { type Check, keyOf, worstChecks } from "../spec/check.js";
import { type Findings, fewUnjudged, type Unjudged } from "../spec/unjudged.js";
import { type Blame, blame, type Situation } from "./advice.js";
import { assumptionsOf } from "./assumptions.js";

export const CONTROLLERS = ["expert", "policy"] as const;
export type Who = (typeof CONTROLLERS)[number];

/** One quantity of the spec, for each controller that it was measured on. */
export interface VerdictRow extends Blame {
  expert?: Check;
  policy?: Check;
}

/** Whether a converter meets its spec under an expert, a policy, or both. */
export interface SpecVerdict {
  passed: boolean;
  /** False if no run was steady for long enough, or a limit on a step was never judged. Such a verdict does not pass. */
  judged: boolean;
  rows: VerdictRow[];
  /** What the runs left unjudged. A pass says nothing of it. */
  unjudged: (Unjudged & { under: Who })[];
  /** What it rests on, such as "no delay". Empty if it was given no converter. */
  assumptions: string[];
  /** What was run, in words. */
  cases?: string;
}

/** What a verdict knows of its runs besides their findings. */
export interface VerdictContext extends Situation {
  cases?: string;
  /** Whether the runs had the phase-locked loop. */
  pll?: boolean;
}

const checks = z.array(z.looseObject({ name: z.string(), measured: z.array(z.number()) }));
const findingsSchema = z.looseObject({ checks, unjudged: z.array(z.looseObject({ name: z.string() })) });
const givenSchema = z.strictObject({ expert: anything, policy: anything });
const contextSchema = z.strictObject({
  converter: anything,
  expert: anything,
  tuned: z.optional(z.boolean()),
  policy: z.optional(z.strictObject({ guarded: z.boolean(), stressed: z.boolean() })),
  cases: z.optional(z.string()),
  pll: z.optional(z.boolean()),
});

function findingsIn(given: readonly Check[] | Findings = [], who: Who): Findings {
  const findings =
    "checks" in Object(given) ? (given as Findings) : { checks: given as Check[], unjudged: [] };
  validate(findingsSchema, findings, `the ${who}'s runs`);
  return { checks: worstChecks(findings.checks), unjudged: fewUnjudged(findings.unjudged) };
}

/**
 * The verdict from what any number of runs found: their checks, or those with what was unjudged, as an outcome has them.
 * Expert and policy should have met the same episodes.
 */
export function specVerdict(
  runs: Partial<Record<Who, readonly Check[] | Findings>>,
  context: VerdictContext = {},
): SpecVerdict {
  validate(givenSchema, runs, "the checks");
  validate(contextSchema, context, "the verdict");
  const { cases, pll } = context;
  const converter = context.converter && parseConverter(context.converter);
  const findings = CONTROLLERS.map((who) => findingsIn(runs[who], who));
  const all = worstChecks(findings.flatMap(({ checks }) => checks));
  const rows = all.map((worst): VerdictRow => {
    const [expert, policy] = findings.map(({ checks }) =>
      checks.find((check) => keyOf(check) === keyOf(worst)),
    );
    const row = { ...(expert && { expert }), ...(policy && { policy }) };
    return { ...row, ...blame(row, findings[0].checks, { ...context, converter }) };
  });
  const gaps = findings.flatMap(({ checks, unjudged }, i) =>
    unjudged.map((each) => {
      const check = STEP_LIMITS[each.name as keyof typeof STEP_LIMITS];
      return {
        each: { ...each, under: CONTROLLERS[i] },
        isOfStep: check,
        isJudged: checks.some(({ name }) => name === (each.name === "startup" ? each.name : check)),
      };
    }),
  );
  const judged =
    all.some(({ name }) => name === "switchingFrequency") &&
    gaps.every(({ isOfStep, isJudged }) => !isOfStep || isJudged);
  return {
    passed: judged && rows.every(({ fault }) => !fault),
    judged,
    rows,
    // That one run has no step says nothing, if another has.
    unjudged: gaps.flatMap(({ each, isJudged }) => (isJudged && !each.output ? [] : each)),
    assumptions: converter ? assumptionsOf(converter, pll) : [],
    ...(cases && { cases }),
  };
}
