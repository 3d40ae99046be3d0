// How good some settings are, from the checks of their runs. Less is better.

import type { Check } from "@fcsmpc/expert";
import { deviationOf, endsRun, mean, severityOf, sum, worstChecks } from "@fcsmpc/expert/internal";
import { usableShare } from "../assess/tolerances.js";

const DIVERGED = 1000;
/** The least penalty of a failure. It outweighs several quantities that only lack a margin. */
const FAILED = 3;
/** These protect the devices. Where some limit has to fail, it should be another. */
const PROTECTING: Check["name"][] = ["current", "switchingFrequency"];

/** 0 within the usable share of its limit, and 1 at the limit. Beyond that it jumps, and then grows with the logarithm. */
function penaltyOf(check: Check): number {
  if (endsRun(check)) return DIVERGED;
  const [severity, usable] = [severityOf(check), usableShare(check.name)];
  if (check.passed) return Math.max(0, (severity - usable) / (1 - usable));
  return (PROTECTING.includes(check.name) ? 2 : 1) * (FAILED + 4 * Math.log(Math.max(1, severity)));
}

const meanOrZero = (values: readonly number[]): number => mean(values) || 0;

/** Mostly that of the worst quantity. The others count too, or one that nothing moves would hide them. */
export function penalty(checks: readonly Check[]): number {
  const penalties = worstChecks(checks).map(penaltyOf);
  return 0.75 * Math.max(0, ...penalties) + 0.25 * sum(penalties);
}

/** What doubling the mean of a quantity without a limit adds to the score. That keeps the loop alive. */
const DOUBLING: Partial<Record<Check["name"], number>> = {
  overshoot: 0.15,
  dip: 0.15,
  settling: 0.04,
  switchingFrequency: 0.1,
};

/** `runs` has the checks of each case. Only scores on the same cases can be compared. */
export function scoreOf(runs: readonly (readonly Check[])[], period: number): number {
  const checks = runs.flat();
  const bands = checks.flatMap(({ name, limit }) => (name === "band" && limit) || []);
  // A change well below these sizes is of no interest.
  const least: Record<string, number> = { V: meanOrZero(bands), s: 100 * period, Hz: 1e-3 / period };
  const free = Object.entries(DOUBLING).map(([name, weight]) => {
    const own = checks.filter((check) => check.name === name && check.limit === null);
    return own.length > 0 ? weight * Math.log2(meanOrZero(own.map(deviationOf)) + least[own[0].unit]) : 0;
  });
  // A low frequency is paid for elsewhere, and a swing's default limit widens as the switching slows.
  const severities = checks.flatMap((check) =>
    check.limit === null || check.name === "switchingFrequency" || check.name === "swing"
      ? []
      : Math.min(2, severityOf(check)),
  );
  // The worst run is partly luck, so the mean over the runs counts as much.
  return penalty(checks) + meanOrZero(runs.map(penalty)) + 0.5 * meanOrZero(severities) + sum(free);
}

/** The greatest share of its limit that any quantity takes. A divergence is infinite. */
export const worstSeverity = (checks: readonly Check[]): number =>
  checks.reduce((worst, check) => Math.max(worst, endsRun(check) ? Infinity : severityOf(check)), 0);
