import {
  type AnyConverter,
  createExpert,
  type Episode,
  type ExpertSettings,
  InputError,
  type SpecVerdict,
  specVerdict,
} from "@fcsmpc/expert";
import {
  anything,
  between,
  checkedConverter,
  hasDelay,
  Random,
  seedSchema,
  specEpisodes,
  TOUR,
  validate,
  whole,
} from "@fcsmpc/expert/internal";
import * as z from "zod/mini";
import { findingsUnder, type Judged, judge, runContest, worstFirst } from "../assess/judge.js";
import { durationOf } from "../assess/runs.js";
import { situationOf } from "../assess/situation.js";
import { secondsInLoop } from "../assess/timing.js";
import { DEFAULT_LIMITS, type StressLimits } from "../assess/tolerances.js";
import { onlyStage, partOfWatch } from "../jobs/monitor.js";
import { parallelKeys } from "../jobs/options.js";
import { inBatches, type Parallel } from "../jobs/pool.js";
import { serializePolicy } from "../policy/file.js";
import { expertOf, Policy, type PolicyOrSearch, requirePolicyOrSearch } from "../policy/policy.js";
import { failureRateBound } from "./bound.js";
import { cornerCases, gridCases, mapAxes, neighbourOf, randomCase } from "./cases.js";
import { type Replayed, separateLuck } from "./luck.js";

export interface StressOptions extends Parallel {
  /** The design to test on, such as the policy's own with hardware effects. By default the policy's. */
  converter?: AnyConverter;
  /** Random episodes. Default 1,000. */
  episodes?: number;
  /** Default 1. No seed gives an episode that training draws from. */
  seed?: number;
  limits?: Partial<StressLimits>;
}

/** The cases of one kind. */
export interface StressGroup {
  name: string;
  cases: number;
  /** The policy's own faults. */
  faults: Record<"diverged" | "current" | "spec" | "cost", number>;
  /** Cases whose cost exceeded the limit by luck: that of their replays did not. They are no faults. */
  lucky: number;
  circuitFaults: number;
  worstCostRatio: number | null;
  /** Cases in which the policy left its training range, or the model's; and in which a guard acted. */
  outsideTraining: number;
  outsideModel: number;
  guarded: number;
}

export interface Stress {
  /** Whether the spec is met, the policy has no fault of its own, and some random episode could be judged. */
  passed: boolean;
  /** Of the spec, over all cases. */
  verdict: SpecVerdict;
  limits: StressLimits;
  /** The expert that it was held against. */
  expert: ExpertSettings;
  /** Set if that expert itself was tested. It is then held to the spec alone, and no cost is judged. */
  alone?: true;
  groups: StressGroup[];
  /** Of the random episodes, less those in which only the circuit was at fault. With 95% confidence, the true rate is below `bound`. */
  failureRate: { failures: number; episodes: number; bound: number };
  /** The two conditions that the map spans: `vin`, and `R` or `P`, for a DC-DC converter. Each point has their values under these names. */
  mapAxes: { name: string; unit: string }[];
  map: { vin: number; R: number; costRatio: number | null; fault?: Judged["fault"] }[];
  /** The worst two of each kind, the worst first. */
  worst: Judged[];
  /** The cases whose only fault was their cost, the worst first, until four have stayed faults. */
  replayed: Replayed[];
}

const ratio = z.optional(between(1, 1e6));
const optionsSchema = z.strictObject({
  episodes: z._default(whole(1, 200_000), 1000),
  seed: z._default(seedSchema, 1),
  limits: z.optional(z.strictObject({ costRatio: ratio, hardCostRatio: ratio })),
  converter: anything,
  ...parallelKeys,
});

/** The search takes steps of falling reach from the worst few so far. */
const SEARCH = { reaches: [0.2, 0.2, 0.1, 0.1, 0.05, 0.02], parents: 6, children: 8 };
const SEARCHED_CASES = SEARCH.reaches.length * SEARCH.parents * SEARCH.children;

function groupOf(name: string, cases: readonly Judged[]): StressGroup {
  const count = (is: (each: Judged) => unknown): number => cases.filter(is).length;
  const faulty = (kind: Judged["fault"]): number => count(({ fault }) => fault === kind);
  const leaving = (range: string): number =>
    count(({ policy }) => policy.excursions?.some(({ from }) => from === range));
  const ratios = cases.flatMap(({ costRatio }) => costRatio ?? []);
  return {
    name,
    cases: cases.length,
    faults: {
      diverged: faulty("diverged"),
      current: faulty("current"),
      spec: faulty("spec"),
      cost: faulty("cost"),
    },
    lucky: count(({ lucky }) => lucky),
    circuitFaults: count(({ circuitFault }) => circuitFault),
    worstCostRatio: ratios.length > 0 ? ratios.reduce((a, b) => Math.max(a, b)) : null,
    outsideTraining: leaving("training"),
    outsideModel: leaving("model"),
    guarded: count(({ policy }) => policy.interventions),
  };
}

