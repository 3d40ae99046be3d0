// What a controller is to the core, and how a policy is put into it.
import { InputError, requireInteger } from "./checks.js";
import type { Core } from "./core.js";
import { networksWasm } from "./generated/binaries.js";
import * as constants from "./generated/constants.js";
import * as layouts from "./generated/layouts.js";
import { loadGuard, type ModelGuardSpec } from "./guard.js";
import type { Prediction, View } from "./model.js";
import { type Layer, loadNetwork, networkShape } from "./network.js";
import { type ModelSearchSpec, requireAllowed } from "./prediction.js";
import { type GuardSpec, generalGuard, type SearchSpec } from "./released.js";
import { bankShape, loadSymmetric, type Symmetry } from "./symmetric.js";

/** Hidden ReLU layers, then a linear one with a unit a mode. It picks the largest logit. */
export interface NetworkSpec {
  kind: "network";
  layers: readonly Layer[];
  /** Whether the last feature is the previous mode's index. The network's last inputs take it one-hot. */
  previousMode?: boolean;
  /** Indexed [previous mode][mode], and so it needs `previousMode`. A forbidden mode's logit is −∞. */
  allowed?: Prediction["allowed"];
  guard?: ModelGuardSpec | GuardSpec;
  /** With it, `layers` are two for each previous mode in turn, and take the features as they are in the first sector. */
  symmetry?: Symmetry;
  /** With it, the network and its guard read its sums in place of the features. */
  view?: View;
}

export type ControllerSpec = ModelSearchSpec | SearchSpec | NetworkSpec;

/** What a controller has counted so far. */
export interface Counts {
  /** Of an exact search: its expansions, and the decisions that ran into `maxExpansions`. */
  expansions?: number;
  unproven?: number;
  /** Of a guard: the decisions that it changed. */
  interventions?: number;
}

export interface LoadedController {
  address: number;
  features: number;
  modes: number;
  /** Whether the last feature is the previous mode's index. */
  readsPreviousMode: boolean;
  /** Of a network: its last decision's score for each mode. */
  logits?(): Float32Array;
  counts(): Counts;
}

function loadPolicy(core: Core, spec: NetworkSpec): LoadedController {
  const { layers, symmetry, allowed, guard } = spec;
  const previousMode = Boolean(symmetry || spec.previousMode);
  const shape = symmetry ? bankShape(layers) : networkShape(layers);
  const modes = shape[shape.length - 1];
  const analog = shape[0] - (previousMode && !symmetry ? modes : 0);
  if (allowed && !previousMode)
    throw new InputError("a network with allowed transitions must read the previous mode");
  if (allowed) requireAllowed(allowed, modes);
  const scores = core.allocate(constants.LOGIT_ORDER + 4);
  const network = symmetry
    ? loadSymmetric(core, layers, symmetry, scores, allowed)
    : loadNetwork(core, layers, scores, previousMode, allowed);
  function logits(): Float32Array {
    const [values, [order]] = [core.f32(scores, modes), core.i32(scores + constants.LOGIT_ORDER, 1)];
    const places = core.u8(order, modes);
    return order ? values.map((_, mode) => values[places[mode]]) : values.slice();
  }
  const readsPreviousMode = previousMode || Boolean(guard?.delayed);
  const shared = { features: analog + Number(readsPreviousMode), modes };
  if (!guard) return { ...shared, address: network, readsPreviousMode, logits, counts: () => ({}) };

  const address = loadGuard(core, generalGuard(guard), { ...shared, network, logits: scores, terms: analog });
  return {
    ...shared,
    address,
    readsPreviousMode,
    logits,
    counts: () => ({ interventions: core.read(layouts.Guard, address, "interventions") }),
  };
}

/** A WASM module, and the way to put a controller into a core of it. */
export interface KernelSet {
  wasm: string;
  load(core: Core, spec: ControllerSpec): LoadedController;
}

/** A bundle that uses only these leaves the searches out. */
export const NETWORKS: KernelSet = {
  wasm: networksWasm,
  load(core, spec) {
    if (spec.kind !== "network") throw new Error("these kernels have no search");
    return loadPolicy(core, spec);
  },
};

/** Checks rows of features, which lie end to end, for the previous modes among them. */
export function requirePreviousModes(
  { readsPreviousMode, features, modes }: LoadedController,
  rows: ArrayLike<number>,
): void {
  for (let at = features - 1; readsPreviousMode && at < rows.length; at += features) {
    requireInteger("the previous mode's index", rows[at], 0, modes - 1);
  }
}
