export { Batch, multiplyAddLoop } from "./batch.js";
export { InputError, LIMITS, requireFinite, requireInteger, requireLength } from "./checks.js";
export {
  type ControllerSpec,
  type Counts,
  type GuardSpec,
  givenPreviousMode,
  type NetworkSpec,
} from "./controller.js";
export { Decider } from "./decider.js";
export type { HardwareSpec } from "./hardware.js";
export type { Interval, Rates, Target } from "./model.js";
export { type Layer, networkShape } from "./network.js";
export type { PlantSpec } from "./plant.js";
export { CHUNK_STEPS, type Recorded, Rollout, type RunSpec, type Segment } from "./rollout.js";
export type { SearchSpec } from "./search.js";
export type { Sums, TallySpec } from "./tally.js";
export { ADAM, checkSamples, FusedTrainer, type Samples } from "./trainer.js";
