export { Batch, multiplyAddLoop } from "./batch.js";
export { InputError, LIMITS, requireFinite, requireInteger, requireLength } from "./checks.js";
export { Decider, Rollout } from "./complete.js";
export type {
  ControllerSpec,
  Counts,
  NetworkSpec,
} from "./controller.js";
export type { GuardedCurrent, ModelGuardSpec } from "./guard.js";
export { Lookahead, type LookaheadSpec, type Penalty } from "./lookahead.js";
export type { Block } from "./loop/blocks.js";
export { type ClosedLoop, type Segment, UNDERVOLTAGE } from "./loop/closed-loop.js";
export { CHUNK_STEPS, type Layout } from "./loop/layout.js";
export type { Exit, Plant } from "./loop/plant.js";
export type {
  Circuit,
  FeatureLayout,
  HardwareSpec,
  Imperfections,
  LoopSpec,
  PlantSpec,
  References,
  RunSpec,
  TallySpec,
} from "./loop/released-run.js";
export type { Recorded } from "./loop/rollout.js";
export type { Sums, Yardsticks } from "./loop/tally.js";
export type { Interval, Limit, LinearTarget, Prediction, Rates, Rotation, Target, Valve } from "./model.js";
export { givenPreviousMode, type Layer, networkShape } from "./network.js";
export type { ModelSearchSpec } from "./prediction.js";
export type { GuardSpec, SearchSpec } from "./released.js";
export { ADAM, checkSamples, FusedTrainer, type Samples } from "./trainer.js";
