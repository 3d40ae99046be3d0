// A run's cost is partly the luck of which limit cycle it falls into. Luck averages out over replays, and a fault stays.
// The boost near 90 V with a small inductor has two cycles, one of which costs many times as much, under an expert too.
import { LIMITS } from "@fcsmpc/core-as";
import type { AnyConverter, Episode } from "@fcsmpc/expert";
import { componentNames, episodeOf, initialState, mean, Random } from "@fcsmpc/expert/internal";
import { type Contest, type Judged, judgeCost, runContest, worstFirst } from "../assess/judge.js";
import { runEpisodes } from "../assess/runs.js";
import { onlyStage } from "../jobs/monitor.js";
import { inBatches, type Parallel } from "../jobs/pool.js";

export const REPLAYS = 24;
/** Once so many cases have stayed faults the test has failed, and the rest count as faults with no replay. */
const MOST_CONFIRMED = 4;
/** The largest nudges: of a step's time as a share of the hold before it, and of the start and the components as a share of each. */
const NUDGE = { time: 0.01, start: 0.01, components: 0.001 };

/** What became of a case whose only fault was its cost. */
export interface Replayed {
  episode: Episode;
  /** The policy's cost ÷ the expert's: in the case itself, and over all its replays. Null if a replay diverged. */
  costRatio: number | null;
  pooledRatio: number | null;
  /** The same two for the experts of the next shorter and longer horizon. They decide nothing. */
  controls: { horizon: number; costRatio: number | null; pooledRatio: number | null }[];
  /** Whether the pooled ratio is within the case's limit, and no replay had another fault. */
  lucky: boolean;
}

/** The operating points stay exactly, so that a replay cannot leave a narrow region in which the policy is bad. */
function nudged(converter: AnyConverter, episode: Episode, random: Random): Episode {
  const near = (value: number, share: number): number => value * (1 + random.uniform(-share, share));
  const { profile, scale, start = "steady" } = episode;
  const times = Array.from(profile.t);
  return {
    ...episode,
    profile: {
      ...profile,
      t: times.map((t, i) => (i === 0 ? t : times[i - 1] + near(t - times[i - 1], NUDGE.time))),
    },
    scale: Object.fromEntries(
      componentNames(converter).map((name) => [name, near(scale?.[name] ?? 1, NUDGE.components)]),
    ),
    start:
      start === "cold"
        ? start
        : initialState(converter, episodeOf(converter, episode)).map((value) => near(value, NUDGE.start)),
    noiseSeed: random.below(2 ** 32),
  };
}

/** Nothing if a run diverged. */
function meanCost(runs: readonly { cost?: number }[]): number | undefined {
  const cost = mean(runs.map(({ cost = Number.NaN }) => cost));
  return Number.isNaN(cost) ? undefined : cost;
}

async function replay(
  contest: Contest,
  { episode, costRatio }: Judged,
  random: Random,
  options: Parallel,
): Promise<Replayed> {
  const { converter, expert } = contest;
  const episodes = [episode, ...Array.from({ length: REPLAYS }, () => nudged(converter, episode, random))];
  const [batches, tick] = [inBatches(episodes, 8), onlyStage(options, "replaying the costly cases")];
  const horizons = [expert.horizon - 1, expert.horizon + 1].filter(
    (each) => each >= 1 && each <= LIMITS.horizon,
  );
  const controls = horizons.map((horizon) => ({ converter, controller: { ...expert, horizon } }));
  // The case itself was picked for its high cost, so it is left out of the pool.
  const [itself, ...replays] = await runContest(contest, batches, options, tick);
  const [first, ...others] = await runEpisodes(controls, batches, (batch) => batch, options, tick);
  const pooled = (runs: { cost?: number }[]): ReturnType<typeof judgeCost> =>
    judgeCost(contest, episode, meanCost(runs), meanCost(replays.map((each) => each.expert)));
  const { costRatio: pooledRatio, limit } = pooled(replays.map(({ policy }) => policy));
  return {
    episode,
    costRatio,
    pooledRatio,
    controls: horizons.map((horizon, i) => ({
      horizon,
      costRatio: judgeCost(contest, episode, first.runs[i].cost, itself.expert.cost).costRatio,
      pooledRatio: pooled(others.map(({ runs }) => runs[i])).costRatio,
    })),
    lucky: (pooledRatio ?? Infinity) <= limit && replays.every(({ fault }) => !fault || fault === "cost"),
  };
}

/** Replays the cases whose only fault is their cost, the worst first. The lucky ones come back with no fault. */
export async function separateLuck(
  contest: Contest,
  cases: readonly Judged[],
  seed: number,
  options: Parallel,
): Promise<{ cases: Judged[]; replayed: Replayed[] }> {
  const replayed: Replayed[] = [];
  for (const each of worstFirst(cases.filter(({ fault }) => fault === "cost"))) {
    if (replayed.filter(({ lucky }) => !lucky).length === MOST_CONFIRMED) break;
    replayed.push(await replay(contest, each, new Random("replay", seed, replayed.length), options));
  }
  const cleared = new Set(replayed.filter(({ lucky }) => lucky).map(({ episode }) => episode));
  return {
    cases: cases.map((each) =>
      cleared.has(each.episode) ? { ...each, fault: undefined, lucky: true } : each,
    ),
    replayed,
  };
}
