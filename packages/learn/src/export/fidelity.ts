// How closely a fixed-point controller follows its policy.
import { createSimulator, scenarios } from "@fcsmpc/expert";
import { attempt } from "../assess/runs.js";
import type { Monitor } from "../jobs/monitor.js";
import type { Policy } from "../policy/policy.js";
import type { Exported } from "./exported.js";
import { visitedStates } from "./rollouts.js";

/** The fixed-point controller's cost ÷ the policy's, over episodes of s3 that the calibration did not see. */
async function costRatioOf(
  policy: Policy,
  decide: (z: ArrayLike<number>) => number,
  monitor: Monitor,
): Promise<number | null> {
  const { converter, featureNames, origin } = policy;
  const simulators = [{ featureNames, decide }, policy].map((controller) =>
    createSimulator(converter, controller),
  );
  const tick = monitor.stage("closed loop", 0.6);
  const sums = [0, 0];
  for (let seed = 0; seed < 10; seed++) {
    const scenario = scenarios.s3({ seed: 111 + seed, duration: 20_000 * converter.period });
    for (const [i, simulator] of simulators.entries())
      sums[i] += attempt(simulator, scenario, origin.expert.switchingWeight).cost ?? Number.NaN;
    await tick((seed + 1) / 10);
  }
  return Number.isFinite(sums[0] / sums[1]) ? sums[0] / sums[1] : null;
}

export async function fidelityOf(
  policy: Policy,
  decide: (z: ArrayLike<number>) => number,
  monitor: Monitor,
): Promise<Exported["fixedPoint"]> {
  const unseen = await visitedStates(policy, "agreement", monitor.stage("measuring", 0.05));
  const tick = monitor.stage("measuring", 0.25);
  let agreeing = 0;
  for (const [i, z] of unseen.entries()) {
    if (decide(z) === policy.decide(z)) agreeing++;
    if (i % 500 === 0) await tick(i / unseen.length);
  }
  return {
    states: unseen.length,
    agreement: agreeing / unseen.length,
    costRatio: await costRatioOf(policy, decide, monitor),
  };
}
