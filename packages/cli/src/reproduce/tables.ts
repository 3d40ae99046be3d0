import { figure, type Table, withUnit } from "@fcsmpc/bench/view";
import { fcTlbc, metricLabels } from "@fcsmpc/expert";
import type { Claim, Estimate, StudyRow } from "@fcsmpc/learn";
import { estimate, select } from "@fcsmpc/learn/internal";
import { PAPER } from "./paper.js";

export const LABELS: Record<string, string> = {
  ...Object.fromEntries(metricLabels(fcTlbc).map(({ key, label, unit }) => [key, withUnit(label, unit)])),
  costRatio: "cost ÷ the expert's",
  agreement: "agreement with the expert",
  validationAccuracy: "validation accuracy",
  testAccuracy: "test accuracy",
  learningRate: "learning rate picked",
};

export const estimateOf = (rows: readonly StudyRow[], key: string): Estimate | undefined =>
  estimate(rows.map(({ values }) => values[key]));

/** A mean with the half-width of its interval, or what became of the runs. */
export function cell(rows: readonly StudyRow[], key: string): string {
  const diverged = rows.filter(({ values }) => values.diverged).length;
  if (diverged > 0) return rows.length > 1 ? `${diverged}/${rows.length} diverged` : "diverged";
  const value = estimateOf(rows, key);
  if (!value) return "";
  return value.high > value.mean
    ? `${figure(value.mean)} ± ${figure(value.high - value.mean, 2)}`
    : figure(value.mean);
}

/** A line for each scenario and figure, and a column for each variant, with the paper's beside it where it has one. */
export function studyTable(
  title: string,
  rows: readonly StudyRow[],
  variants: readonly string[],
  keys: readonly string[],
  note?: string,
): Table {
  const scenarios = [...new Set(rows.map(({ scenario }) => scenario))];
  const lines = scenarios.flatMap((scenario) => keys.map((key) => ({ scenario, key })));
  const columns = variants.flatMap((variant) => [
    {
      head: variant,
      cells: lines.map(({ scenario, key }) => cell(select(rows, { variant, scenario }), key)),
    },
    {
      head: "the paper's",
      cells: lines
        .map(({ scenario, key }) => PAPER[rows[0].study]?.[variant]?.[scenario]?.[key] ?? "")
        .map((value) => (typeof value === "number" ? String(Number(value.toPrecision(5))) : value)),
    },
  ]);
  const filled = columns.filter(({ cells }) => cells.some(Boolean));
  const isAccuracy = (key: string): boolean => /Accuracy|learningRate/.test(key);
  return {
    title,
    note,
    head: ["scenario", "", ...filled.map(({ head }) => head)],
    rows: lines.flatMap(({ scenario, key }, i) =>
      isAccuracy(key) === (scenario === "training")
        ? [[scenario, LABELS[key], ...filled.map(({ cells }) => cells[i])]]
        : [],
    ),
  };
}

export function claimsTable(claims: readonly Claim[]): Table {
  const holdsIf = ([low, high]: Claim["holds"]): string =>
    low === null ? `≤ ${high}` : high === null ? `≥ ${low}` : `${low} to ${high}`;
  const shown = ({ mean, low, high }: Estimate): string =>
    `${figure(mean)} [${figure(low)}, ${figure(high)}]`;
  return {
    title: "The paper's claims",
    head: ["claim", "verdict", "ours [interval]", "holds if", "the paper's", "measure"],
    rows: claims.map(({ claim, converter, verdict, ours, holds, paper, measure }) => [
      converter.endsWith("as-printed") ? `${claim} (as printed)` : claim,
      verdict,
      ours ? shown(ours) : "a run diverged",
      holdsIf(holds),
      paper === undefined ? "" : figure(paper, 3),
      measure,
    ]),
    note:
      "A claim is confirmed if the whole interval lies where it holds, not confirmed if none of it does, and otherwise inconclusive. " +
      "Intervals are 95% confidence intervals over the seeds; that of the time spans the quartiles of the benchmark's rounds. " +
      "A run that diverges counts as 1000 times the expert's cost.",
  };
}
