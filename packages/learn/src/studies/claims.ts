import { mean, validate } from "@fcsmpc/expert/internal";
import * as z from "zod/mini";
import { type Estimate, estimate, estimateRatio } from "../assess/statistics.js";
import { TARGET_SAMPLES } from "./designs.js";
import type { StudyRow } from "./reproduce.js";

export type Verdict = "confirmed" | "not confirmed" | "inconclusive";

export interface Claim {
  claim: string;
  converter: string;
  /** What is measured. */
  measure: string;
  /** The paper's own value of it, where its tables give one. */
  paper?: number;
  ours?: Estimate;
  /** The claim holds if the measure lies between these. Null is no bound. */
  holds: [low: number | null, high: number | null];
  verdict: Verdict;
}

/** The one rule: confirmed if the whole interval lies where the claim holds, not confirmed if none of it does. */
export function verdictOf(ours: Estimate | undefined, [low, high]: Claim["holds"]): Verdict {
  if (!ours) return "inconclusive";
  if (ours.low >= (low ?? -Infinity) && ours.high <= (high ?? Infinity)) return "confirmed";
  return ours.high < (low ?? -Infinity) || ours.low > (high ?? Infinity) ? "not confirmed" : "inconclusive";
}

/** A difference in cost counts from 2% on: the margin within which a policy controls as well as its expert. */
const MARGIN = 0.02;
/** A run that diverges counts as this many times the expert's cost, and no run as more. */
const WORST_COST = 1000;

export const select = (rows: readonly StudyRow[], where: Partial<Omit<StudyRow, "values">>): StudyRow[] =>
  rows.filter((row) => Object.entries(where).every(([key, value]) => row[key as keyof StudyRow] === value));

/** For each seed, a figure's mean over some scenarios. */
function bySeed(
  rows: readonly StudyRow[],
  scenarios: readonly string[],
  figure: (values: StudyRow["values"]) => number,
): number[] {
  const seeds = [...new Set(rows.map(({ seed }) => seed))];
  return seeds.map((seed) =>
    mean(
      rows
        .filter((row) => row.seed === seed && scenarios.includes(row.scenario))
        .map(({ values }) => figure(values)),
    ),
  );
}

type Finding = Omit<Claim, "verdict" | "converter">;

const costs = (rows: readonly StudyRow[], scenarios: readonly string[]): number[] =>
  bySeed(rows, scenarios, ({ costRatio }) => Math.min(costRatio ?? WORST_COST, WORST_COST));
const accuracy = (rows: readonly StudyRow[]): number[] =>
  bySeed(rows, ["training"], ({ testAccuracy }) => testAccuracy ?? Number.NaN);
const paired = (first: number[], second: number[]): Estimate | undefined =>
  estimateRatio(first.map((value, i) => value / second[i]));

function basicFindings(rows: readonly StudyRow[]): Finding[] {
  const policy = select(rows, { variant: "paper recipe" });
  const overshoots = (of: readonly StudyRow[]): number[] =>
    bySeed(of, ["s1", "s2"], ({ overshootVo }) => overshootVo ?? Number.NaN);
  const [expertOvershoot] = overshoots(select(rows, { variant: "MPC" }));
  return [
    {
      claim: "about 0.92 accuracy",
      measure: "test accuracy",
      paper: 0.9196,
      ours: estimate(accuracy(policy)),
      holds: [0.9, 0.94],
    },
    {
      claim: "lower cost than the expert",
      measure: "cost, policy ÷ expert, on s1 and s2",
      paper: (0.1079 / 0.2182 + 0.0832 / 0.1818) / 2,
      ours: estimateRatio(costs(policy, ["s1", "s2"])),
      holds: [null, 1 - MARGIN],
    },
    {
      claim: "larger overshoot",
      measure: "vo overshoot above the expert's on s1 and s2 (V)",
      paper: (33.39 - 8.93 + 25.49 - 0.69) / 2,
      ours: estimate(overshoots(policy).map((value) => value - expertOvershoot)),
      holds: [1, null],
    },
  ];
}

