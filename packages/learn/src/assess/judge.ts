import {
  type AnyConverter,
  type Check,
  createExpert,
  createSimulator,
  type Episode,
  type Excursion,
  type ExpertSettings,
} from "@fcsmpc/expert";
import type { AnySimulator } from "@fcsmpc/expert/internal";
import { modelOf, severityOf, weightsOf, worstChecks } from "@fcsmpc/expert/internal";
import type { Job } from "../jobs/pool.js";
import { parsePolicy } from "../policy/file.js";
import type { Policy } from "../policy/policy.js";
import { attempt, checksOf, durationOf } from "./compare.js";

/** What matters of one controller's run. If it diverged, it has only that time, in s. */
export interface Conduct {
  divergedAt?: number;
  cost?: number;
  violations?: number;
  peakCurrent?: number;
  lowestCurrent?: number;
  interventions?: number;
  excursions?: Excursion[];
  /** The checks of the spec that it failed, and those in which it came nearest of the runs made with it. */
  checks?: Check[];
}

export interface Trial {
  episode: Episode;
  expert: Conduct;
  policy: Conduct;
}

/** An inrush that the expert cannot hold either is no matter of the spec. */
export function bindingChecks(trial: Trial, who: "expert" | "policy"): Check[] {
  const isInrush = trial.episode.start === "cold" && trial.expert.violations !== 0;
  return (trial[who].checks ?? []).filter(({ name }) => !(isInrush && name === "current"));
}

export function tryEpisodes(
  policy: Policy,
  converter: AnyConverter,
  settings: ExpertSettings,
  episodes: readonly Episode[],
): Trial[] {
  const [underExpert, underPolicy] = [createExpert(converter, settings), policy].map((controller) =>
    createSimulator(converter, controller),
  );
  function conduct(simulator: AnySimulator, episode: Episode): Conduct {
    const run = attempt(simulator, episode, settings.switchingWeight);
    const checks = checksOf(run, episode.name);
    if (!run.metrics) return { ...run, checks };
    const { cost, metrics, interventions, excursions } = run;
    return {
      cost,
      violations: metrics.currentViolations,
      peakCurrent: metrics.peakCurrent,
      lowestCurrent: metrics.lowestCurrent,
      interventions,
      excursions,
      checks,
    };
  }
  const trials = episodes.map((episode) => ({
    episode,
    expert: conduct(underExpert, episode),
    policy: conduct(underPolicy, episode),
  }));
  for (const who of ["expert", "policy"] as const) {
    const nearest = worstChecks(trials.flatMap((trial) => bindingChecks(trial, who)));
    for (const { [who]: run } of trials)
      run.checks = run.checks?.filter((check) => !check.passed || nearest.includes(check));
  }
  return trials;
}

export interface StressLimits {
  /** The policy's cost ÷ the expert's, in any random episode. Default 1.15. */
  costRatio: number;
  /** The same in corners, steps, the map and the search, where one transient or one switching pattern decides. Default 2. */
  hardCostRatio: number;
}

export const DEFAULT_LIMITS: StressLimits = { costRatio: 1.15, hardCostRatio: 2 };

export interface Judged extends Trial {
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
 * At a few values of vin one level holds the current still, and the expert's cost all but vanishes. So outside
 * the random episodes a cost counts as at least that of the usual ripple.
 */
export function judge(converter: AnyConverter, limits: StressLimits, trials: readonly Trial[]): Judged[] {
  const [step, ripple] = [modelOf(converter).currentStep, rippleCost(converter)];
  const [low, high] = converter.limits.current;
  /** How far the current left its safe interval, in A. */
  const excessOf = ({ peakCurrent = Infinity, lowestCurrent = -Infinity }: Conduct): number =>
    Math.max(0, peakCurrent - high, low - lowestCurrent);
  return trials.map((trial) => {
    const { episode, expert, policy } = trial;
    const [limit, floor] = episode.name === "random" ? [limits.costRatio, 0] : [limits.hardCostRatio, ripple];
    const costRatio =
      policy.cost === undefined || !expert.cost
        ? null
        : Math.max(policy.cost, floor) / Math.max(expert.cost, floor);
    const circuitFault = expert.violations !== 0;
    const judged = { ...trial, costRatio, circuitFault };
    if (policy.cost === undefined && expert.cost !== undefined)
      return { ...judged, fault: "diverged", severity: 1e12 };
    // An expert that grazes the limit is no excuse for going further than one period's step beyond it.
    if (policy.violations && (!circuitFault || excessOf(policy) > excessOf(expert) + step))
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
  });
}

export const worstFirst = (judged: readonly Judged[]): Judged[] =>
  judged.toSorted((a, b) => b.severity - a.severity);

/** A policy and its expert, as plain data. */
export interface Contest {
  /** The text of its file. */
  policy: string;
  converter: AnyConverter;
  expert: ExpertSettings;
}

export const stressJob: Job<Contest & { episodes: Episode[] }, Trial[]> = {
  kind: "stress",
  perform: ({ policy, converter, expert, episodes }) =>
    tryEpisodes(parsePolicy(policy), converter, expert, episodes),
  work: ({ episodes }) => durationOf(episodes),
};
