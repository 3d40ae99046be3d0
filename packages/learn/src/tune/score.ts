// How good some settings are, from the checks of their runs. Less is better.
import type { Check } from "@fcsmpc/expert";
import { deviationOf, severityOf, worstChecks } from "@fcsmpc/expert/internal";

/**
 * The share of a limit that leaves enough room for a policy. The current is held at its limit on purpose, and
 * a margin on the frequency, the distortion or the interleaving is paid for by another quantity.
 */
const AMPLE: Partial<Record<Check["name"], number>> = {
  current: 0.97,
  switchingFrequency: 0.92,
  thd: 0.85,
  fundamental: 0.8,
  interleaving: 0.85,
};
export const ampleOf = (name: Check["name"]): number => AMPLE[name] ?? 0.6;

const DIVERGED = 1000;
/** The least strain of a failure. It outweighs several quantities that only lack a margin. */
const FAILED = 3;
/** These protect the devices. Where some limit has to fail, it should be another. */
const PROTECTING: Check["name"][] = ["current", "switchingFrequency"];

/** 0 with an ample margin, and 1 at the limit. Beyond that it jumps, and then grows with the logarithm. */
function strainOf(check: Check): number {
  if (check.name === "divergence") return DIVERGED;
  const [severity, ample] = [severityOf(check), ampleOf(check.name)];
  if (check.passed) return Math.max(0, (severity - ample) / (1 - ample));
  return (PROTECTING.includes(check.name) ? 2 : 1) * (FAILED + 4 * Math.log(Math.max(1, severity)));
}

const sum = (values: readonly number[]): number => values.reduce((a, b) => a + b, 0);
const mean = (values: readonly number[]): number => sum(values) / Math.max(1, values.length);

/** Mostly that of the worst quantity. The others count too, or one that nothing moves would hide them. */
export function strain(checks: readonly Check[]): number {
  const strains = worstChecks(checks).map(strainOf);
  return 0.75 * Math.max(0, ...strains) + 0.25 * sum(strains);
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
  const least: Record<string, number> = { V: mean(bands), s: 100 * period, Hz: 1e-3 / period };
  const free = Object.entries(DOUBLING).map(([name, weight]) => {
    const own = checks.filter((check) => check.name === name && check.limit === null);
    return own.length > 0 ? weight * Math.log2(mean(own.map(deviationOf)) + least[own[0].unit]) : 0;
  });
  const severities = checks.flatMap((check) =>
    check.limit === null || check.name === "switchingFrequency" ? [] : Math.min(2, severityOf(check)),
  );
  // The worst run is partly luck, so the mean over the runs counts as much.
  return strain(checks) + mean(runs.map(strain)) + 0.5 * mean(severities) + sum(free);
}

/** The greatest share of its limit that any quantity takes. A divergence is infinite. */
export const worstSeverity = (checks: readonly Check[]): number =>
  checks.reduce(
    (worst, check) => Math.max(worst, check.name === "divergence" ? Infinity : severityOf(check)),
    0,
  );
