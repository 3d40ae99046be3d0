// A policy against its expert in the same episodes, and whose fault each failure is.
import type {
  AnyConverter,
  Check,
  Episode,
  Excursion,
  ExpertSettings,
  Findings,
  Trip,
  Unjudged,
} from "@fcsmpc/expert";
import {
  currentExcess,
  decisiveChecks,
  fewUnjudged,
  modelOf,
  severityOf,
  weightsOf,
} from "@fcsmpc/expert/internal";
import type { Tick } from "../jobs/monitor.js";
import type { Parallel } from "../jobs/pool.js";
import { type Attempt, type EpisodeRuns, findingsOf, runEpisodes } from "./runs.js";
import {
  CURRENT_ALLOWANCE,
  holdsCurrent,
  ownExcess,
  type StressLimits,
  withoutInrush,
} from "./tolerances.js";

/** A policy, the expert that it is held against, and how much more it may cost. */
export interface Contest {
  converter: AnyConverter;
  /** The text of its file. Without it the expert stands alone: it takes the policy's part too, and every fault is its own. */
  policy?: string;
  expert: ExpertSettings;
  limits: StressLimits;
}

/** What a stress test keeps of a run. If it diverged, it has only that time, in s. */
export interface RunSummary {
  divergedAt?: number;
  /** If it was the protection that ended it. */
  trip?: Trip;
  cost?: number;
  violations?: number;
  peakCurrent?: number;
  lowestCurrent?: number;
  interventions?: number;
  excursions?: Excursion[];
  /** The checks of the spec that it failed, and those in which it went furthest of the runs made with it. */
  checks?: Check[];
  /** What those runs left unjudged, which the first of them holds. */
  unjudged?: Unjudged[];
}

interface Pair {
  episode: Episode;
  expert: RunSummary;
  policy: RunSummary;
}

export interface Judged extends Pair {
  /** Null if either diverged. */
  costRatio: number | null;
  /** What the policy did wrong and the expert did not. */
  fault?: "diverged" | "current" | "spec" | "cost";
  /** Set if its cost exceeded the limit, but not that of its replays. */
  lucky?: true;
  /** Whether the expert diverged or left the safe interval too: then the circuit is at fault. */
  circuitFault: boolean;
  /** Above 1 fails the test, and higher is worse. */
  severity: number;
}

/** Only an inrush that the expert cannot hold either is excused. */
function bindingChecks(converter: AnyConverter, pair: Pair, who: "expert" | "policy"): Check[] {
  const { checks = [] } = pair[who];
  const isHeld = pair.expert.violations === 0 && holdsCurrent(pair.expert.checks);
  return isHeld ? checks : withoutInrush(converter, pair.episode, checks);
}

export const findingsUnder = (
  converter: AnyConverter,
  pairs: readonly Pair[],
  who: "expert" | "policy",
): Findings => ({
  checks: pairs.flatMap((pair) => bindingChecks(converter, pair, who)),
  unjudged: fewUnjudged(pairs.flatMap((pair) => pair[who].unjudged ?? [])),
});

function summaryOf(run: Attempt, episode: Episode): RunSummary {
  const { checks, unjudged } = findingsOf(run, episode.name);
  if (!run.metrics) return { ...run, checks };
  const { cost, interventions, excursions } = run;
  const { currentViolations: violations, peakCurrent, lowestCurrent } = run.metrics;
  return { cost, violations, peakCurrent, lowestCurrent, interventions, excursions, checks, unjudged };
}

function pairsOf(converter: AnyConverter, batch: EpisodeRuns[]): Pair[] {
  const pairs = batch.map(({ episode, runs: [expert, policy = expert] }) => ({
    episode,
    expert: summaryOf(expert, episode),
    policy: summaryOf(policy, episode),
  }));
  for (const who of ["expert", "policy"] as const) {
    const { checks, unjudged } = findingsUnder(converter, pairs, who);
    const decisive = decisiveChecks(checks);
    for (const [i, { [who]: run }] of pairs.entries()) {
      run.checks = run.checks?.filter((check) => !check.passed || decisive.has(check));
      run.unjudged = i === 0 ? unjudged : undefined;
    }
  }
  return pairs;
}