function ablationFindings(rows: readonly StudyRow[]): Finding[] {
  const against = (claim: string, variant: string, scenarios: string[], least: number): Finding => ({
    claim,
    measure: `cost, ${variant} ÷ FULL, on ${scenarios.join(" and ")}`,
    ours: paired(
      costs(select(rows, { variant }), scenarios),
      costs(select(rows, { variant: "FULL" }), scenarios),
    ),
    holds: [least, null],
  });
  return [
    against("expert labels are essential", "NO_EXPERT", ["s2", "s3"], 10),
    against("randomization gives the robustness", "NO_DR", ["s3"], 1 + MARGIN),
    against("DAgger helps", "NO_DAGGER", ["s2", "s3"], 1 + MARGIN),
  ];
}

function sensitivityFindings(rows: readonly StudyRow[]): Finding[] {
  const at = (variant: string, x: number): number[] => costs(select(rows, { variant, x }), ["s2", "s3"]);
  const better = (first: number, second: number): number[] =>
    at("randomization", first).map((cost, i) => Math.min(cost, at("randomization", second)[i]));
  return [
    {
      claim: "a few thousand DAgger samples suffice",
      measure: "cost, budget 4000 ÷ 12000, on s2 and s3",
      ours: paired(at("DAgger budget", 4000), at("DAgger budget", 12_000)),
      holds: [null, 1 + MARGIN],
    },
    {
      claim: "intermediate randomization is best",
      measure: "cost, the better of 30% and 50% ÷ the better of 10% and 100%, on s2 and s3",
      ours: paired(better(30, 50), better(10, 100)),
      holds: [null, 1 - MARGIN],
    },
  ];
}

function transferFindings(rows: readonly StudyRow[]): Finding[] {
  const [scratch, transfer] = ["Scratch", "Transfer"].map((variant) =>
    accuracy(select(rows, { variant, x: TARGET_SAMPLES })),
  );
  const ours = estimate(transfer.map((value, i) => value - scratch[i]));
  return [
    {
      claim: "transfer beats scratch",
      measure: `test accuracy, Transfer − Scratch, on ${TARGET_SAMPLES} samples`,
      paper: 0.94 - 0.815,
      ours,
      holds: [0.01, null],
    },
  ];
}

const FINDINGS = {
  basic: basicFindings,
  ablation: ablationFindings,
  sensitivity: sensitivityFindings,
  transfer: transferFindings,
};

const argumentsSchema = z.object({
  rows: z.array(z.object({ study: z.enum(Object.keys(FINDINGS)), values: z.object({}) })),
  speedUp: z.nullish(z.object({ low: z.number(), high: z.number() })),
});

/**
 * A verdict on each of the paper's claims that these rows bear on. `speedUp` is how many times as fast as
 * the beam expert the paper's network decides, which is for a benchmark to measure.
 */
export function judgeClaims(rows: readonly StudyRow[], speedUp?: Estimate): Claim[] {
  validate(argumentsSchema, { rows, speedUp }, "judgeClaims");
  const speed = {
    claim: "18× faster",
    converter: "fc-tlbc",
    measure: "decision time, beam expert ÷ 128-unit policy, both tuned",
    paper: 342.26 / 18.3,
  };
  const claims: Omit<Claim, "verdict">[] = speedUp ? [{ ...speed, ours: speedUp, holds: [18, null] }] : [];
  // Each study has the expert's rows for each converter that it tests.
  const tested = new Map(
    select(rows, { variant: "MPC" }).map(({ study, converter }) => [
      `${study} ${converter}`,
      { study, converter },
    ]),
  );
  for (const where of tested.values()) {
    claims.push(
      ...FINDINGS[where.study](select(rows, where)).map((finding) => ({
        ...finding,
        converter: where.converter,
      })),
    );
  }
  return claims.map((claim) => ({ ...claim, verdict: verdictOf(claim.ours, claim.holds) }));
}
