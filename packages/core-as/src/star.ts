import type { Core } from "./core.js";
import { constants, layouts } from "./generated/layouts.js";
import type { SearchSpec } from "./search.js";

const [CURRENT, BALANCE, OUTPUT, VIN, IO] = [0, 1, 2, 3, 4];

/** Whether assembly/search/star.ts can hold this model. */
function isStar({ rates, weights }: SearchSpec): boolean {
  const isUncoupled = ([current, balance, output]: SearchSpec["rates"][number]): boolean =>
    [current[CURRENT], balance[BALANCE], balance[OUTPUT], output[BALANCE], output[OUTPUT]].every(
      (rate) => rate === 0,
    );
  const isScalable = (weight: number): boolean => weight >= 1e-6 && weight <= 100;
  const hasShape = rates.length === 4 && weights.length === 3 && weights[OUTPUT] === 0;
  return hasShape && isScalable(weights[CURRENT]) && isScalable(weights[BALANCE]) && rates.every(isUncoupled);
}

/** The address of a search's model in its fast form, or 0 if it has none. */
export function loadStar(core: Core, spec: SearchSpec): number {
  if (spec.switchingCosts || !isStar(spec)) return 0;
  const { rates, targets, weights, currentLimit } = spec;
  const scale = [Math.sqrt(weights[CURRENT]), Math.sqrt(weights[BALANCE]), 1];
  const coupling = (i: number, j: number): number[] =>
    rates.map((mode) => (mode[i][j] * scale[i]) / scale[j]);
  const drift = (i: number): number => {
    const part = (key: keyof (typeof targets)[number], input?: number): number[] =>
      rates.map(
        ({ [i]: row }) =>
          scale[i] * targets.reduce((sum, t, j) => sum + row[j] * t[key], input ? row[input] : 0),
      );
    const perIo = rates.map((mode) => scale[i] * mode[i][IO]);
    return core.create(layouts.Affine, {
      constant: part("constant"),
      perIref: part("perIref"),
      perVin: part("perVin", VIN),
      perIo,
    });
  };
  const lanes = (key: keyof (typeof targets)[number], middle = 0): number[] => [
    ...targets.map((target) => target[key]),
    scale[CURRENT] * (middle - targets[CURRENT][key]),
  ];
  const halfSafe = (scale[CURRENT] * (currentLimit[1] - currentLimit[0])) / 2;
  return core.create(layouts.Star, {
    currentPerBalance: coupling(CURRENT, BALANCE),
    currentPerOutput: coupling(CURRENT, OUTPUT),
    balancePerCurrent: coupling(BALANCE, CURRENT),
    outputPerCurrent: coupling(OUTPUT, CURRENT),
    currentScale: scale[CURRENT],
    balanceScale: scale[BALANCE],
    halfSafeSquared: rates.map(() => halfSafe * halfSafe),
    currentDriftOf: drift(CURRENT),
    balanceDriftOf: drift(BALANCE),
    outputDriftOf: drift(OUTPUT),
    targetsOf: core.create(layouts.Affine, {
      constant: lanes("constant", (currentLimit[0] + currentLimit[1]) / 2),
      perIref: lanes("perIref"),
      perVin: lanes("perVin"),
    }),
    levels: core.allocate(2 * constants.STAR_LEVEL),
  });
}
