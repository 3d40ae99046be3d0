import { InputError, LIMITS, requireFinite, requireInteger, requireLength } from "./checks.js";
import { type Core, quads, VECTOR_BYTES } from "./core.js";
import { constants, layouts } from "./generated/layouts.js";
import { type Interval, inLanes, type Rates, requireInterval, shapeOf, type Target } from "./model.js";
import { loadStar } from "./star.js";

/** An FCS-MPC search: forward Euler on `rates`, minimizing Σ weight·(state − target)². */
export interface SearchSpec {
  /** Beam search, or branch and bound. */
  kind: "beam" | "exact";
  rates: Rates;
  targets: readonly Target[];
  weights: readonly number[];
  /** The safe interval of state 0, in A. */
  currentLimit: Interval;
  horizon: number;
  beamWidth: number;
  /** The bound on the work of one exact decision. */
  maxExpansions: number;
  // With either of these, the last feature is the previous mode's index.
  /** Indexed [previous mode][feature][feature]: how the other features change before the decision can act. */
  delayModel?: Rates;
  /** Indexed [previous mode][mode]: what that transition adds to the cost. */
  switchingCosts?: readonly (readonly number[])[];
}

/** The fields that every search shares. */
function loadModel(core: Core, spec: SearchSpec) {
  const { states, modes } = shapeOf(spec.rates);
  requireInteger("the horizon", spec.horizon, 1, LIMITS.horizon);
  requireLength("the targets", spec.targets, states);
  requireLength("the weights", spec.weights, states);
  requireInterval("the current limit", spec.currentLimit);
  if (spec.weights.some((weight) => weight < 0)) throw new InputError("a weight must not be negative");

  const groups = quads(modes);
  const switchingCosts = new Float32Array(modes * groups * 4);
  for (let from = 0; spec.switchingCosts && from < modes; from++) {
    const costs = spec.switchingCosts[from];
    requireLength("the switching costs", costs, modes);
    requireFinite("the switching costs", costs);
    if (costs.some((cost) => cost < 0)) throw new InputError("a switching cost must not be negative");
    switchingCosts.set(costs, from * groups * 4);
  }
  const goals = core.allocate(states * layouts.Goal.size);
  for (const [i, target] of spec.targets.entries()) {
    core.write(layouts.Goal, goals + i * layouts.Goal.size, { ...target, weight: spec.weights[i] });
  }
  return {
    features: states + (spec.switchingCosts ? 4 : 3),
    switchingCosts: core.copy(switchingCosts),
    modes,
    states,
    horizon: spec.horizon,
    lowest: spec.currentLimit[0],
    highest: spec.currentLimit[1],
    goals,
    slopes: core.copy(inLanes(spec.rates.map((rows) => rows.flat()))),
    padding: core.copy(new Float32Array(groups * 4).fill(Number.POSITIVE_INFINITY, modes)),
    targets: core.allocate(states * 4),
    star: loadStar(core, spec),
    drift: core.allocate(groups * states * VECTOR_BYTES),
  };
}

export function loadSearch(core: Core, spec: SearchSpec): number {
  const model = loadModel(core, spec);
  const familyBytes = constants.ERRORS + model.states * VECTOR_BYTES;
  if (spec.kind === "exact") {
    requireInteger("the bound on expansions", spec.maxExpansions, 1, LIMITS.expansions);
    const path = core.allocate((spec.horizon + 1) * quads(model.modes) * familyBytes);
    return core.create(layouts.Exact, {
      ...model,
      kind: constants.EXACT,
      budget: spec.maxExpansions,
      path,
    });
  }
  requireInteger("the beam width", spec.beamWidth, 1, LIMITS.beamWidth);
  const width = Math.min(spec.beamWidth, model.modes ** (spec.horizon - 1));
  const families = width * quads(model.modes);
  const levelBytes = families * familyBytes;
  return core.create(layouts.Beam, {
    ...model,
    kind: constants.BEAM,
    width,
    evenLevel: core.allocate(levelBytes),
    oddLevel: core.allocate(levelBytes),
    keys: core.allocate(families * VECTOR_BYTES),
    survivors: core.allocate(width * 4),
  });
}
