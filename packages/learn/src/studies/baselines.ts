// What a policy is held against beside its expert: searches that are short enough to need no network, and PWM.
import {
  type AnyConverter,
  createExpert,
  createSimulator,
  type Episode,
  type ExpertSettings,
  type Inverter,
  isInverter,
  scenarios,
} from "@fcsmpc/expert";
import type { AnyExpert } from "@fcsmpc/expert/internal";
import { type Attempt, attempt, type Comparison, checksOf } from "../assess/compare.js";
import { partOfWatch } from "../jobs/monitor.js";
import { inBatches, type Job, type Parallel, runJobs } from "../jobs/pool.js";
import type { Policy } from "../policy/policy.js";
import { type ThdPoint, thdAt } from "./thd-curves.js";
import { rivalFront } from "./thd-sweep.js";

const SHORT_HORIZONS = [1, 2];
const RIVALS = [...SHORT_HORIZONS, "pwm"] as const;

/** The runs that need no policy. */
export interface BaselineRuns {
  expert: Attempt[];
  /** By short horizon. */
  searches: Attempt[][];
  /** Of an inverter, by rival. */
  fronts?: ThdPoint[][];
}

/** One controller over the episodes. */
export interface Standing {
  /** Its mean cost ÷ the expert's. Null if either diverged. */
  costRatio: number | null;
  /** The episodes in which it diverged or failed the spec. */
  failed: number;
  /** Of one device, in Hz. Null if it diverged. */
  frequency: number | null;
}

export interface Baselines {
  episodes: number;
  policy: Standing;
  expert: Standing & { horizon: number };
  /** With the expert's cost, and only another horizon. */
  searches: (Standing & { horizon: number })[];
  /** Of an inverter at the nominal point, in %, each at the policy's frequency there. Null if it does not reach that. */
  thd?: { frequency: number; policy: number; searches: (number | null)[]; pwm: number | null };
}

export const searchJob: Job<
  { converter: AnyConverter; settings: ExpertSettings; episodes: Episode[] },
  Attempt[]
> = {
  kind: "search",
  perform({ converter, settings, episodes }) {
    const simulator = createSimulator(converter, createExpert(converter, settings));
    return episodes.map((episode) => attempt(simulator, episode, settings.switchingWeight));
  },
  work: ({ settings, episodes }) => settings.horizon * episodes.length,
};

export const frontJob: Job<
  { inverter: Inverter; settings: ExpertSettings; rival: number | "pwm" },
  ThdPoint[]
> = {
  kind: "front",
  perform: ({ inverter, settings, rival }) => rivalFront(inverter, settings, rival),
};

export async function runBaselines(
  { converter, settings }: AnyExpert,
  episodes: readonly Episode[],
  options: Parallel,
): Promise<BaselineRuns> {
  const part = (from: number, to: number): Parallel => ({ ...options, ...partOfWatch(options, from, to) });
  const share = isInverter(converter) ? 0.5 : 1;
  const inputs = [settings.horizon, ...SHORT_HORIZONS].flatMap((horizon, i) =>
    inBatches(episodes, i === 0 ? 10 : 2).map((batch) => ({
      converter,
      settings: { ...settings, horizon },
      episodes: batch,
    })),
  );
  const runs = (await runJobs("baselines", searchJob, inputs, part(0, share))).flat();
  const [expert, ...searches] = inBatches(runs, 1 + SHORT_HORIZONS.length);
  if (!isInverter(converter)) return { expert, searches };
  const rivals = RIVALS.map((rival) => ({ inverter: converter, settings, rival }));
  return { expert, searches, fronts: await runJobs("baselines", frontJob, rivals, part(share, 1)) };
}

const known = (value: number): number | null => (Number.isFinite(value) ? value : null);

function standingOf(runs: readonly Attempt[], ofExpert: readonly Attempt[]): Standing {
  const mean = (all: readonly Attempt[], figure: (run: Attempt) => number | undefined): number =>
    all.reduce((sum, run) => sum + (figure(run) ?? Number.NaN), 0) / all.length;
  const [cost, expertCost] = [runs, ofExpert].map((all) => mean(all, (run) => run.cost));
  return {
    costRatio: known(cost / expertCost),
    failed: runs.filter((run) => checksOf(run).some(({ passed }) => !passed)).length,
    frequency: known(mean(runs, ({ metrics }) => metrics?.deviceFreq)),
  };
}

function thdOf(policy: Policy, fronts: readonly ThdPoint[][]): Baselines["thd"] {
  const { metrics } = attempt(createSimulator(policy.converter, policy), scenarios.steady());
  const thd = known(metrics?.thdPercent ?? Number.NaN);
  if (!metrics || thd === null) return undefined;
  const searches = fronts.map((front) => known(thdAt(front, metrics.deviceFreq)));
  const pwm = searches.pop() ?? null;
  return { frequency: metrics.deviceFreq, policy: thd, searches, pwm };
}

/** `comparisons` are of the episodes of `runs`. */
export function baselinesOf(
  policy: Policy,
  comparisons: readonly Comparison[],
  runs: BaselineRuns,
): Baselines {
  const { expert, searches, fronts } = runs;
  return {
    episodes: expert.length,
    policy: standingOf(
      comparisons.map((each) => each.policy),
      expert,
    ),
    expert: { horizon: policy.origin.expert.horizon, ...standingOf(expert, expert) },
    searches: SHORT_HORIZONS.map((horizon, i) => ({ horizon, ...standingOf(searches[i], expert) })),
    thd: fronts && thdOf(policy, fronts),
  };
}
