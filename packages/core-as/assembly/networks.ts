// The module for a policy in its closed loop. Without the searches it is half the size, which a page is glad of.
export { decide, decideRows } from "./decider/decide";
export { apply, observe, run } from "./loop/rollout";
export { tallyRows } from "./loop/tally";
export { spanRows } from "./plant/envelope";
export const HEAP_BASE: usize = __heap_base;
