import { figure, STAGE_COST, shownUnit, type Table } from "@fcsmpc/bench/view";
import { policyAdvice, sum } from "@fcsmpc/expert/internal";
import type { AnyPolicy, Stress } from "@fcsmpc/learn";
import { REPLAYS, situationOf } from "@fcsmpc/learn/internal";
import { INK, toSvg } from "./svg.js";

const FAULTS = { diverged: "diverged", current: "current limit", spec: "spec", cost: "cost" };

const cases = (n: number): string => `${n} ${n === 1 ? "case" : "cases"}`;

/** Why the test fails, apart from the spec. */
export function objectionsOf({ groups, failureRate, verdict }: Stress, tested: AnyPolicy): string[] {
  const blamed = (failure: "current" | "cost"): string =>
    `The fault is the policy's. ${policyAdvice(failure, situationOf(tested).policy)}.`;
  const count = (fault: keyof typeof FAULTS): number => sum(groups.map(({ faults }) => faults[fault]));
  const isCurrentTold = verdict.rows.some(({ policy, fault }) => fault && policy?.name === "current");
  return [
    failureRate.episodes === 0 &&
      "No random episode could be judged: in each, the expert too diverged, tripped or broke the current limit.",
    count("current") > 0 &&
      !isCurrentTold &&
      `In ${cases(count("current"))} the policy breaks the current limit by more than the expert. ${blamed("current")}`,
    count("cost") > 0 && `In ${cases(count("cost"))} the policy's cost passes its limit. ${blamed("cost")}`,
  ].filter((text) => text !== false);
}

export function describeLimits({
  alone,
  limits,
  groups,
  failureRate: { failures, episodes, bound },
}: Stress): string {
  const rate = `${failures} of ${episodes} random episodes failed: with 95% confidence, the failure rate is below ${figure(100 * bound, 3)}%.`;
  if (alone) return `A search is held to the spec alone, and its cost is not judged. ${rate}`;
  const lucky = sum(groups.map((group) => group.lucky));
  const excused = (groups.find(({ name }) => name === "random")?.cases ?? 0) - episodes;
  return (
    `The limits beyond the spec: no divergence, no trip and no current violation that the expert avoids; a cost of at most ${limits.costRatio}× the expert's ` +
    `in each random episode, and ${limits.hardCostRatio}× in each other case. ${rate}` +
    (excused > 0 ? ` That leaves out ${excused} more, in which the expert too lost the current limit.` : "") +
    (lucky > 0 ? ` ${cases(lucky)} went over the limit on cost by bad luck alone, as the replays show.` : "")
  );
}

const aloneTable = (groups: Stress["groups"]): Table => ({
  title: "Cases",
  head: ["kind", "cases", "diverged", "current", "spec", "off model"],
  rows: groups.map(({ name, cases, faults, outsideModel }) => [
    name,
    ...[cases, faults.diverged, faults.current, faults.spec, outsideModel].map(String),
  ]),
  note: 'A trip counts as "diverged". "off model" counts the cases that leave the range in which the model holds.',
});

export function groupsTable({ groups, alone }: Stress): Table {
  if (alone) return aloneTable(groups);
  const guarded = groups.some((group) => group.guarded > 0);
  return {
    title: "Cases",
    head: [
      "kind",
      "cases",
      "diverged",
      "current",
      "spec",
      "cost",
      "luck",
      "worst cost",
      "circuit",
      "off training",
      "off model",
      ...(guarded ? ["guarded"] : []),
    ],
    rows: groups.map((group) => [
      group.name,
      ...[
        group.cases,
        group.faults.diverged,
        group.faults.current,
        group.faults.spec,
        group.faults.cost,
        group.lucky,
      ].map(String),
      figure(group.worstCostRatio),
      ...[
        group.circuitFaults,
        group.outsideTraining,
        group.outsideModel,
        ...(guarded ? [group.guarded] : []),
      ].map(String),
    ]),
    note:
      '"diverged", "current", "spec" and "cost" count the policy\'s own faults, with its trips among the first. "luck" counts the high costs that replays cleared, and "circuit" the cases in which the expert too diverges, trips or violates the limit. ' +
      '"off" counts the cases that leave the range of the training data, or the range in which the model holds. ' +
      `"worst cost" is the policy's mean stage cost ÷ the expert's. ${STAGE_COST}`,
  };
}

