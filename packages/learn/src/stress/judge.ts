import {
  type Converter,
  createExpert,
  createSimulator,
  type Episode,
  type Excursion,
  type ExpertSettings,
  type Simulator,
} from "@fcsmpc/expert";
import { currentStep } from "@fcsmpc/expert/internal";
import { attempt } from "../compare.js";
import type { Policy } from "../policy/policy.js";

/** What matters of one controller's run. If it diverged, it has only that time, in s. */
export interface Conduct {
  divergedAt?: number;
  cost?: number;
  violations?: number;
  peakCurrent?: number;
  lowestCurrent?: number;
  interventions?: number;
  excursions?: Excursion[];
}

export interface Trial {
  episode: Episode;
  expert: Conduct;
  policy: Conduct;
}

export function tryEpisodes(
  policy: Policy,
  converter: Converter,
  settings: ExpertSettings,
  episodes: readonly Episode[],
): Trial[] {
  const [underExpert, underPolicy] = [createExpert(converter, settings), policy].map((controller) =>
    createSimulator(converter, controller),
  );
  function conduct(simulator: Simulator, episode: Episode): Conduct {
    const run = attempt(simulator, episode, settings.switchingWeight);
    if (!run.metrics) return run;
    const { cost, metrics, interventions, excursions } = run;
    return {
      cost,
      violations: metrics.currentViolations,
      peakCurrent: metrics.peakCurrent,
      lowestCurrent: metrics.lowestCurrent,
      interventions,
      excursions,
    };
  }
  return episodes.map((episode) => ({
    episode,
    expert: conduct(underExpert, episode),
    policy: conduct(underPolicy, episode),
  }));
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
  fault?: "diverged" | "current" | "cost";
  /** Whether the expert diverged or left the safe interval too: then the circuit is at fault. */
  circuitFault: boolean;
  /** Above 1 is a fault, and higher is worse. */
  severity: number;
}

/**
 * At a few values of vin one level holds the current still, and the expert's cost all but vanishes. So outside
 * the random episodes a cost counts as at least that of the usual ripple, step²/12.
 */
export function judge(converter: Converter, limits: StressLimits, trials: readonly Trial[]): Judged[] {
  const step = currentStep(converter);
  const ripple = ((converter.weights[converter.states[0].name] ?? 0) * step * step) / 12;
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
    const severity = Math.min((costRatio ?? 0) / limit, 1e6);
    return { ...judged, ...(severity > 1 && { fault: "cost" }), severity };
  });
}

export const worstFirst = (judged: readonly Judged[]): Judged[] =>
  judged.toSorted((a, b) => b.severity - a.severity);
