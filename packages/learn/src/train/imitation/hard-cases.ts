import type { Episode } from "@fcsmpc/expert";
import { Random } from "@fcsmpc/expert/internal";
import { runContest, worstFirst } from "../../assess/judge.js";
import { DEFAULT_LIMITS } from "../../assess/tolerances.js";
import type { Tick } from "../../jobs/monitor.js";
import { inBatches } from "../../jobs/pool.js";
import { serializePolicy } from "../../policy/file.js";
import type { Policy } from "../../policy/policy.js";
import { harshEpisode } from "../data/episodes.js";
import type { TrainingSetup } from "./state.js";

/** How many of the screened episodes a DAgger round learns from. */
const KEPT = 40;

/** Those among the recipe's screened harsh episodes in which the policy does worst. */
export async function hardCases(
  { expert: { converter, settings }, recipe, seed, parallel = {} }: TrainingSetup,
  policy: Policy,
  round: number,
  tick: Tick,
): Promise<Episode[]> {
  const count = recipe.dagger.screened;
  const random = new Random("hard cases", seed, round);
  const candidates = Array.from({ length: count }, () => harshEpisode(converter, random));
  const limits = { ...DEFAULT_LIMITS, hardCostRatio: DEFAULT_LIMITS.costRatio };
  const contest = { converter, policy: serializePolicy(policy), expert: settings, limits };
  const judged = await runContest(contest, inBatches(candidates, Math.ceil(count / 50)), parallel, tick);
  return worstFirst(judged)
    .slice(0, KEPT)
    .map(({ episode }) => episode);
}
