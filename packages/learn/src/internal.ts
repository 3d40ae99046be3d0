// What the other fcsmpc packages share with this one. It is no part of the API, and may change in any release.

export { evaluateOn, unseenEpisodes } from "./assess/evaluate.js";
export { attempt, findingsOf, runEpisodes } from "./assess/runs.js";
export { STRESS_TRAINING, situationOf } from "./assess/situation.js";
export { deviation, estimate } from "./assess/statistics.js";
export { verifySearch, withTourVerdict } from "./assess/stored-verdict.js";
export { secondsInLoop } from "./assess/timing.js";
export { checkLoop } from "./assess/verify.js";
export { searchWorstCases, WORST_CASES, type WorstCases } from "./assess/worst-case.js";
export { exportedNames } from "./export/export.js";
export { leastInstructions, stepInstructions } from "./export/instructions.js";
export { VISITED_PERIODS } from "./export/rollouts.js";
export { MOST_EXPORTED, requireExportable } from "./export/search/export-search.js";
export { MOST_SPICE_PERIODS, wiringOf } from "./export/spice/netlist.js";
export { Monitor, partOfWatch } from "./jobs/monitor.js";
export { watchKeys, withMethods } from "./jobs/options.js";
export { inSpareTime } from "./jobs/spare.js";
export { shortestFloat32 } from "./policy/file.js";
export { requirePolicy } from "./policy/policy.js";
export { recipeOptionsSchema, suitsSymmetry } from "./policy/recipe.js";
export { describeShape, multiplyAddsOf } from "./policy/size.js";
export { symmetryIn } from "./policy/symmetry.js";
export { REPLAYS } from "./stress/luck.js";
export { stressSeconds } from "./stress/stress.js";
export {
  type BaselineFigures,
  type BaselineRuns,
  type Baselines,
  baselinesOf,
  runBaselines,
} from "./studies/baselines.js";
export { select } from "./studies/claims.js";
export { TARGET_SAMPLES } from "./studies/designs.js";
export { compareWithFieldOriented, type DriveComparison } from "./studies/drive-comparison.js";
export { type GridPoint, gridStrength } from "./studies/grid-strength.js";
export {
  compareWithPwm,
  type PwmComparison,
  type Response,
  type StepPlot,
} from "./studies/pwm-comparison.js";
export { reproduceSeconds } from "./studies/reproduce.js";
export { curvesOf, describeTradeoff } from "./studies/thd-curves.js";
export { tradeoffSeconds } from "./studies/tradeoff.js";
export { datasetSeconds, distillWith, setupOf } from "./train/distill.js";
export { measurePace } from "./train/imitation/pace.js";
export type { TrainingSetup } from "./train/imitation/state.js";
export { createTrainer } from "./train/network/engine.js";
export { randomLayers } from "./train/network/initialize.js";
export { loadTfjs, type Tfjs } from "./train/network/tfjs-loader.js";
export { workOf } from "./train/work.js";
export { tuneSeconds } from "./tune/tune.js";
