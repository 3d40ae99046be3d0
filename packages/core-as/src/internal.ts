// What the other fcsmpc packages share with this one. It is no part of the API, and may change in any release.

export { type KernelSet, NETWORKS } from "./controller.js";
export { BareDecider } from "./decider.js";
export { dot } from "./dot.js";
export { runBlocks } from "./loop/blocks.js";
export { SET_POINT } from "./loop/closed-loop.js";
export type { Drive, FieldOriented } from "./loop/drive.js";
export { type Envelope, MOST_PIECES, type Probes, type Span } from "./loop/envelope.js";
export { placesOf } from "./loop/layout.js";
export { type Modulator, TICKS } from "./loop/modulator.js";
export { BareRollout } from "./loop/rollout.js";
export type { Product, View } from "./model.js";
export { ALL_KERNELS } from "./searches.js";
export { bankShape, banksOf, type Sector, type Symmetry, signOf } from "./symmetric.js";
