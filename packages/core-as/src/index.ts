export { Batch, multiplyAddLoop } from "./batch.js";
export { InputError, LIMITS, requireFinite, requireInteger, requireLength } from "./checks.js";
export type {
  ControllerSpec,
  Counts,
  NetworkSpec,
} from "./controller.js";
export { Decider } from "./decider.js";
export type { FeatureLayout } from "./feature-layout.js";
export type { GuardedCurrent, ModelGuardSpec } from "./guard.js";
export type { Imperfections } from "./hardware.js";
export { Lookahead, type LookaheadSpec, type Penalty } from "./lookahead.js";
export { type LoopSpec, type References, type Segment, UNDERVOLTAGE } from "./loop-spec.js";
export type { Interval, Limit, LinearTarget, Prediction, Rates, Rotation, Target } from "./model.js";
export { givenPreviousMode, type Layer, networkShape } from "./network.js";
export type { Circuit } from "./plant.js";
export type { ModelSearchSpec } from "./prediction.js";
export type { GuardSpec, SearchSpec } from "./released.js";
export type { HardwareSpec, PlantSpec, RunSpec, TallySpec } from "./released-run.js";
export { CHUNK_STEPS, type Recorded, Rollout } from "./rollout.js";
export type { Sums, Yardsticks } from "./tally.js";
export { ADAM, checkSamples, FusedTrainer, type Samples } from "./trainer.js";
