// What the two methods of refinement share.
import type { Layer, NetworkSpec } from "@fcsmpc/core-as";
import type { Tick } from "../../jobs/monitor.js";
import { type Job, runJobs } from "../../jobs/pool.js";
import type { Policy } from "../../policy/policy.js";
import type { TrainingSetup } from "../imitation/state.js";
import { fold } from "../network/scaling.js";
import { specOf } from "./cases.js";
import type { Objective, RefinementCase } from "./objective.js";

export interface Problem {
  setup: TrainingSetup;
  /** On scaled inputs, as in training. */
  layers: Layer[];
  /** The text of the policy's file that has these layers. */
  fileOf(layers: Layer[]): string;
  cases: RefinementCase[];
  objective: Objective;
  tick: Tick;
}

/** One part of a step's work. `policy` is a file that gives all but the layers. */
export interface Shard {
  policy: string;
  layers: Layer[];
  cases: RefinementCase[];
  objective: Objective;
}

/** A step has this many parts on any number of workers, which keeps its sum the same. */
export const SHARDS = 4;

export const runShards = <Input, Result>(
  { parallel }: TrainingSetup,
  job: Job<Input, Result>,
  inputOf: (shard: number) => Input,
): Promise<Result[]> =>
  runJobs(
    job,
    Array.from({ length: SHARDS }, (_, shard) => inputOf(shard)),
    parallel,
  );

/** The policy with other layers, which take scaled inputs. */
export const specWith = (policy: Policy, layers: readonly Layer[]): NetworkSpec => ({
  ...(specOf(policy) as NetworkSpec),
  layers: fold(policy.converter, policy.origin.scaling, layers, policy.origin.recipe.symmetry),
});
