import { createSimulator, scenarios } from "@fcsmpc/expert";
import { inLoop } from "../timing/contenders.js";
import { type Contender, race, type Spread } from "../timing/race.js";
import { recordStates, type Setting } from "./setting.js";

export interface ClosedLoop {
  /** A period under the headline's policy: inputs, outer loop, decision, metrics and plant, in a run of 500,000. */
  stepNs: Spread;
  /** What the step takes beyond the decision, and beyond a chained decision. */
  overheadNs: Spread;
  overheadChainedNs: Spread;
  /** What a current guard adds to a decision. */
  guardNs: Spread;
  simulatedSecondsPerSecond: number;
  /** The time of a run ten times as long ÷ that of the short one. */
  tenfoldSteps: Spread;
}

const STEPS = 50_000;

export async function closedLoop({
  converter,
  policies: [[, policy]],
  rows,
  pace,
}: Setting): Promise<ClosedLoop> {
  const simulator = createSimulator(converter, policy);
  const guarded = policy.withGuard();
  const running = (steps: number): Contender => {
    const scenario = scenarios.s3({ seed: 1, duration: steps * converter.period });
    return { operations: steps, run: () => simulator.run(scenario, { trace: false }).metrics.jMean };
  };
  const times = await race(
    {
      decision: inLoop(policy, rows),
      guarded: inLoop(
        guarded,
        guarded.featureNames.length === policy.featureNames.length
          ? rows
          : recordStates(converter, guarded, [scenarios.s3()]),
      ),
      chained: inLoop(policy, rows, true),
      short: running(STEPS),
      step: running(10 * STEPS),
    },
    pace,
  );
  return {
    stepNs: times.of("step"),
    overheadNs: times.each(["step", "decision"], (step, decision) => step - decision),
    overheadChainedNs: times.each(["step", "chained"], (step, decision) => step - decision),
    guardNs: times.each(["guarded", "decision"], (withGuard, without) => withGuard - without),
    simulatedSecondsPerSecond: (converter.period * 1e9) / times.of("step").median,
    tenfoldSteps: times.each(["step", "short"], (long, short) => (10 * long) / short),
  };
}
