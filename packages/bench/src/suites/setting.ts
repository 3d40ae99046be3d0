import type { Layer } from "@fcsmpc/core-as";
import {
  type AnyConverter,
  type Controller,
  createSimulator,
  type Episode,
  type Expert,
  scenarios,
} from "@fcsmpc/expert";
import {
  type AnyController,
  type AnyExpert,
  type AnyScenario,
  modelOf,
  Random,
} from "@fcsmpc/expert/internal";
import type { AnyPolicy, Policy } from "@fcsmpc/learn";
import { attempt, describeShape } from "@fcsmpc/learn/internal";
import { statesIn } from "../timing/contenders.js";
import type { Pace, RemoteContender } from "../timing/race.js";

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
  /** The expert that taught the policy, or with no policy the one that was asked for. */
  teacher: AnyExpert;
  /** The beam, then the exact search, both with the teacher's settings. The exact one is left out if it is out of reach. */
  experts: AnyExpert[];
  /** By name. The first is the headline's. There may be none. */
  policies: [name: string, policy: AnyPolicy][];
  /** The first policy as it was given, if it has a guard. The others have none. */
  guarded?: AnyPolicy;
  /** Rows of features from closed-loop runs. */
  rows: Float32Array;
  pace: Pace;
  quick: boolean;
  peer?: Peer;
}

export const describeExpert = ({ settings: { search, horizon, beamWidth } }: AnyExpert): string =>
  `${search} N=${horizon}${search === "beam" ? ` K=${beamWidth}` : ""}`;

export const describePolicy = (name: string, policy: AnyPolicy): string =>
  `${name} ${describeShape(policy)}${policy.guard ? ", guarded" : ""}`;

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

/** In s. Converters of many modes decide far more slowly, so their episodes are shorter than a scenario's own. */
const episodeLength = (converter: AnyConverter): number | undefined =>
  modelOf(converter).modes.length > 4 ? 10_000 * converter.period : undefined;

/** The runs that give the states to time on. */
export function usualRuns(converter: AnyConverter, periods?: number): Episode[] {
  const duration = periods ? periods * converter.period : episodeLength(converter);
  return [
    scenarios.s1({ duration }),
    ...[1, 2, 3].flatMap((seed) => [
      scenarios.s2({ seed, duration }),
      scenarios.s3({ seed: seed + 3, duration }),
    ]),
  ].map((scenario) => scenario(converter));
}

/** Stretches of an expert's own closed loop. They are shuffled, so that any window of them is a fair sample. */
export function usualStates(converter: AnyConverter, expert: AnyExpert, periods?: number): Float32Array {
  // A prime stride meets rotating signals at every angle.
  const [kept, every] = episodeLength(converter) ? [10, 101] : [50, 1000];
  const rows = recordStates(converter, expert, usualRuns(converter, periods), kept, every);
  const size = kept * expert.featureNames.length;
  const order = new Random("stretches").shuffle(
    new Int32Array(Math.floor(rows.length / size)).map((_, i) => i),
  );
  return new Float32Array(order.length * size).map(
    (_, at) => rows[order[Math.floor(at / size)] * size + (at % size)],
  );
}

/** The children that an exact search may visit in a mean decision. Beyond that, its closed loops take minutes. */
const MOST_CHILDREN = 20_000;

/** Whether an expert is fast enough to run through whole episodes, judged by its work on some of the rows. */
export function isWithinReach(expert: AnyExpert, rows: Float32Array): boolean {
  const expansions = (): number => expert.counts().expansions ?? 0;
  const sample = statesIn(rows, expert).filter((_, row) => row % 50 === 0);
  const most = expansions() + (sample.length * MOST_CHILDREN) / expert.modeNames.length;
  return sample.every((state) => {
    expert.decide(state);
    return expansions() <= most;
  });
}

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
