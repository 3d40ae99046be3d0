import { type AnyConverter, createExpert, fcTlbc, InputError, isInverter } from "@fcsmpc/expert";
import { suggest, validate } from "@fcsmpc/expert/internal";
import type { AnyPolicy } from "@fcsmpc/learn";
import { parsePolicy, pretrainedPolicy, type Watch } from "@fcsmpc/learn";
import { Monitor, requirePolicy, watchKeys, withMethods } from "@fcsmpc/learn/internal";
import * as z from "zod/mini";
import { policyFiles } from "./generated/policies.js";
import type { Spread } from "./race.js";
import { type Peer, type Setting, usualRuns, usualStates } from "./setting.js";
import { closedLoop } from "./suites/closed-loop.js";
import { type Decisions, decisions } from "./suites/decisions.js";
import { horizon } from "./suites/horizon.js";
import { problems } from "./suites/problems.js";
import { tail } from "./suites/tail.js";
import { training } from "./suites/training.js";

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

/** The policy against the expert that taught it, one decision at a time in a SIMD loop. */
export interface Headline {
  /** That expert's search. Left out is the beam. */
  teacher?: "beam" | "exact";
  expertNs: number;
  policyNs: number;
  /** The median of the rounds' ratios, with its quartiles. */
  ratio: number;
  spread: Spread;
  /** The policy's closed-loop cost ÷ the expert's. */
  costRatio: number | null;
}

export type Benchmarks = { headline?: Headline } & {
  [Name in SuiteName]?: Awaited<ReturnType<(typeof SUITES)[Name]>>;
};

export interface BenchmarkOptions extends Watch {
  /** It is timed against the expert that taught it. By default the shipped policy for the boost. */
  policy?: AnyPolicy;
  /** By default all but `problems`, which has converters of its own. */
  suites?: readonly SuiteName[];
  /** Fewer rounds and episodes: enough to try it, too few to quote. */
  quick?: boolean;
  peer?: Peer;
}

const optionsSchema = z.object({
  suites: z.optional(z.array(z.string())),
  quick: z.nullish(z.boolean()),
  peer: withMethods(["beam", "inference", "training"], "an object with beam, inference and training"),
  ...watchKeys,
});

function headlineOf({ times, controllers, teacher }: Decisions): Headline {
  const [beam, exact, policy] = times;
  const spread = (teacher === "exact" ? policy.againstExact : policy.againstBeam) as Spread;
  return {
    teacher,
    expertNs: (teacher === "exact" ? exact : beam).ns.median,
    policyNs: policy.ns.median,
    ratio: spread.median,
    spread,
    costRatio: controllers[2].costRatio,
  };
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
  usualRuns(converter).reduce((sum, { duration }) => sum + duration, 0) / converter.period;

export function requirePeerFits({ converter, readsPreviousMode }: AnyPolicy): void {
  if (isInverter(converter) || readsPreviousMode)
    throw new InputError(
      `the Python peer is the paper's stack, which has no ${isInverter(converter) ? "inverters" : "previous mode"}: run the benchmark without it`,
    );
}

export async function runBenchmarks(options: BenchmarkOptions = {}): Promise<Benchmarks> {
  validate(optionsSchema, options, "the benchmark");
  if (options.policy) requirePolicy(options.policy);
  const names = Object.keys(SUITES) as SuiteName[];
  const { suites = names.filter((name) => name !== "problems"), quick = false, peer } = options;
  // The other stacks have no guard, so its time is measured by itself.
  const policy = (options.policy || pretrainedPolicy(fcTlbc)).withoutGuard();
  if (peer) requirePeerFits(policy);
  for (const name of suites)
    if (!names.includes(name)) throw new InputError(`there is no suite "${name}": ${suggest(name, names)}`);
  const { converter } = policy;
  const [beam, exact] = (["beam", "exact"] as const).map((search) =>
    createExpert(converter, { ...policy.origin.expert, search }),
  );
  const teacher = policy.origin.expert.search === "exact" ? exact : beam;
  const shared = {
    converter,
    beam,
    exact,
    teacher,
    quick,
    peer,
    policies: policiesBeside(policy, "policy"),
    rows: usualStates(converter, teacher),
  };

  const monitor = new Monitor(
    options,
    suites.reduce((sum, name) => sum + WORK[name], 0),
  );
  const results: Benchmarks = {};
  for (const name of suites) {
    const pace = {
      rounds: quick ? 3 : 31,
      turnMs: quick ? 2 : 8,
      tick: monitor.stage(`timing ${name}`, WORK[name]),
    };
    Object.assign(results, { [name]: await SUITES[name]({ ...shared, pace }) });
  }
  return { ...(results.decisions && { headline: headlineOf(results.decisions) }), ...results };
}
