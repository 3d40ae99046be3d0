import type { AnyConverter, Converter } from "@fcsmpc/expert";
import type { Policy as PolicyClass } from "./policy/policy.js";

/** A neural network that takes raw volts and amps, and picks a mode. That of an inverter is a `Policy<Inverter>`. */
export type Policy<C extends AnyConverter = Converter> = PolicyClass<C>;

export type { Layer } from "@fcsmpc/core-as";
export { type Comparison, type EvaluateOptions, evaluate, type Summary } from "./assess/evaluate.js";
export type { Attempt } from "./assess/runs.js";
export type { Estimate } from "./assess/statistics.js";
export { withVerdict } from "./assess/stored-verdict.js";
export type { StressLimits } from "./assess/tolerances.js";
export { verify } from "./assess/verify.js";
export { type ExportOptions, exportPolicy } from "./export/export.js";
export type { Exported } from "./export/exported.js";
export { spiceNetlist } from "./export/spice/netlist.js";
export type { Progress, Watch } from "./jobs/monitor.js";
export type { Parallel, Pool } from "./jobs/pool.js";
export { parsePolicy } from "./policy/extended.js";
export { serializePolicy } from "./policy/file.js";
export type { Guard, GuardOptions } from "./policy/guard.js";
export type { Origin, Policy as AnyPolicy, StoredVerdict } from "./policy/policy.js";
export {
  compactPolicy,
  fcTlbcPolicy,
  gridLclPolicy,
  gridNpcPolicy,
  npcBuckPolicy,
  npcDrivePolicy,
  pretrainedPolicy,
} from "./policy/pretrained.js";
export { type Recipe, type RecipeChanges, type RecipeOptions, resolveRecipe } from "./policy/recipe.js";
export { type Stress, type StressGroup, type StressOptions, stress } from "./stress/stress.js";
export { type Claim, judgeClaims, type Verdict } from "./studies/claims.js";
export {
  ablationStudy,
  basicStudy,
  reproduce,
  type Studies,
  type StudyName,
  type StudyOptions,
  type StudyRow,
  sensitivityStudy,
  transferStudy,
} from "./studies/reproduce.js";
export type { TradeoffPoint } from "./studies/ripple-sweep.js";
export type { Store } from "./studies/scheduler.js";
export type { ThdPoint } from "./studies/thd-curves.js";
export { switchingTradeoff } from "./studies/tradeoff.js";
export type { Dataset, Splits } from "./train/data/dataset.js";
export { createDataset, type DistillOptions, distill } from "./train/distill.js";
export { distillMany } from "./train/distill-many.js";
export type { Distillation } from "./train/offline.js";
export type { TuningChecks } from "./tune/measure.js";
export { type TuneOptions, type Tuning, tune } from "./tune/tune.js";
