import { InputError, LIMITS, requireFinite, requireInteger, requireLength } from "./checks.js";
import { type Core, quads, VECTOR_BYTES } from "./core.js";
import { constants, layouts } from "./generated/layouts.js";
import { inLanes } from "./model.js";
import { checkPrediction, loadRotation, type ModelSearchSpec, requireTable } from "./prediction.js";
import { loadDecoder } from "./sphere.js";
import { loadStar } from "./star.js";

/** The fields that every search shares. */
function loadModel(core: Core, spec: ModelSearchSpec) {
  const { prediction, weights, horizon, switchingCosts } = spec;
  const { slopes, targets, limits, allowed } = prediction;
  const { states, terms, modes } = checkPrediction(prediction);
  requireInteger("the horizon", horizon, 1, LIMITS.horizon);
  requireLength("the weights", weights, states);
  requireFinite("the weights", weights);
  if (weights.some((weight) => weight < 0)) throw new InputError("a weight must not be negative");
  if (switchingCosts) requireTable("the switching costs", switchingCosts, modes, modes);
  else if (allowed) throw new InputError("allowed transitions need switching costs, which may all be zero");
  if (switchingCosts?.flat().some((cost) => cost < 0))
    throw new InputError("a switching cost must not be negative");

  const lanes = 4 * quads(modes);
  const byTransition = (entry: (from: number, to: number) => number): number =>
    core.copy(new Float32Array(modes * lanes).map((_, i) => entry(Math.floor(i / lanes), i % lanes)));
  const limitTable = core.allocate(limits.length * layouts.Limit.size);
  for (const [i, limit] of limits.entries()) {
    core.write(layouts.Limit, limitTable + i * layouts.Limit.size, {
      lowest: limit.interval[0],
      highest: limit.interval[1],
      terms: core.copy(Float32Array.from(limit.terms)),
      end: limit.terms.findLastIndex((term) => term !== 0) + 1,
    });
  }
  const rotation = loadRotation(core, prediction.rotation);
  const stageBytes = (quads(modes) * states + quads(limits.length)) * VECTOR_BYTES;
  return {
    features: terms + (switchingCosts ? 1 : 0),
    modes,
    states,
    terms,
    horizon,
    weights: core.copy(Float32Array.from(weights)),
    targets: core.copy(Float32Array.from(targets.flat())),
    rotation,
    limits: limitTable,
    limitCount: limits.length,
    slopes: core.copy(inLanes(slopes.map((rows) => rows.flat()))),
    barred: byTransition((from, to) =>
      to < modes && (!allowed || allowed[from][to]) ? 0 : Number.POSITIVE_INFINITY,
    ),
    switchingCosts: byTransition((from, to) => switchingCosts?.[from][to] ?? 0),
    course: core.allocate((horizon + 1) * terms * 4),
    stages: core.allocate((rotation ? horizon : 1) * stageBytes),
    stageStride: rotation ? stageBytes : 0,
    star: loadStar(core, spec),
  };
}

export function loadSearch(core: Core, spec: ModelSearchSpec): number {
  const model = loadModel(core, spec);
  const familyBytes = constants.ERRORS + model.states * VECTOR_BYTES;
  if (spec.kind === "exact") {
    requireInteger("the bound on expansions", spec.maxExpansions, 1, LIMITS.expansions);
    const path = core.allocate((spec.horizon + 1) * quads(model.modes) * familyBytes);
    const exact = core.create(layouts.Exact, {
      ...model,
      kind: constants.EXACT,
      budget: spec.maxExpansions,
      path,
    });
    core.write(layouts.Exact, exact, { decoder: loadDecoder(core, spec, exact) });
    return exact;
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
