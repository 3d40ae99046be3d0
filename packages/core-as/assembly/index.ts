// The host allocates everything, from this address up. No kernel does.
export const HEAP_BASE: usize = __heap_base;

export { BEAM, COMPENSATED, EXACT, GUARD, NETWORK, NETWORK_6X4, SMALL_NETWORK, SMALL_SYMMETRIC, SYMMETRIC, VIEWED } from "./controller";
export { decide, decideRows, decideRowsChained } from "./decider/decide";
export { CLARKE, DQ, FEEDFORWARD, FLUX_OBSERVER, GRID_OBSERVER, OSCILLATOR, PARK, PI, PLL, RAMP, REFERENCES, ROTOR, SHARING, TRIP } from "./blocks/block";
export { stepBlocks } from "./blocks/chain";
export { TRIPLE, spanRows } from "./plant/envelope";
export { UNDERVOLTAGE } from "./plant/load";
export { TICK_BITS } from "./plant/ticks";
export { apply, observe, run } from "./loop/rollout";
export { runModulated } from "./loop/modulated";
export { applyToDrive, observeDrive, runDrive } from "./loop/drive";
export { runFieldOriented } from "./loop/field-oriented";
export { MODE_BITS } from "./decider/modulator";
export { GROUP_UNITS, SECTOR_BACK, SECTOR_BANKS, SECTOR_BYTES, SECTOR_INTO, SECTOR_TURN } from "./symmetric";
export { LOGIT_ORDER, SMALL_BLOCKS, TILE_BLOCKS } from "./network";
export { LARGEST_HUB, LEAST_HUB } from "./search/expand";
export { least16 } from "./search/least16";
export { ERRORS } from "./prediction/level";
export { STAR_LEVEL } from "./search/star";
export { FACTOR_SLOTS } from "./sphere/lattice";
export { NODE_BYTES } from "./sphere/node";
export { multiplyAdds } from "./peak";
export { TERM, tallyRows } from "./loop/tally";
export { costToGo } from "./training/lookahead";
