import type { Episode } from "@fcsmpc/expert";
import type { AnyExpert, Random } from "@fcsmpc/expert/internal";
import type { Tick } from "../../jobs/monitor.js";
import type { Parallel } from "../../jobs/pool.js";
import { serializePolicy } from "../../policy/file.js";
import type { Policy } from "../../policy/policy.js";
import { type Dataset, DatasetBuilder } from "../data/dataset.js";
import { visitsOf } from "../data/visits.js";

/** The counts of one DAgger round. */
export interface RoundCounts {
  episodes: number;
  /** Episodes in which the policy lost the converter. */
  lost: number;
  visited: number;
  /** The visited states in which policy and expert disagreed. */
  disagreements: number;
  /** The disagreeing and the agreeing states that joined the dataset. */
  added: number;
  addedAgreeing: number;
}

export interface Quota {
  disagreements: number;
  /** Agreeing states for each disagreement. */
  agreeing: number;
}

/** A round takes its quota from at least this many episodes, so that a few bad ones cannot use it all up. */
const LEAST_EPISODES = 40;

/** About how many episodes a round takes, if the policy errs 25 times in each. It only paces the progress. */
export const likelyEpisodes = (disagreements: number): number => Math.max(LEAST_EPISODES, disagreements / 25);

/** Runs the policy with the expert watching, and keeps the states in which they disagree. */
export async function collectDisagreements(
  policy: Policy,
  expert: AnyExpert,
  episodes: Iterator<Episode, never>,
  quota: Quota,
  random: Random,
  tick: Tick,
  parallel: Parallel = {},
): Promise<{ dataset: Dataset; counts: RoundCounts }> {
  const builder = new DatasetBuilder(expert, Math.ceil(quota.disagreements * (1 + quota.agreeing)));
  const counts: RoundCounts = {
    episodes: 0,
    lost: 0,
    visited: 0,
    disagreements: 0,
    added: 0,
    addedAgreeing: 0,
  };
  const perEpisode = Math.ceil(quota.disagreements / LEAST_EPISODES);
  // A policy that errs less than five times an episode leaves some of the quota unspent.
  const mostEpisodes = 2 * LEAST_EPISODES + quota.disagreements / 5;
  const take = (steps: number[], count: number): Int32Array =>
    random.shuffle(Int32Array.from(steps)).subarray(0, count);

  const needed = (): number =>
    Math.ceil(Math.min((quota.disagreements - counts.added) / perEpisode, mostEpisodes - counts.episodes));

  const loop = { converter: expert.converter, controller: serializePolicy(policy), teacher: expert.settings };
  for await (const visits of visitsOf(loop, episodes, needed, parallel)) {
    for (const run of visits) {
      const { labels, picks } = run;
      const [same, different]: number[][] = [[], []];
      for (let step = 0; step < labels.length; step++)
        (picks[step] === labels[step] ? same : different).push(step);
      const disagreeing = take(different, Math.min(perEpisode, quota.disagreements - counts.added));
      counts.added += disagreeing.length;
      const agreeing = take(same, Math.floor(counts.added * quota.agreeing) - counts.addedAgreeing);
      counts.addedAgreeing += agreeing.length;
      builder.add(run, disagreeing);
      builder.add(run, agreeing);
      counts.lost += Number(run.isLost);
      counts.visited += labels.length;
      counts.disagreements += different.length;
    }
    counts.episodes++;
    await tick(counts.added / quota.disagreements);
  }
  return { dataset: builder.build(), counts };
}
