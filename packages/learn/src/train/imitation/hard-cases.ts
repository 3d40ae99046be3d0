import type { Episode } from "@fcsmpc/expert";
import { Random } from "@fcsmpc/expert/internal";
import { DEFAULT_LIMITS, judge, stressJob, worstFirst } from "../../assess/judge.js";
import type { Tick } from "../../jobs/monitor.js";
import { inBatches, inParallel, runJob } from "../../jobs/pool.js";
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
  const tried = { policy: serializePolicy(policy), converter, expert: settings };
  let done = 0;
  const judged = await inParallel(
    inBatches(candidates, Math.ceil(count / 50)),
    parallel.pool,
    async (episodes) => {
      const trials = await runJob(stressJob, { ...tried, episodes }, parallel);
      done += episodes.length;
      await tick(done / count);
      return worstFirst(judge(converter, limits, trials)).slice(0, KEPT);
    },
  );
  return worstFirst(judged.flat())
    .slice(0, KEPT)
    .map(({ episode }) => episode);
}
