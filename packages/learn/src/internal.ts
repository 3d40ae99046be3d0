// What the other fcsmpc packages share with this one. It is no part of the API, and may change in any release.

export { attempt, checksOf } from "./assess/compare.js";
export { evaluateOn, unseenEpisodes } from "./assess/evaluate.js";
export { deviation, estimate } from "./assess/statistics.js";
export { secondsInLoop } from "./assess/timing.js";
export { checkRanges } from "./assess/verify.js";
export { exportedNames } from "./export/export.js";
export { VISITED_PERIODS } from "./export/rollouts.js";
export { MOST_SPICE_PERIODS, wiringOf } from "./export/spice/netlist.js";
export { Monitor, partOfWatch } from "./jobs/monitor.js";
export { watchKeys, withMethods } from "./jobs/options.js";
export { inSpareTime } from "./jobs/spare.js";
export { shortestFloat32 } from "./policy/file.js";
export { requirePolicy } from "./policy/policy.js";
export { recipeOptionsSchema } from "./policy/recipe.js";
export { REPLAYS } from "./stress/luck.js";
export { stressSeconds } from "./stress/stress.js";
export { type Baselines, baselinesOf, runBaselines, type Standing } from "./studies/baselines.js";
export { select } from "./studies/claims.js";
export { TARGET_SAMPLES } from "./studies/designs.js";
export { reproduceSeconds } from "./studies/reproduce.js";
export { curvesOf, describeTradeoff } from "./studies/thd-curves.js";
export { tradeoffSeconds } from "./studies/tradeoff.js";
export { datasetSeconds, distillSeconds } from "./train/forecast.js";
export { createTrainer } from "./train/network/engine.js";
export { randomLayers } from "./train/network/initialize.js";
export { loadTfjs, type Tfjs } from "./train/network/tfjs-loader.js";
export { tuneSeconds } from "./tune/tune.js";
