// What has been corrected since the second release, in the results of stress, tune and verify.
import { uncorrected } from "../second-release-probes.js";

/** Advice now depends on the settings. Each other field of a row stays, and a corrected check keeps its name. */
function verdictOf({ rows, ...rest }) {
  const faults = rows.filter(({ expert, fault }) => fault && expert.name !== "swing");
  return {
    ...rest,
    faults: faults.map(({ expert, fault }) => `${expert.name}: ${fault}`),
    expert: { checks: rows.map(({ expert }) => expert) },
    policy: { checks: rows.flatMap(({ policy }) => policy ?? []) },
  };
}

/** A run keeps only the checks in which it went furthest of all runs, and a failed check sets its severity. */
function worstOf({ expert, policy, severity, ...rest }) {
  const hasFailed = [...expert.checks, ...policy.checks].some(({ passed }) => !passed);
  const [ofExpert, ofPolicy] = [expert, policy].map(({ checks, ...run }) => run);
  return { ...rest, expert: ofExpert, policy: ofPolicy, ...(!hasFailed && { severity }) };
}

/** `unseen` now comes from a search for the worst case, which 24 random steps understated. */
const tuningChecksOf = ({ corners }) => ({ checks: corners });

/**
 * The corrected checks steer the search for settings. So of a tuning that had to search, only the start, the outcome
 * and what no tuning changes are compared.
 */
function tuningOf({ before, after, verdict: { passed, judged }, ...found }) {
  const { weights, outerLoop, ...circuit } = found.converter;
  const kept = found.trials === 0 ? { ...found, after: tuningChecksOf(after) } : { converter: circuit };
  return { ...kept, before: tuningChecksOf(before), passed, judged };
}

/** A result without those parts. Its costs, violations, groups, maps and all other fields stay whole. */
export function comparable(result) {
  if ("trials" in result) return uncorrected(tuningOf(result));
  const { verdict, worst } = result;
  return uncorrected({
    ...result,
    ...(verdict && { verdict: verdictOf(verdict) }),
    ...(worst && { worst: worst.map(worstOf) }),
  });
}
