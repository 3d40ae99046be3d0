// The trainer's module. The host allocates everything, from this address up.
export const HEAP_BASE: usize = __heap_base;

export { TILE } from "./products";
export { batchGradient, trainBatches } from "./step";
