import type { Layer } from "@fcsmpc/core-as";
import {
  type AnyConverter,
  type Controller,
  createSimulator,
  type Expert,
  isInverter,
  scenarios,
} from "@fcsmpc/expert";
import type { AnyController, AnyExpert, AnyScenario } from "@fcsmpc/expert/internal";
import type { AnyPolicy, Policy } from "@fcsmpc/learn";
import { attempt } from "@fcsmpc/learn/internal";
import type { Pace, RemoteContender } from "./race.js";

/** The paper's own stack, in another process. */
export interface Peer {
  beam(expert: Expert, rows: Float32Array): Promise<RemoteContender>;
  inference(policy: Policy, rows: Float32Array): Promise<RemoteContender>;
  /** Times a step on one batch. */
  training(layers: readonly Layer[], inputs: Float32Array, labels: Uint8Array): Promise<RemoteContender>;
}

/** What every suite works with. */
export interface Setting {
  converter: AnyConverter;
  beam: AnyExpert;
  exact: AnyExpert;
  /** The one of the two that taught the policy. */
  teacher: AnyExpert;
  /** By name. The first is the headline's. */
  policies: [name: string, policy: AnyPolicy][];
  /** Rows of features from closed-loop runs. */
  rows: Float32Array;
  pace: Pace;
  quick: boolean;
  peer?: Peer;
}

/** The features that a controller meets in some scenarios: `kept` periods in a row of every `every`. */
export function recordStates(
  converter: AnyConverter,
  controller: AnyController,
  cases: readonly AnyScenario[],
  kept = 1,
  every = 1,
): Float32Array {
  const simulator = createSimulator(converter, controller);
  const values: number[] = [];
  for (const scenario of cases) {
    const { trace } = simulator.run(scenario);
    const { signals, modes } = trace.seen ?? trace;
    const columns = controller.featureNames.map((name) => signals[name]);
    for (let step = 0; step < modes.length; step++)
      if (step % every < kept) values.push(...columns.map((column) => column[step]));
  }
  return Float32Array.from(values);
}

/** In s. An inverter's decisions take a hundred times as long, so its episodes are shorter than a scenario's own. */
export const episodeLength = (converter: AnyConverter): number | undefined =>
  isInverter(converter) ? 10_000 * converter.period : undefined;

/**
 * The mean stage cost with the teacher's switching penalty, over `count` episodes of s2 and s3, which no training
 * draws from. Null if one diverges.
 */
export function closedLoopCost(
  { converter, teacher }: Setting,
  controller: Controller,
  count: number,
): number | null {
  const simulator = createSimulator(converter, controller);
  let sum = 0;
  for (let i = 0; i < count; i++) {
    const scenario = scenarios[i < count / 2 ? "s2" : "s3"]({
      seed: 101 + i,
      duration: episodeLength(converter),
    });
    const { cost } = attempt(simulator, scenario, teacher.settings.switchingWeight);
    if (cost === undefined) return null;
    sum += cost;
  }
  return sum / count;
}
