import {
  type Check,
  createExpert,
  createSimulator,
  DivergenceError,
  type Episode,
  type Outcome,
} from "@fcsmpc/expert";
import type { AnyScenario, AnySimulator } from "@fcsmpc/expert/internal";
import { divergenceCheck } from "@fcsmpc/expert/internal";
import type { Policy } from "../policy/policy.js";
import { accuracyOf } from "./statistics.js";

/** A run's outcome, or the time in s at which it diverged. Its `cost` is the mean stage cost with any switching penalty. */
export type Attempt =
  | (Outcome & { cost: number; divergedAt?: undefined })
  | { metrics?: undefined; cost?: undefined; confusion?: undefined; divergedAt: number };

/** Expert and policy, each in its own closed loop, on one episode. */
export interface Comparison {
  name: string;
  expert: Attempt;
  policy: Attempt;
  /** The share of the policy's states in which the expert picks the same mode. Null if the policy diverged. */
  agreement: number | null;
}

export function attempt(simulator: AnySimulator, scenario: AnyScenario, switchingWeight = 0): Attempt {
  try {
    const outcome = simulator.run(scenario, { trace: false });
    const { jMean, jSum, gateChanges } = outcome.metrics;
    return {
      ...outcome,
      cost: switchingWeight > 0 ? jMean * (1 + (switchingWeight * gateChanges) / jSum) : jMean,
    };
  } catch (error) {
    if (error instanceof DivergenceError) return { divergedAt: error.time };
    throw error;
  }
}

export const checksOf = (run: Attempt, scenario?: string): Check[] =>
  run.metrics ? run.checks : [divergenceCheck(run.divergedAt, scenario)];

/** `ofExpert` are the expert's runs of these episodes, if they are made already. */
export function compare(
  policy: Policy,
  episodes: readonly Episode[],
  ofExpert: readonly Attempt[] = [],
): Comparison[] {
  const { converter } = policy;
  const expert = createExpert(converter, policy.origin.expert);
  const underExpert = createSimulator(converter, expert);
  const underPolicy = createSimulator(converter, policy, { teacher: expert });
  return episodes.map((episode, i) => {
    const run = attempt(underPolicy, episode, expert.settings.switchingWeight);
    const agreement = run.confusion ? accuracyOf(run.confusion) : null;
    return {
      name: episode.name ?? "episode",
      expert: ofExpert[i] ?? attempt(underExpert, episode, expert.settings.switchingWeight),
      policy: run,
      agreement,
    };
  });
}

/** In s. */
export const durationOf = (episodes: readonly Episode[]): number =>
  episodes.reduce((sum, { duration }) => sum + duration, 0);