export function worstTable(worst: Stress["worst"], files: readonly string[], alone = false): Table {
  const shown = (row: string[]): string[] => (alone ? [row[0], row[1], row[3]] : row);
  return {
    title: "The worst cases",
    head: shown(["scenario file", "fault", "cost ÷ expert's", "peak current (A)", "the expert's (A)"]),
    rows: worst.map(({ fault, lucky, costRatio, policy, expert }, i) =>
      shown([
        files[i],
        fault === "diverged"
          ? `${policy.trip ? `${policy.trip.fault} trip` : "diverged"} at ${figure(policy.divergedAt)} s`
          : fault
            ? FAULTS[fault]
            : lucky
              ? "luck"
              : "none",
        figure(costRatio),
        figure(policy.peakCurrent),
        figure(expert.peakCurrent),
      ]),
    ),
    note: "Up to two of each kind, in the order of how near each comes to its own limit.",
  };
}

/** None if no case was replayed. */
export function replayTables({ replayed, groups }: Stress): Table[] {
  if (replayed.length === 0) return [];
  const both = ({ costRatio, pooledRatio }: Record<"costRatio" | "pooledRatio", number | null>): string =>
    `${figure(costRatio, 3)} → ${figure(pooledRatio, 3)}`;
  const left = sum(groups.map(({ faults, lucky }) => faults.cost + lucky)) - replayed.length;
  return [
    {
      title: "Luck or fault",
      head: ["kind", "found to be", "policy", ...replayed[0].controls.map(({ horizon }) => `N = ${horizon}`)],
      rows: replayed.map((each) => [
        each.episode.name ?? "",
        each.lucky ? "luck" : "fault",
        ...[each, ...each.controls].map(both),
      ]),
      note:
        `The cost ÷ the expert's: in the case itself → over ${REPLAYS} replays with tiny nudges. It is luck if the replays keep the same limit, and have no other fault. The experts of other horizons are controls, and decide nothing.` +
        (left > 0
          ? ` The test had failed by then, so the rest count as faults with no replay: ${cases(left)}.`
          : ""),
    },
  ];
}

export function heatMap({ map, mapAxes, limits }: Stress): Promise<string> {
  const [across, down] = mapAxes.map(({ name, unit }) => ({
    field: name,
    title: `${name === "R" || name === "P" ? "load" : name} (${shownUnit(unit).unit})`,
  }));
  const values = map.map(({ costRatio, fault, ...point }) => ({
    ...Object.fromEntries(
      mapAxes.map(({ name, unit }) => [
        name,
        Number((Number(point[name as keyof typeof point]) / shownUnit(unit).size).toPrecision(3)),
      ]),
    ),
    ratio: costRatio ?? limits.hardCostRatio,
    label: fault && fault !== "cost" ? "×" : figure(costRatio, 3),
    isDark: Math.abs((costRatio ?? Infinity) - 1) > 0.55 * (limits.hardCostRatio - 1),
  }));
  const domain = [2 - limits.hardCostRatio, 1, limits.hardCostRatio];
  return toSvg(`The policy's cost against ${across.title} and ${down.title}`, {
    width: { step: 42 },
    height: { step: 28 },
    data: { values },
    encoding: {
      x: { field: across.field, type: "ordinal", axis: { title: across.title, labelAngle: 0 } },
      y: { field: down.field, type: "ordinal", sort: "descending", axis: { title: down.title } },
    },
    layer: [
      {
        mark: "rect",
        encoding: {
          color: {
            field: "ratio",
            type: "quantitative",
            scale: { domain, range: ["#0072B2", "#f4f4f4", "#D55E00"], interpolate: "lab", clamp: true },
            legend: { title: "cost ÷ the expert's", titleColor: INK },
          },
        },
      },
      {
        mark: { type: "text", fontSize: 10 },
        encoding: {
          text: { field: "label" },
          color: { condition: { test: "datum.isDark", value: "#fff" }, value: "#222" },
        },
      },
    ],
  });
}
