import type { Episode } from "@fcsmpc/expert";
import { mean } from "@fcsmpc/expert/internal";
import { evaluateOn } from "../assess/evaluate.js";
import type { Attempt } from "../assess/runs.js";
import type { Policy } from "../policy/policy.js";

/** Figures by name. Null where a run diverged. */
export type Values = Record<string, number | null>;

/** Test episodes, in groups by the scenario's name. */
export type Tests = Record<string, Episode[]>;

export interface Scores {
  /** By scenario. */
  expert: Record<string, Values>;
  policy: Record<string, Values>;
}

/** Each metric's mean over the episodes; or, if any diverged, how many did and how soon. */
function averaged(attempts: readonly Attempt[]): Values {
  const failures = attempts.flatMap(({ divergedAt }) => divergedAt ?? []);
  if (failures.length > 0) return { diverged: failures.length, divergedAt: Math.min(...failures) };
  const all = attempts.flatMap(({ metrics }) => metrics ?? []);
  const means = Object.keys(all[0]).map((key) => [
    key,
    all.some((metrics) => metrics[key] === null) ? null : mean(all.map((metrics) => metrics[key] ?? 0)),
  ]);
  return { diverged: 0, ...Object.fromEntries(means) };
}

export async function score(policy: Policy, tests: Tests): Promise<Scores> {
  const scores: Scores = { expert: {}, policy: {} };
  for (const [name, episodes] of Object.entries(tests)) {
    const { comparisons } = await evaluateOn(policy, episodes, {});
    const [expert, own] = (["expert", "policy"] as const).map((who) =>
      averaged(comparisons.map((each) => each[who])),
    );
    scores.expert[name] = expert;
    scores.policy[name] = {
      ...own,
      costRatio: own.jMean && expert.jMean ? own.jMean / expert.jMean : null,
      agreement: own.diverged ? null : mean(comparisons.map(({ agreement }) => agreement ?? 0)),
    };
  }
  return scores;
}