/** The stage cost of a current that is spread evenly over the step between two levels. */
export function rippleCost(converter: AnyConverter): number {
  const model = modelOf(converter);
  const weight = weightsOf(model, converter.weights).reduce(
    (sum, each, i) => sum + each * Math.abs(model.legs[0].current[i]),
    0,
  );
  return (weight * model.currentStep * model.currentStep) / 12;
}

/**
 * A cost ÷ the expert's, and its limit. At a few values of vin one level holds the current still, and the expert's cost
 * all but vanishes. So outside the random episodes a cost counts as at least that of the usual ripple.
 */
export function judgeCost(
  { converter, limits }: Contest,
  episode: Episode,
  cost?: number,
  ofExpert?: number,
): { costRatio: number | null; limit: number } {
  const [limit, floor] =
    episode.name === "random" ? [limits.costRatio, 0] : [limits.hardCostRatio, rippleCost(converter)];
  const isKnown = cost !== undefined && ofExpert;
  return { costRatio: isKnown ? Math.max(cost, floor) / Math.max(ofExpert, floor) : null, limit };
}

function judgeAlone(converter: AnyConverter, pair: Pair): Judged {
  const checks = bindingChecks(converter, pair, "expert");
  const failed = checks.filter(({ passed }) => !passed);
  const fault =
    pair.expert.cost === undefined
      ? "diverged"
      : failed.some(({ name }) => name === "current")
        ? "current"
        : failed.length > 0 && "spec";
  const severity = fault === "diverged" ? 1e12 : Math.min(Math.max(0, ...checks.map(severityOf)), 1e6);
  return { ...pair, costRatio: null, circuitFault: false, ...(fault && { fault }), severity };
}

export function judge(contest: Contest, { episode, expert, policy }: Pair): Judged {
  const { converter } = contest;
  if (!contest.policy) return judgeAlone(converter, { episode, expert, policy });
  const { costRatio, limit } = judgeCost(contest, episode, policy.cost, expert.cost);
  const judged = { episode, expert, policy, costRatio, circuitFault: expert.violations !== 0 };
  if (policy.cost === undefined && expert.cost !== undefined)
    return { ...judged, fault: "diverged", severity: 1e12 };
  const excessOf = ({
    violations = 1,
    peakCurrent = Infinity,
    lowestCurrent = -Infinity,
  }: RunSummary): number =>
    currentExcess(converter.limits.current, { violations, lowestCurrent, highestCurrent: peakCurrent });
  const allowance = CURRENT_ALLOWANCE.stress * modelOf(converter).currentStep;
  if (policy.violations && ownExcess(excessOf(policy), excessOf(expert), allowance) > 0)
    return { ...judged, fault: "current", severity: 1e6 + policy.violations };
  const [ofExpert, ofPolicy] = [expert, policy].map(({ checks = [] }) =>
    checks.filter(({ passed, name }) => !passed && name !== "current"),
  );
  const isOwn = ofPolicy.some(
    ({ name, signal }) => !ofExpert.some((other) => other.name === name && other.signal === signal),
  );
  const ofCost = (costRatio ?? 0) / limit;
  const severity = Math.min(Math.max(ofCost, ...[...ofExpert, ...ofPolicy].map(severityOf)), 1e6);
  return { ...judged, ...(isOwn ? { fault: "spec" } : ofCost > 1 && { fault: "cost" }), severity };
}

export function runContest(
  contest: Contest,
  batches: readonly Episode[][],
  options: Parallel,
  tick?: Tick,
): Promise<Judged[]> {
  const { converter, expert, policy } = contest;
  const loops = [expert, ...(policy ? [policy] : [])].map((controller) => ({ converter, controller }));
  return runEpisodes(
    loops,
    batches,
    (batch) => pairsOf(converter, batch).map((pair) => judge(contest, pair)),
    options,
    tick,
  );
}

export const worstFirst = (judged: readonly Judged[]): Judged[] =>
  judged.toSorted((a, b) => b.severity - a.severity);
