// What the other fcsmpc packages share with this one. It is no part of the API, and may change in any release.

export { attempt, checksOf } from "./compare.js";
export { exportedNames } from "./export/export.js";
export { VISITED_PERIODS } from "./export/rollouts.js";
export { circuitOf, MOST_SPICE_PERIODS } from "./export/spice.js";
export { datasetSeconds, distillSeconds, stressSeconds } from "./forecast.js";
export { Monitor, partOfWatch } from "./monitor.js";
export { watchKeys, withMethods } from "./options.js";
export { secondsInLoop } from "./pace.js";
export { shortestFloat32 } from "./policy/file.js";
export { requirePolicy } from "./policy/policy.js";
export { recipeOptionsSchema } from "./recipe.js";
export { select } from "./studies/claims.js";
export { TARGET_SAMPLES } from "./studies/designs.js";
export { reproduceSeconds } from "./studies/reproduce.js";
export { deviation, estimate } from "./studies/statistics.js";
export { tradeoffSeconds } from "./studies/tradeoff.js";
export { createTrainer } from "./training/engine.js";
export { randomLayers } from "./training/initialize.js";
export { loadTfjs, type Tfjs } from "./training/tfjs-loader.js";
export { checkRanges } from "./verify.js";
