import {
  createExpert,
  createSimulator,
  DivergenceError,
  type Metrics,
  type Outcome,
  type Scenario,
  type Simulator,
  scenarios,
} from "@fcsmpc/expert";
import { Monitor, type Watch } from "./monitor.js";
import type { Policy } from "./policy/policy.js";
import { accuracyOf } from "./training/student.js";

/** A run's metrics, or the time in s at which it diverged. */
export type Attempt =
  { metrics: Metrics; divergedAt?: undefined } | { metrics?: undefined; divergedAt: number };

/** Expert and policy, each in its own closed loop, on one episode. */
export interface Comparison {
  name: string;
  expert: Attempt;
  policy: Attempt;
  /** The share of the policy's states in which the expert picks the same mode. Null if the policy diverged. */
  agreement: number | null;
}

/** Means over the episodes. They are null if any run diverged, as a mean of the rest would flatter. */
export interface Summary {
  episodes: number;
  diverged: number;
  agreement: number | null;
  /** The policy's mean stage cost ÷ the expert's: over all episodes, and in the worst one. */
  costRatio: number | null;
  worstCostRatio: number | null;
  /** How far the policy's overshoot of vo lies above the expert's, in V. */
  extraOvershoot: number | null;
  currentViolations: { expert: number; policy: number };
}

export interface EvaluateOptions extends Watch {
  /** By default ten episodes of s2 and ten of s3, which no training draws from. */
  scenarios?: readonly Scenario[];
}

const unseenScenarios = (): Scenario[] =>
  Array.from({ length: 20 }, (_, i) => scenarios[i < 10 ? "s2" : "s3"]({ seed: 101 + i }));

export function attempt(simulator: Simulator, scenario: Scenario): Attempt & Pick<Outcome, "confusion"> {
  try {
    return simulator.run(scenario, { trace: false });
  } catch (error) {
    if (error instanceof DivergenceError) return { divergedAt: error.time };
    throw error;
  }
}

export function summarize(comparisons: readonly Comparison[]): Summary {
  const whole = comparisons.flatMap(({ expert, policy, agreement }) =>
    expert.metrics && policy.metrics
      ? [{ expert: expert.metrics, policy: policy.metrics, agreement: agreement ?? 0 }]
      : [],
  );
  const sum = (figure: (runs: (typeof whole)[number]) => number): number =>
    whole.reduce((total, runs) => total + figure(runs), 0);
  const known = (value: number): number | null =>
    whole.length === comparisons.length && Number.isFinite(value) ? value : null;
  return {
    episodes: comparisons.length,
    diverged: comparisons.length - whole.length,
    agreement: known(sum(({ agreement }) => agreement) / whole.length),
    costRatio: known(sum(({ policy }) => policy.jMean) / sum(({ expert }) => expert.jMean)),
    worstCostRatio: known(
      whole.reduce((worst, { policy, expert }) => Math.max(worst, policy.jMean / expert.jMean), -Infinity),
    ),
    extraOvershoot: known(
      sum(({ policy, expert }) => policy.overshootVo - expert.overshootVo) / whole.length,
    ),
    currentViolations: {
      expert: sum(({ expert }) => expert.currentViolations),
      policy: sum(({ policy }) => policy.currentViolations),
    },
  };
}

/** Compares a policy in closed loop with the expert that taught it. */
export async function evaluate(
  policy: Policy,
  options: EvaluateOptions = {},
): Promise<{ summary: Summary; comparisons: Comparison[] }> {
  const { converter } = policy;
  const { scenarios: cases = unseenScenarios() } = options;
  const expert = createExpert(converter, policy.origin.expert);
  const underExpert = createSimulator(converter, expert);
  const underPolicy = createSimulator(converter, policy, { teacher: expert });
  const tick = new Monitor(options, 1).stage("evaluation", 1);
  const comparisons: Comparison[] = [];
  for (const scenario of cases) {
    const episode = typeof scenario === "function" ? scenario(converter) : scenario;
    const { confusion, ...run } = attempt(underPolicy, episode);
    comparisons.push({
      name: episode.name ?? `episode ${comparisons.length + 1}`,
      expert: attempt(underExpert, episode),
      policy: run,
      agreement: confusion ? accuracyOf(confusion) : null,
    });
    await tick(comparisons.length / cases.length);
  }
  return { summary: summarize(comparisons), comparisons };
}
