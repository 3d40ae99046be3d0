// What a policy is held against beside its expert: searches that are short enough to need no network, and PWM.

import {
  createSimulator,
  type Episode,
  type ExpertSettings,
  type Inverter,
  isDrive,
  isInverter,
  scenarios,
} from "@fcsmpc/expert";
import type { AnyExpert } from "@fcsmpc/expert/internal";
import { mean } from "@fcsmpc/expert/internal";
import type { Comparison } from "../assess/evaluate.js";
import { type Attempt, attempt, findingsOf, runEpisodes } from "../assess/runs.js";
import { onlyStage, partOfWatch, type Tick } from "../jobs/monitor.js";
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
export interface BaselineFigures {
  /** Its mean cost ÷ the expert's. Null if either diverged. */
  costRatio: number | null;
  /** The episodes in which it diverged or failed the spec. */
  failed: number;
  /** Of one device, in Hz. Null if it diverged. */
  frequency: number | null;
}

export interface Baselines {
  episodes: number;
  policy: BaselineFigures;
  expert: BaselineFigures & { horizon: number };
  /** With the expert's cost, and only another horizon. */
  searches: (BaselineFigures & { horizon: number })[];
  /** Of an inverter at the nominal point, in %, each at the policy's frequency there. Null if it does not reach that. */
  thd?: { frequency: number; policy: number; searches: (number | null)[]; pwm: number | null };
}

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
  const rivals =
    isInverter(converter) && !isDrive(converter)
      ? RIVALS.map((rival) => ({ inverter: converter, settings, rival }))
      : [];
  const share = rivals.length > 0 ? 0.5 : 1;
  const tickOf = (from: number, to: number): Tick => onlyStage(partOfWatch(options, from, to), "baselines");
  const loops = [settings.horizon, ...SHORT_HORIZONS].map((horizon) => ({
    converter,
    controller: { ...settings, horizon },
  }));
  const all = await runEpisodes(loops, inBatches(episodes, 10), (batch) => batch, options, tickOf(0, share));
  const [expert, ...searches] = loops.map((_, i) => all.map(({ runs }) => runs[i]));
  if (rivals.length === 0) return { expert, searches };
  return { expert, searches, fronts: await runJobs(frontJob, rivals, options, tickOf(share, 1)) };
}

const known = (value: number): number | null => (Number.isFinite(value) ? value : null);

function figuresOf(runs: readonly Attempt[], ofExpert: readonly Attempt[]): BaselineFigures {
  const meanOf = (all: readonly Attempt[], figure: (run: Attempt) => number | undefined): number =>
    mean(all.map((run) => figure(run) ?? Number.NaN));
  const [cost, expertCost] = [runs, ofExpert].map((all) => meanOf(all, (run) => run.cost));
  return {
    costRatio: known(cost / expertCost),
    failed: runs.filter((run) => findingsOf(run).checks.some(({ passed }) => !passed)).length,
    frequency: known(meanOf(runs, ({ metrics }) => metrics?.deviceFreq)),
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
    policy: figuresOf(
      comparisons.map((each) => each.policy),
      expert,
    ),
    expert: { horizon: policy.origin.expert.horizon, ...figuresOf(expert, expert) },
    searches: SHORT_HORIZONS.map((horizon, i) => ({ horizon, ...figuresOf(searches[i], expert) })),
    thd: fronts && thdOf(policy, fronts),
  };
}
