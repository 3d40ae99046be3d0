// A run's cost is partly the luck of which limit cycle it falls into. Luck averages out over replays, and a fault stays.
import { LIMITS } from "@fcsmpc/core-as";
import {
  type AnyConverter,
  createExpert,
  createSimulator,
  type Episode,
  type ExpertSettings,
} from "@fcsmpc/expert";
import { episodeOf, initialState, Random } from "@fcsmpc/expert/internal";
import { attempt } from "../assess/compare.js";
import {
  type Conduct,
  type Contest,
  type Judged,
  judge,
  type StressLimits,
  type Trial,
  tryEpisodes,
  worstFirst,
} from "../assess/judge.js";
import { inBatches, type Job, type Parallel, runJobs } from "../jobs/pool.js";
import { parsePolicy } from "../policy/file.js";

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
export function nudged(converter: AnyConverter, episode: Episode, random: Random): Episode {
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
      Object.keys(converter.components)
        .sort()
        .map((name) => [name, near(scale?.[name] ?? 1, NUDGE.components)]),
    ),
    start:
      start === "cold"
        ? start
        : initialState(converter, episodeOf(converter, episode)).map((value) => near(value, NUDGE.start)),
    noiseSeed: random.below(2 ** 32),
  };
}

/** With the cost under each control. */
type ControlledTrial = Trial & { controls: Conduct[] };

const controlsOf = ({ horizon }: ExpertSettings): number[] =>
  [horizon - 1, horizon + 1].filter((each) => each >= 1 && each <= LIMITS.horizon);

export const replayJob: Job<Contest & { episodes: Episode[] }, ControlledTrial[]> = {
  kind: "replay",
  perform({ policy, converter, expert, episodes }) {
    const controls = controlsOf(expert).map((horizon) =>
      createSimulator(converter, createExpert(converter, { ...expert, horizon })),
    );
    return tryEpisodes(parsePolicy(policy), converter, expert, episodes).map((trial) => ({
      ...trial,
      controls: controls.map((control) => ({
        cost: attempt(control, trial.episode, expert.switchingWeight).cost,
      })),
    }));
  },
};

function meanOf(runs: readonly Conduct[]): Conduct {
  const total = runs.reduce((sum, { cost = Number.NaN }) => sum + cost, 0);
  return Number.isNaN(total) ? {} : { cost: total / runs.length };
}

async function replay(
  contest: Contest,
  limits: StressLimits,
  { episode, costRatio }: Judged,
  random: Random,
  options: Parallel,
): Promise<Replayed> {
  const { converter, expert } = contest;
  const episodes = [episode, ...Array.from({ length: REPLAYS }, () => nudged(converter, episode, random))];
  const inputs = inBatches(episodes, 8).map((batch) => ({ ...contest, episodes: batch }));
  // The case itself was picked for its high cost, so it is left out of the pool.
  const [itself, ...replays] = (
    await runJobs("replaying the costly cases", replayJob, inputs, options)
  ).flat();
  const pooled = (trials: ControlledTrial[], who: (trial: ControlledTrial) => Conduct): Judged =>
    judge(converter, limits, [
      { episode, expert: meanOf(trials.map((trial) => trial.expert)), policy: meanOf(trials.map(who)) },
    ])[0];
  const { costRatio: pooledRatio, fault } = pooled(replays, ({ policy }) => policy);
  const isSound = judge(converter, limits, replays).every((each) => !each.fault || each.fault === "cost");
  return {
    episode,
    costRatio,
    pooledRatio,
    controls: controlsOf(expert).map((horizon, i) => ({
      horizon,
      costRatio: pooled([itself], ({ controls }) => controls[i]).costRatio,
      pooledRatio: pooled(replays, ({ controls }) => controls[i]).costRatio,
    })),
    lucky: pooledRatio !== null && !fault && isSound,
  };
}

/** Replays the cases whose only fault is their cost, the worst first. The lucky ones come back with no fault. */
export async function separateLuck(
  contest: Contest,
  limits: StressLimits,
  cases: readonly Judged[],
  seed: number,
  options: Parallel,
): Promise<{ cases: Judged[]; replayed: Replayed[] }> {
  const replayed: Replayed[] = [];
  for (const each of worstFirst(cases.filter(({ fault }) => fault === "cost"))) {
    if (replayed.filter(({ lucky }) => !lucky).length === MOST_CONFIRMED) break;
    replayed.push(await replay(contest, limits, each, new Random("replay", seed, replayed.length), options));
  }
  const cleared = new Set(replayed.filter(({ lucky }) => lucky).map(({ episode }) => episode));
  return {
    cases: cases.map((each) =>
      cleared.has(each.episode) ? { ...each, fault: undefined, lucky: true } : each,
    ),
    replayed,
  };
}
