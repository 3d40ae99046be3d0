import { InputError, LIMITS, requireFinite, requireInteger, requireLength } from "./checks.js";
import { type Core, quads, VECTOR_BYTES } from "./core.js";
import * as constants from "./generated/constants.js";
import * as layouts from "./generated/layouts.js";
import { inLanes } from "./model.js";
import {
  checkPrediction,
  loadRotation,
  loadSlopes,
  loadValves,
  type ModelSearchSpec,
  requireTable,
} from "./prediction.js";
import { loadDecoder } from "./sphere.js";
import { loadStar } from "./star.js";

/** The float32 that has the bits of this integer. */
const asFloat = (integer: number): number => new Float32Array(Int32Array.of(integer).buffer)[0];

/** The least Σ weight·error² for which Σ term·error is 1, by the Cauchy-Schwarz inequality. */
function costPerSquare(terms: readonly number[], weights: readonly number[]): number {
  const reach = terms.reduce((sum, term, i) => (term === 0 ? sum : sum + (term * term) / weights[i]), 0);
  return Math.min(1 / reach, LIMITS.coefficient);
}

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
  const barrier = (from: number, to: number): number =>
    to < modes && (!allowed || allowed[from][to]) ? 0 : Number.POSITIVE_INFINITY;
  const switchingCost = (from: number, to: number): number => switchingCosts?.[from][to] ?? 0;
  const hasHub =
    !prediction.perAngle &&
    states >= constants.LEAST_HUB &&
    states <= constants.LARGEST_HUB &&
    slopes.every(([, ...spokes]) =>
      spokes.every((row) => row.slice(1, states).every((slope) => slope === 0)),
    );
  const steps = Array.from({ length: lanes }, (_, mode) => [
    ...weights.flatMap((weight, i) => [
      weight,
      ...slopes[mode % modes][i].slice(0, hasHub && i > 0 ? 1 : states),
    ]),
    asFloat((mode % modes) * VECTOR_BYTES),
    ...slopes.map((_, from) => barrier(from, mode) + switchingCost(from, mode)),
  ]);
  const limitTable = core.allocate(limits.length * layouts.Limit.size);
  for (const [i, limit] of limits.entries()) {
    core.write(layouts.Limit, limitTable + i * layouts.Limit.size, {
      lowest: limit.interval[0],
      highest: limit.interval[1],
      terms: core.copy(Float32Array.from(limit.terms)),
      end: limit.terms.findLastIndex((term) => term !== 0) + 1,
      costPerSquare: costPerSquare(limit.terms, weights),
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
    radius: prediction.radius ?? 0,
    valves: loadValves(core, prediction),
    ...loadSlopes(
      core,
      [slopes, ...(prediction.perAngle ?? [])].map((power) => inLanes(power.map((rows) => rows.flat()))),
    ),
    barred: byTransition(barrier),
    switchingCosts: byTransition(switchingCost),
    hasHub: Number(hasHub),
    steps: core.copy(inLanes(steps)),
    stepBytes: steps[0].length * VECTOR_BYTES,
    course: core.allocate((horizon + 1) * terms * 4),
    stages: core.allocate((rotation ? horizon : 1) * stageBytes),
    stageStride: rotation ? stageBytes : 0,
    star: loadStar(core, spec),
  };
}

/** The most nodes of a level that the exact search keeps before it turns to depth first. */
const EXACT_WIDTH = 256;

export function loadSearch(core: Core, spec: ModelSearchSpec): number {
  const model = loadModel(core, spec);
  const { horizon, maxExpansions, beamWidth } = spec;
  const isExact = spec.kind === "exact";
  if (isExact) requireInteger("the bound on expansions", maxExpansions, 1, LIMITS.expansions);
  else requireInteger("the beam width", beamWidth, 1, LIMITS.beamWidth);
  const widest = isExact ? Math.min(EXACT_WIDTH, Math.ceil(maxExpansions / (4 * horizon))) : beamWidth;
  const width = Math.min(widest, model.modes ** (horizon - 1));

  const groups = quads(model.modes);
  const childrenBytes = groups * (constants.ERRORS + model.states * VECTOR_BYTES);
  const levelFor = (parents: number): number =>
    core.create(layouts.Level, {
      families: core.allocate(parents * childrenBytes),
      list: core.allocate(parents * groups * VECTOR_BYTES),
    });
  const root = core.allocate(childrenBytes);
  const search = {
    ...model,
    width,
    root: core.create(layouts.Level, { families: root, list: core.copy(Int32Array.of(root)), count: 1 }),
    even: levelFor(width),
    odd: levelFor(width),
    evenProbe: levelFor(1),
    oddProbe: levelFor(1),
    keys: core.allocate(width * groups * VECTOR_BYTES),
  };
  if (!isExact) return core.create(layouts.Beam, { ...search, kind: constants.BEAM });
  const exact = core.create(layouts.Exact, {
    ...search,
    kind: constants.EXACT,
    budget: maxExpansions,
    path: core.allocate(horizon * childrenBytes),
    children: levelFor(1),
  });
  core.write(layouts.Exact, exact, { decoder: loadDecoder(core, spec, exact) });
  return exact;
}
