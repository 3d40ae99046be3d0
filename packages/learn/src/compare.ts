import {
  createExpert,
  createSimulator,
  DivergenceError,
  type Episode,
  type Metrics,
  type Outcome,
  type Scenario,
  type Simulator,
} from "@fcsmpc/expert";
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

export function attempt(simulator: Simulator, scenario: Scenario): Attempt & Pick<Outcome, "confusion"> {
  try {
    return simulator.run(scenario, { trace: false });
  } catch (error) {
    if (error instanceof DivergenceError) return { divergedAt: error.time };
    throw error;
  }
}

export function compare(policy: Policy, episodes: readonly Episode[]): Comparison[] {
  const { converter } = policy;
  const expert = createExpert(converter, policy.origin.expert);
  const underExpert = createSimulator(converter, expert);
  const underPolicy = createSimulator(converter, policy, { teacher: expert });
  return episodes.map((episode) => {
    const { confusion, ...run } = attempt(underPolicy, episode);
    const agreement = confusion ? accuracyOf(confusion) : null;
    return { name: episode.name ?? "episode", expert: attempt(underExpert, episode), policy: run, agreement };
  });
}
