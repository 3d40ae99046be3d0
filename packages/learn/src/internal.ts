// What the other fcsmpc packages share with this one. It is no part of the API, and may change in any release.

export { type Baselines, baselinesOf, runBaselines, type Standing } from "./evaluation/baselines.js";
export { attempt, checksOf } from "./evaluation/compare.js";
export { evaluateOn, unseenEpisodes } from "./evaluation/evaluate.js";
export { checkRanges } from "./evaluation/verify.js";
export { exportedNames } from "./export/export.js";
export { VISITED_PERIODS } from "./export/rollouts.js";
export { MOST_SPICE_PERIODS, wiringOf } from "./export/spice/netlist.js";
export { watchKeys, withMethods } from "./jobs/options.js";
export { inSpareTime } from "./jobs/spare.js";
export { shortestFloat32 } from "./policy/file.js";
export { requirePolicy } from "./policy/policy.js";
export { datasetSeconds, distillSeconds, stressSeconds } from "./progress/forecast.js";
export { Monitor, partOfWatch } from "./progress/monitor.js";
export { secondsInLoop } from "./progress/pace.js";
export { recipeOptionsSchema } from "./recipe.js";
export { REPLAYS } from "./stress/luck.js";
export { select } from "./studies/claims.js";
export { TARGET_SAMPLES } from "./studies/designs.js";
export { reproduceSeconds } from "./studies/reproduce.js";
export { deviation, estimate } from "./studies/statistics.js";
export { curvesOf, describeTradeoff } from "./studies/thd-curves.js";
export { tradeoffSeconds } from "./studies/tradeoff.js";
export { createTrainer } from "./training/engine.js";
export { randomLayers } from "./training/initialize.js";
export { loadTfjs, type Tfjs } from "./training/tfjs-loader.js";
export { tuneSeconds } from "./tuning/tune.js";
