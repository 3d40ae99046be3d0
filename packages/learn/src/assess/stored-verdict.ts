// The verdict that travels with a policy.
import { type AnyConverter, type Findings, InputError, type SpecVerdict, specVerdict } from "@fcsmpc/expert";
import {
  type AnyExpert,
  describeResult,
  describeUnjudged,
  hasDelay,
  joinFindings,
  TOUR,
} from "@fcsmpc/expert/internal";
import { partOfWatch } from "../jobs/monitor.js";
import type { Parallel } from "../jobs/pool.js";
import { serializePolicy } from "../policy/file.js";
import { Policy, requirePolicy, type StoredVerdict } from "../policy/policy.js";
import { checkLoop } from "./verify.js";
import { searchWorstCases, WORST_CASES } from "./worst-case.js";

function storedForm(verdict: SpecVerdict, objections: readonly string[] = []): StoredVerdict {
  return {
    passed: verdict.passed && objections.length === 0,
    // Advice is for whoever trains it, and not for whoever reads its firmware.
    summary: [...describeResult(verdict, objections, () => undefined), ...describeUnjudged(verdict)],
    assumptions: verdict.assumptions,
  };
}

const storing = <C extends AnyConverter>(policy: Policy<C>, verdict: StoredVerdict): Policy<C> =>
  new Policy(policy.converter, policy.layers, policy.origin, policy.guard, verdict);

/**
 * The same policy with a verdict on it, as `verify` or `stress` gives. Its file then keeps that, and its exports state it.
 * `objections` are sentences that fail it for reasons beyond the spec.
 */
export function withVerdict<C extends AnyConverter>(
  policy: Policy<C>,
  verdict: SpecVerdict,
  objections: readonly string[] = [],
): Policy<C> {
  requirePolicy(policy);
  if (!Array.isArray(verdict?.unjudged) || !verdict.rows?.some((row) => row.policy))
    throw new InputError("that is no verdict on a policy: get one from verify or stress");
  return storing(policy, storedForm(verdict, objections));
}

/** Past this many weights, the tour takes minutes. */
const MOST_TOURED_WEIGHTS = 100_000;

/** A guard that allows for a delay is meant for hardware that has one. */
const usedWith = ({ converter, guard }: Policy): AnyConverter =>
  guard?.delayed && !hasDelay(converter.hardware)
    ? { ...converter, hardware: { ...converter.hardware, delay: 1 } }
    : converter;

/** A policy with no verdict, or with one from before its guard changed, gets that of the tour under itself alone. */
export async function withTourVerdict(
  policy: Policy,
  options: Parallel = {},
  converter = usedWith(policy),
): Promise<Policy> {
  const { verdict: old, layers } = policy;
  if (old && !old.outdated) return policy;
  const earlier =
    old?.passed === false ? [`Before its guard changed, the verdict was: ${old.summary.join(" ")}`] : [];
  if (layers.reduce((sum, { weights }) => sum + weights.length, 0) > MOST_TOURED_WEIGHTS) {
    const summary = ["NOT JUDGED. The network is too large to be tested as it is exported.", ...earlier];
    return storing(policy, { passed: false, summary, assumptions: [] });
  }
  const findings = await checkLoop({ converter, controller: serializePolicy(policy) }, options);
  const { summary, ...rest } = storedForm(specVerdict({ policy: findings }, { converter, cases: TOUR }));
  return storing(policy, { ...rest, summary: [...summary, ...earlier] });
}

/** A search against the spec: on the tour, in a search for the worst case, and in `more` runs that were made already. */
export async function verifySearch(
  { converter, settings }: AnyExpert,
  options: Parallel,
  more: readonly Findings[] = [],
): Promise<SpecVerdict> {
  const { checks } = await searchWorstCases(
    { converter, expert: settings },
    ["distill"],
    partOfWatch(options, 0, 0.9),
  );
  const tour = await checkLoop({ converter, controller: settings }, partOfWatch(options, 0.9, 1));
  return specVerdict(
    { expert: joinFindings([tour, { checks, unjudged: [] }, ...more]) },
    { converter, expert: settings, cases: `${TOUR} and ${WORST_CASES}` },
  );
}

/** A search has no file to keep a verdict in, so it is judged as it is exported. */
export const searchVerdict = async (expert: AnyExpert, options: Parallel = {}): Promise<StoredVerdict> =>
  storedForm(await verifySearch(expert, options));
