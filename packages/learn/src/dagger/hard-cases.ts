import type { Episode } from "@fcsmpc/expert";
import type { AnyExpert } from "@fcsmpc/expert/internal";
import { Random } from "@fcsmpc/expert/internal";
import { harshEpisode } from "../data/episodes.js";
import { inBatches } from "../jobs/pool.js";
import type { Policy } from "../policy/policy.js";
import type { Tick } from "../progress/monitor.js";
import { DEFAULT_LIMITS, type Judged, judge, tryEpisodes, worstFirst } from "../stress/judge.js";

/** How many of the screened episodes a DAgger round learns from. */
const KEPT = 40;

/** Those among `count` harsh episodes in which the policy does worst. */
export async function hardCases(
  policy: Policy,
  { converter, settings }: AnyExpert,
  count: number,
  seed: number,
  round: number,
  tick: Tick,
): Promise<Episode[]> {
  const random = new Random("hard cases", seed, round);
  const candidates = Array.from({ length: count }, () => harshEpisode(converter, random));
  const limits = { ...DEFAULT_LIMITS, hardCostRatio: DEFAULT_LIMITS.costRatio };
  let worst: Judged[] = [];
  const batches = inBatches(candidates, Math.ceil(count / 50));
  for (const [i, batch] of batches.entries()) {
    worst = worstFirst([
      ...worst,
      ...judge(converter, limits, tryEpisodes(policy, converter, settings, batch)),
    ]).slice(0, KEPT);
    await tick((i + 1) / batches.length);
  }
  return worst.map(({ episode }) => episode);
}
