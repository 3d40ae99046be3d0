import { type AnyConverter, createExpert, fcTlbc, InputError } from "@fcsmpc/expert";
import {
  type AnyExpert,
  Expert,
  modelOf,
  PREVIOUS_MODE,
  suggest,
  sum,
  validate,
} from "@fcsmpc/expert/internal";
import type { AnyPolicy } from "@fcsmpc/learn";
import { parsePolicy, pretrainedPolicy, type Watch } from "@fcsmpc/learn";
import { Monitor, requirePolicy, watchKeys, withMethods } from "@fcsmpc/learn/internal";
import * as z from "zod/mini";
import { policyFiles } from "../generated/policies.js";
import type { Spread } from "../timing/race.js";
import { closedLoop } from "./closed-loop.js";
import { type Decisions, decisions, type Stack } from "./decisions.js";
import { horizon } from "./horizon.js";
import { problems } from "./problems.js";
import { isWithinReach, type Peer, type Setting, usualRuns, usualStates } from "./setting.js";
import { tail } from "./tail.js";
import { training } from "./training.js";

const SUITES = { decisions, tail, horizon, closedLoop, training, problems };
export type SuiteName = keyof typeof SUITES;
/** Roughly how long each takes, to pace the progress. */
const WORK: Record<SuiteName, number> = {
  decisions: 10,
  tail: 2,
  horizon: 8,
  closedLoop: 2,
  training: 4,
  problems: 12,
};

/** The time of a decision by the policy and by the expert that taught it, both in SIMD. */
export interface SpeedUp {
  expertNs: number;
  policyNs: number;
  /** The median of the rounds' ratios, with its quartiles. */
  ratio: number;
  spread: Spread;
}

/** The figure to quote is `latency`. The keys of a SpeedUp at the top are those of `throughput`. */
export interface Headline extends SpeedUp {
  /** That expert's search. Left out is the beam. */
  teacher?: "beam" | "exact";
  /** Each decision waits for the one before, as in a closed loop. Older results have neither this nor `throughput`. */
  latency?: SpeedUp;
  /** The processor may start a decision before the last has ended, which favours a short one. */
  throughput?: SpeedUp;
  /** The policy's closed-loop cost ÷ the expert's. */
  costRatio: number | null;
}

export type Benchmarks = { headline?: Headline } & {
  [Name in SuiteName]?: Awaited<ReturnType<(typeof SUITES)[Name]>>;
};

export interface BenchmarkOptions extends Watch {
  /** It is timed against the expert that taught it. By default the shipped policy for the boost. */
  policy?: AnyPolicy;
  /** In place of a policy: time the searches alone, on this expert's converter and with its settings. */
  expert?: AnyExpert;
  /** With no policy, `closedLoop` is left out. By default all but `problems`, which has converters of its own. */
  suites?: readonly SuiteName[];
  /** Fewer rounds and episodes: enough to try it, too few to quote. */
  quick?: boolean;
  peer?: Peer;
}

const optionsSchema = z.object({
  suites: z.optional(z.array(z.string())),
  quick: z.nullish(z.boolean()),
  peer: withMethods(["beam", "inference", "training"], "an object with beam, inference and training"),
  expert: z.nullish(z.custom((value) => value instanceof Expert, "must come from createExpert")),
  ...watchKeys,
});

function headlineOf({ times, controllers, teacher }: Decisions): Headline {
  function speedUp(stack: Stack): SpeedUp {
    const [expert, policy] = [teacher, "policy"].flatMap((name) =>
      times.filter((time) => time.stack === stack && time.controller === name),
    );
    const spread = (teacher === "exact" ? policy.againstExact : policy.againstBeam) as Spread;
    return { expertNs: expert.ns.median, policyNs: policy.ns.median, ratio: spread.median, spread };
  }
  const [{ costRatio }] = controllers.filter(({ name }) => name === "policy");
  const throughput = speedUp("loop");
  return { teacher, latency: speedUp("chained"), throughput, ...throughput, costRatio };
}

/** The policy, and those of the two recipes if they were made for the same converter and expert. */
function policiesBeside(policy: AnyPolicy, name: string): Setting["policies"] {
  const task = ({ converter, origin }: AnyPolicy): string => JSON.stringify([converter, origin.expert]);
  const others = policyFiles.map(([recipe, text]): [string, AnyPolicy] => [
    `${recipe} recipe`,
    parsePolicy(text),
  ]);
  return [[name, policy], ...others.filter(([, other]) => task(other) === task(policy))];
}

export const recordedPeriods = (converter: AnyConverter): number =>
  sum(usualRuns(converter).map(({ duration }) => duration)) / converter.period;

export function requirePeerFits({ converter, featureNames }: AnyPolicy | AnyExpert): void {
  if (featureNames.includes(PREVIOUS_MODE))
    throw new InputError(
      `the Python peer is the paper's stack, which has no ${modelOf(converter).readsPreviousMode ? "inverters" : "previous mode"}: run the benchmark without it`,
    );
}

/** Everything that the suites share. */
function settingOf({ policy: asked, expert, quick, peer }: BenchmarkOptions): Omit<Setting, "pace"> {
  const given = expert ? undefined : asked || pretrainedPolicy(fcTlbc);
  // The other stacks have no guard, so its time is measured by itself.
  const policy = given?.withoutGuard();
  const teacher = policy ? createExpert(policy.converter, policy.origin.expert) : (expert as AnyExpert);
  if (peer) requirePeerFits(policy ?? teacher);
  const { converter, settings } = teacher;
  const rows = usualStates(converter, teacher);
  return {
    converter,
    teacher,
    experts: (["beam", "exact"] as const)
      .map((search) =>
        search === settings.search ? teacher : createExpert(converter, { ...settings, search }),
      )
      .filter((each) => each === teacher || isWithinReach(each, rows)),
    policies: policy ? policiesBeside(policy, "policy") : [],
    guarded: given?.guard && given,
    rows,
    quick: quick ?? false,
    peer,
  };
}

export async function runBenchmarks(options: BenchmarkOptions = {}): Promise<Benchmarks> {
  validate(optionsSchema, options, "the benchmark");
  const { policy, expert, quick } = options;
  if (policy) requirePolicy(policy);
  if (policy && expert)
    throw new InputError("a policy is timed against the expert that taught it: give a policy or an expert");
  const names = Object.keys(SUITES) as SuiteName[];
  const { suites = names.filter((name) => name !== "problems" && !(expert && name === "closedLoop")) } =
    options;
  for (const name of suites)
    if (!names.includes(name)) throw new InputError(`there is no suite "${name}": ${suggest(name, names)}`);
  if (expert && suites.includes("closedLoop")) throw new InputError("the suite closedLoop needs a policy");
  const shared = settingOf(options);

  const monitor = new Monitor(options, sum(suites.map((name) => WORK[name])));
  const results: Benchmarks = {};
  for (const name of suites) {
    const pace = {
      rounds: quick ? 3 : 31,
      turnMs: quick ? 2 : 8,
      tick: monitor.stage(`timing ${name}`, WORK[name]),
    };
    Object.assign(results, { [name]: await SUITES[name]({ ...shared, pace }) });
  }
  return { ...(results.decisions && !expert && { headline: headlineOf(results.decisions) }), ...results };
}
