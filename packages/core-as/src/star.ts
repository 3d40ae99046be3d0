import type { Core } from "./core.js";
import * as constants from "./generated/constants.js";
import * as layouts from "./generated/layouts.js";
import type { Rates } from "./model.js";
import type { ModelSearchSpec } from "./prediction.js";

const [CURRENT, BALANCE, OUTPUT] = [0, 1, 2];
/** The place of a target's constant, after the three signals. */
const CONSTANT = 3;

/** Whether assembly/search/star.ts can hold this model. */
function isStar({
  prediction: { slopes, limits, rotation },
  weights,
  switchingCosts,
}: ModelSearchSpec): boolean {
  const isUncoupled = ([current, balance, output]: Rates[number]): boolean =>
    [current[CURRENT], balance[BALANCE], balance[OUTPUT], output[BALANCE], output[OUTPUT]].every(
      (rate) => rate === 0,
    );
  const isScalable = (weight: number): boolean => weight >= 1e-6 && weight <= 100;
  const hasShape = slopes.length === 4 && weights.length === 3 && slopes[0][0].length === 6 && !rotation;
  const limitsCurrent = limits.length === 1 && limits[0].terms.join() === "1,0,0";
  const hasCost =
    !switchingCosts && isScalable(weights[CURRENT]) && isScalable(weights[BALANCE]) && weights[OUTPUT] === 0;
  return hasShape && limitsCurrent && hasCost && slopes.every(isUncoupled);
}

/** The address of a search's model in its fast form, or 0 if it has none. */
export function loadStar(core: Core, spec: ModelSearchSpec): number {
  if (!isStar(spec) || spec.prediction.valves?.length) return 0;
  const { slopes, targets, limits } = spec.prediction;
  const [low, high] = limits[0].interval;
  const scale = [Math.sqrt(spec.weights[CURRENT]), Math.sqrt(spec.weights[BALANCE]), 1];
  const coupling = (i: number, j: number): number[] =>
    slopes.map((mode) => (mode[i][j] * scale[i]) / scale[j]);
  const affine = (part: (term: number) => number[]): number =>
    core.create(layouts.Affine, {
      perFirst: part(0),
      perSecond: part(1),
      perThird: part(2),
      constant: part(CONSTANT),
    });
  const drift = (i: number): number =>
    affine((term) =>
      slopes.map(
        ({ [i]: row }) =>
          scale[i] * targets.reduce((sum, t, j) => sum + row[j] * t[term], row[3 + term] ?? 0),
      ),
    );
  const halfSafe = (scale[CURRENT] * (high - low)) / 2;
  return core.create(layouts.Star, {
    currentPerBalance: coupling(CURRENT, BALANCE),
    currentPerOutput: coupling(CURRENT, OUTPUT),
    balancePerCurrent: coupling(BALANCE, CURRENT),
    outputPerCurrent: coupling(OUTPUT, CURRENT),
    currentScale: scale[CURRENT],
    balanceScale: scale[BALANCE],
    halfSafeSquared: slopes.map(() => halfSafe * halfSafe),
    currentDriftOf: drift(CURRENT),
    balanceDriftOf: drift(BALANCE),
    outputDriftOf: drift(OUTPUT),
    targetsOf: affine((term) => [
      ...targets.map((target) => target[term]),
      scale[CURRENT] * ((term === CONSTANT ? (low + high) / 2 : 0) - targets[CURRENT][term]),
    ]),
    levels: core.allocate(2 * constants.STAR_LEVEL),
  });
}
