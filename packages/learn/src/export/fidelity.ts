// How closely a fixed-point controller follows its policy or its search.
import { createSimulator, scenarios } from "@fcsmpc/expert";
import { attempt } from "../assess/runs.js";
import type { Monitor } from "../jobs/monitor.js";
import { expertOf, type PolicyOrSearch } from "../policy/policy.js";
import type { Exported } from "./exported.js";
import { EPISODES, visitedStates } from "./rollouts.js";

/** The fixed-point controller's cost ÷ the exact one's, over episodes of s3 that the calibration did not see. */
async function costRatioOf(
  controller: PolicyOrSearch,
  decide: (z: ArrayLike<number>) => number,
  monitor: Monitor,
  share: number,
): Promise<number | null> {
  const { converter, featureNames } = controller;
  const simulators = [{ featureNames, decide }, controller].map((each) => createSimulator(converter, each));
  const tick = monitor.stage("closed loop", 0.6);
  const sums = [0, 0];
  for (let seed = 0; seed < 10; seed++) {
    const scenario = scenarios.s3({
      seed: 111 + seed,
      duration: Math.ceil(share * 20_000) * converter.period,
    });
    for (const [i, simulator] of simulators.entries())
      sums[i] += attempt(simulator, scenario, expertOf(controller).switchingWeight).cost ?? Number.NaN;
    await tick((seed + 1) / 10);
  }
  return Number.isFinite(sums[0] / sums[1]) ? sums[0] / sums[1] : null;
}

/** A slow `decide` gets only a `share` of the runs. */
export async function fidelityOf(
  controller: PolicyOrSearch,
  decide: (z: ArrayLike<number>) => number,
  monitor: Monitor,
  share = 1,
): Promise<Exported["fixedPoint"]> {
  const unseen = await visitedStates(
    controller,
    "agreement",
    monitor.stage("measuring", 0.05),
    Math.ceil(share * EPISODES),
  );
  const tick = monitor.stage("measuring", 0.25);
  let agreeing = 0;
  for (const [i, z] of unseen.entries()) {
    if (decide(z) === controller.decide(z)) agreeing++;
    if (i % 500 === 0) await tick(i / unseen.length);
  }
  return {
    states: unseen.length,
    agreement: agreeing / unseen.length,
    costRatio: await costRatioOf(controller, decide, monitor, share),
  };
}
