import { type AnyConverter, type Converter, type Episode, type Scenario, scenarios } from "@fcsmpc/expert";
import { episodeOf, validate } from "@fcsmpc/expert/internal";
import * as z from "zod/mini";
import { onlyStage } from "../jobs/monitor.js";
import { parallelKeys } from "../jobs/options.js";
import { inBatches, type Parallel } from "../jobs/pool.js";
import { serializePolicy } from "../policy/file.js";
import { type Policy, requirePolicy } from "../policy/policy.js";
import { type Attempt, runEpisodes } from "./runs.js";
import { accuracyOf } from "./statistics.js";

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
  /** How far the policy's overshoot of vo lies above the expert's, in V. Null for an inverter. */
  extraOvershoot: number | null;
  currentViolations: { expert: number; policy: number };
}

export interface EvaluateOptions<C extends AnyConverter = Converter> extends Parallel {
  /** By default ten episodes of s2 and ten of s3, which no training draws from. */
  scenarios?: readonly Scenario<C>[];
}

const optionsSchema = z.strictObject({
  scenarios: z.optional(z.array(z.unknown()).check(z.minLength(1))),
  ...parallelKeys,
});

export const unseenEpisodes = (converter: AnyConverter): Episode[] =>
  Array.from({ length: 20 }, (_, i) =>
    episodeOf(converter, scenarios[i < 10 ? "s2" : "s3"]({ seed: 101 + i })),
  );

function summarize(comparisons: readonly Comparison[]): Summary {
  const whole = comparisons.flatMap(({ expert, policy, agreement }) =>
    expert.metrics && policy.metrics ? { expert, policy, agreement: agreement ?? 0 } : [],
  );
  const sum = (figure: (runs: (typeof whole)[number]) => number): number =>
    whole.reduce((total, runs) => total + figure(runs), 0);
  const known = (value: number): number | null =>
    whole.length === comparisons.length && Number.isFinite(value) ? value : null;
  return {
    episodes: comparisons.length,
    diverged: comparisons.length - whole.length,
    agreement: known(sum(({ agreement }) => agreement) / whole.length),
    costRatio: known(sum(({ policy }) => policy.cost) / sum(({ expert }) => expert.cost)),
    worstCostRatio: known(
      whole.reduce((worst, { policy, expert }) => Math.max(worst, policy.cost / expert.cost), -Infinity),
    ),
    extraOvershoot: known(
      sum(({ policy, expert }) => policy.metrics.overshootVo - expert.metrics.overshootVo) / whole.length,
    ),
    currentViolations: {
      expert: sum(({ expert }) => expert.metrics.currentViolations),
      policy: sum(({ policy }) => policy.metrics.currentViolations),
    },
  };
}

/** `ofExpert` are the expert's runs of these episodes, if they are made already. */
export async function evaluateOn(
  policy: Policy,
  episodes: readonly Episode[],
  options: Parallel,
  ofExpert?: readonly Attempt[],
): Promise<{ summary: Summary; comparisons: Comparison[] }> {
  const { converter, origin } = policy;
  const loops = [
    { converter, controller: serializePolicy(policy), teacher: origin.expert },
    ...(ofExpert ? [] : [{ converter, controller: origin.expert }]),
  ];
  const tick = onlyStage(options, "evaluation");
  const all = await runEpisodes(loops, inBatches(episodes, 64), (batch) => batch, options, tick);
  const comparisons = all.map(({ episode, runs: [run, expert] }, i) => ({
    name: episode.name ?? "episode",
    expert: ofExpert?.[i] ?? expert,
    policy: run,
    agreement: run.confusion ? accuracyOf(run.confusion) : null,
  }));
  return { summary: summarize(comparisons), comparisons };
}

/** Compares a policy in closed loop with the expert that taught it. */
export async function evaluate<C extends AnyConverter>(
  policy: Policy<C>,
  options: EvaluateOptions<C> = {},
): Promise<{ summary: Summary; comparisons: Comparison[] }> {
  requirePolicy(policy);
  validate(optionsSchema, options, "the evaluation");
  const { converter } = policy;
  const episodes = options.scenarios?.map((scenario) => episodeOf(converter, scenario));
  return evaluateOn(policy, episodes ?? unseenEpisodes(converter), options);
}