/** Looks for the conditions under which a policy does worst against its expert, or a search against the spec. */
export async function stress(policy: PolicyOrSearch, options: StressOptions = {}): Promise<Stress> {
  requirePolicyOrSearch(policy);
  const network = policy instanceof Policy ? policy : undefined;
  const { episodes, seed, limits: given } = validate(optionsSchema, options, "the stress test");
  const converter = checkedConverter(options.converter ?? policy.converter);
  policy.requireFit(converter);
  if (!network && (given?.costRatio ?? given?.hardCostRatio))
    throw new InputError("a search is held to the spec alone, so it takes no limit on its cost");
  const limits = {
    costRatio: given?.costRatio ?? DEFAULT_LIMITS.costRatio,
    hardCostRatio: given?.hardCostRatio ?? DEFAULT_LIMITS.hardCostRatio,
  };
  // The expert shows what the circuit allows, so it must know of a delay even if the policy does not.
  // It keeps its own current limit, which a tuning may have narrowed, unless the converter's has changed.
  const hasNewLimit = converter.limits.current.some((end, i) => end !== policy.converter.limits.current[i]);
  const expert = {
    ...expertOf(policy),
    ...(network && { delayCompensation: hasDelay(converter.hardware) }),
    ...(network && hasNewLimit && { currentLimit: converter.limits.current }),
  };
  const contest = { converter, policy: network && serializePolicy(network), expert, limits };
  const run = (stage: string, cases: Episode[], from: number, to: number): Promise<Judged[]> =>
    runContest(contest, inBatches(cases, 24), options, onlyStage(partOfWatch(options, from, to), stage));

  const planned = [
    ...specEpisodes(converter).map((episode) => ({ ...episode, name: "spec" })),
    ...cornerCases(converter, seed),
    ...gridCases(converter),
    ...Array.from({ length: episodes }, (_, i) => randomCase(converter, seed, i)),
  ];
  const share = 1 / (1 + (SEARCHED_CASES * planned[0].duration) / durationOf(planned));
  let all = await run("corners and random episodes", planned, 0, share);
  const random = new Random("search", seed);
  for (const [round, reach] of SEARCH.reaches.entries()) {
    // The search judges by the limit for hard cases, so it picks its parents by that too.
    const asSearched = all.map((each) =>
      judge(contest, { ...each, episode: { ...each.episode, name: "search" } }),
    );
    const parents = worstFirst(asSearched).slice(0, SEARCH.parents);
    const children = parents.flatMap(({ episode }) =>
      Array.from({ length: SEARCH.children }, () => neighbourOf(converter, episode, reach, random)),
    );
    const [from, to] = [round, round + 1].map((done) => share + ((1 - share) * done) / SEARCH.reaches.length);
    all = all.concat(await run("searching around the worst", children, from, to));
  }
  // How many cases need a replay is not known beforehand, and mostly none does.
  const { cases, replayed } = await separateLuck(contest, all, seed, partOfWatch(options, 1, 1));
  all = cases;

  const ofKind = (kind?: string): Judged[] => all.filter(({ episode }) => episode.name === kind);
  const kinds = [...new Set(all.map(({ episode }) => episode.name ?? ""))];
  const failures = ofKind("random").filter(({ fault }) => fault).length;
  const judged = ofKind("random").filter(({ fault, circuitFault }) => fault || !circuitFault).length;
  const verdict = specVerdict(
    {
      expert: findingsUnder(converter, all, "expert"),
      ...(network && { policy: findingsUnder(converter, all, "policy") }),
    },
    {
      ...(network && situationOf(network)),
      converter,
      expert,
      cases: `${TOUR} and ${all.length - ofKind("spec").length} stress cases`,
    },
  );
  return {
    passed: verdict.passed && judged > 0 && all.every(({ fault }) => !fault),
    verdict,
    limits,
    expert,
    ...(!network && { alone: true as const }),
    groups: kinds.map((kind) => groupOf(kind, ofKind(kind))),
    failureRate: { failures, episodes: judged, bound: failureRateBound(failures, judged) },
    mapAxes: mapAxes(converter).map(({ name, unit }) => ({ name, unit })),
    map: ofKind("map").map(({ episode: { profile }, costRatio, fault }) => ({
      ...(Object.fromEntries(mapAxes(converter).map(({ name }) => [name, profile[name]?.[0]])) as {
        vin: number;
        R: number;
      }),
      costRatio,
      fault,
    })),
    worst: worstFirst(kinds.flatMap((kind) => worstFirst(ofKind(kind)).slice(0, 2))).map((each) => ({
      ...each,
      expert: { ...each.expert, unjudged: undefined },
      policy: { ...each.policy, unjudged: undefined },
    })),
    replayed,
  };
}

/** The seconds that `stress` will take on one thread, from a quick measurement. */
export function stressSeconds(policy: PolicyOrSearch, converter: AnyConverter, episodes = 1000): number {
  const fixed: Episode[] = [...cornerCases(converter, 0), ...gridCases(converter)];
  const duration =
    (fixed.length + SEARCHED_CASES) * fixed[0].duration + episodes * randomCase(converter, 0, 0).duration;
  return [createExpert(converter, expertOf(policy)), ...(policy instanceof Policy ? [policy] : [])].reduce(
    (sum, controller) => sum + secondsInLoop(converter, controller, duration / converter.period),
    0,
  );
}
