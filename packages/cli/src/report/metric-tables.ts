import { AGREEMENT, figure, STAGE_COST, type Table, withUnit } from "@fcsmpc/bench/view";
import { type AnyConverter, metricLabels } from "@fcsmpc/expert";
import type { Attempt, Comparison, Distillation, Summary } from "@fcsmpc/learn";

/** The metrics that a terminal has room for. */
export const isMainMetric = (key: string): boolean =>
  /^(jMean|thdPercent|fundamentalErrorPercent|mse.*|overshoot(?!Percent).*|currentViolations|peakCurrent|deviceFreq|effAvg)$/.test(
    key,
  );

/** A row a metric, a column a run. */
export function metricsTable(
  title: string,
  converter: AnyConverter,
  runs: [name: string, run: Pick<Attempt, "metrics" | "divergedAt" | "trip">][],
  shows = (_key: string) => true,
): Table {
  const rows = metricLabels(converter)
    .filter(({ key }) => shows(key))
    .map(({ key, label, unit }) => [
      withUnit(label, unit),
      ...runs.map(([, { metrics }]) => figure(metrics?.[key])),
    ]);
  for (const ending of ["diverged", "tripped"]) {
    const times = runs.map(([, { divergedAt, trip }]) =>
      (trip ? "tripped" : "diverged") === ending ? divergedAt : undefined,
    );
    if (times.some((time) => time !== undefined))
      rows.unshift([`${ending} at (s)`, ...times.map((time) => figure(time))]);
  }
  return { title, head: ["", ...runs.map(([name]) => name)], rows };
}

export function comparisonTable(
  converter: AnyConverter,
  comparisons: readonly Comparison[],
  shows?: (key: string) => boolean,
): Table {
  const runs = comparisons.flatMap(({ name, expert, policy }): [string, Attempt][] => [
    [`${name} expert`, expert],
    [`${name} policy`, policy],
  ]);
  const table = metricsTable("Expert against policy", converter, runs, shows);
  return {
    ...table,
    rows: [
      ...table.rows,
      ["agreement with the expert", ...comparisons.flatMap(({ agreement }) => ["", figure(agreement)])],
    ],
  };
}

export function summaryTable(summary: Summary): Table {
  const { expert, policy } = summary.currentViolations;
  return {
    title: `On ${summary.episodes} episodes of s2 and s3 that training did not use`,
    head: ["", "policy"],
    rows: [
      ...(summary.diverged > 0 ? [["episodes that diverged or tripped", figure(summary.diverged)]] : []),
      ["agreement with the expert", figure(summary.agreement)],
      ["mean stage cost ÷ the expert's", figure(summary.costRatio)],
      ["the same, in the worst episode", figure(summary.worstCostRatio)],
      ...(summary.extraOvershoot === null
        ? []
        : [["mean vo overshoot above the expert's (V)", figure(summary.extraOvershoot, 2)]]),
      [`current violations (the expert has ${expert})`, figure(policy)],
    ],
    note: `An episode is one closed-loop run. ${AGREEMENT} ${STAGE_COST}`,
  };
}

export function roundsTable(rounds: Distillation["rounds"]): Table {
  return {
    title: "DAgger rounds",
    head: [
      "round",
      "episodes",
      "lost",
      "states visited",
      "disagreements",
      "of those, added",
      "agreeing states added",
    ],
    rows: rounds.map((r) =>
      [r.round, r.episodes, r.lost, r.visited, r.disagreements, r.added, r.addedAgreeing].map(String),
    ),
    note: "An episode is lost once a state passes twice its rating.",
  };
}

export function refinementTable(refinement: NonNullable<Distillation["refinement"]>): Table {
  return {
    title: "Refinement in closed loop, on held-out episodes",
    head: ["method", "loss before", "loss after", "standard error", "result"],
    rows: refinement.map(({ method, before, after, error, kept }) => [
      method,
      ...[before, after, error].map((loss) => loss.toFixed(4)),
      kept ? "kept" : "dropped",
    ]),
    note: "A loss of 0 is as good as the expert, and −0.01 costs 1% less. Bad episodes count for more. A result is kept if it gains over two standard errors, and fails no more of the spec.",
  };
}
