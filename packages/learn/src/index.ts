export type { Layer } from "@fcsmpc/core-as";
export { type Distillation, type DistillOptions, distill } from "./distill.js";
export { type Attempt, type Comparison, type EvaluateOptions, evaluate, type Summary } from "./evaluate.js";
export type { Progress, Watch } from "./monitor.js";
export { parsePolicy, serializePolicy } from "./policy/file.js";
export type { Origin, Policy } from "./policy/policy.js";
export { pretrainedPolicy } from "./policy/pretrained.js";
export { type Recipe, type RecipeOptions, resolveRecipe } from "./recipe.js";
