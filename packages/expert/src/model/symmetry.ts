// A three-phase bridge looks the same after a turn of 60°: its phases shift by one, and every level changes its sign.
import { dot, type Sector, type Symmetry, signOf } from "@fcsmpc/core-as/internal";
import { memoized } from "../input/frozen.js";
import { gateChanges, type Model, ratesOf } from "./model.js";

const ROOT = Math.sqrt(3) / 2;
const DIRECTIONS = [1, 0.5, -0.5, -1, -0.5, 0.5].map((cos, k) => ({
  cos,
  sin: ROOT * Math.sign(k % 3) * Math.sign(3 - k) + 0,
}));

/** The same features, turned back by a sector's angle. In fixed point, its direction has a length other than 1. */
export function intoFirstSector(
  { pairs, alternating = [], sectors }: Symmetry,
  { cos, sin }: Pick<Sector, "cos" | "sin">,
  features: ArrayLike<number>,
): number[] {
  const turned = Array.from(features);
  for (const i of pairs.filter((first) => first < features.length)) {
    turned[i] = cos * features[i] + sin * features[i + 1];
    turned[i + 1] = cos * features[i + 1] - sin * features[i];
  }
  // The record of these bits is the first sector's.
  const one = sectors[4].cos;
  for (const i of alternating.filter((each) => each < features.length))
    turned[i] *= signOf({ cos }, one) * (pairs.includes(i & ~1) ? 1 : one);
  return turned;
}

export const sectorOf = ({ boundaries, sectors }: Symmetry, features: ArrayLike<number>): Sector =>
  sectors[boundaries.reduce((bits, row, i) => bits | (Number(dot(row, features) < 0) << i), 0)];

/** The legs' values, one sector further on. */
const shifted = (values: readonly number[], top = 0): number[] =>
  values.map((_, leg) => top - values[(leg + 1) % 3]);

/**
 * For each leg, the change of its current that the bridge must make in steady state, as a coefficient for each feature.
 * It has the direction of the bridge's steady voltage.
 */
function steadyDemand(model: Model): number[][] {
  const { features, layout, targets, legs, rotation, frequency, pairs, steadyVoltage } = model;
  if (steadyVoltage !== undefined)
    return legs.map(({ current }) => features.map((_, j) => current[j - steadyVoltage] ?? 0));
  const [rates] = ratesOf(model);
  const angle = (rotation?.angle ?? 0) * (layout.frequency === undefined ? 1 : frequency);
  const columns = features.map((_, j) => {
    if (j < layout.states || !pairs.includes(j & ~1)) return legs.map(() => 0);
    const steady = features.map((_, i) => targets[i]?.[j - layout.states] ?? Number(i === j));
    const wanted = rates.map((row, i) => angle * (i & 1 ? steady[i - 1] : -steady[i + 1]) - dot(row, steady));
    return legs.map(({ current }) => dot(current, wanted));
  });
  return legs.map((_, leg) => columns.map((column) => column[leg]));
}

function candidateOf(model: Model, levels: readonly (readonly number[])[]): Symmetry {
  const top = Math.max(...levels.flat());
  const next = levels.map((each) =>
    levels.findIndex((other) => String(other) === String(shifted(each, top))),
  );
  const sectors: Sector[] = [];
  // In the first sector, phase a has the highest steady voltage, and phase c the lowest.
  let [voltages, modes] = [[1, 0, -1], [...levels.keys()]];
  for (const direction of DIRECTIONS) {
    const bits = voltages.reduce(
      (sum, voltage, i) => sum | (Number(voltage < voltages[(i + 1) % 3]) << i),
      0,
    );
    sectors[bits] = { ...direction, modes };
    [voltages, modes] = [shifted(voltages), modes.map((_, mode) => modes[next.indexOf(mode)])];
  }
  const alternating = model.features.flatMap(({ isSigned }, i) => (isSigned ? i : []));
  const demand = steadyDemand(model);
  const lines = demand.map((row, leg) => row.map((value, i) => value - demand[(leg + 1) % 3][i]));
  const size = Math.max(...lines.flat().map(Math.abs)) || 1;
  return {
    pairs: model.pairs,
    ...(alternating.length > 0 && { alternating }),
    boundaries: lines.map((row) => row.map((value) => Math.fround(value / size))),
    // All three signs agree only where that voltage is zero.
    sectors: Array.from({ length: 8 }, (_, bits) => sectors[bits] ?? sectors[4]),
  };
}

const isNear = (a: readonly number[], b: readonly number[]): boolean =>
  a.every((value, i) => Math.abs(value - b[i]) <= 1e-9 * Math.max(...a.map(Math.abs)));

/** What a turn by one sector changes, if anything. */
function asymmetryOf(model: Model, symmetry: Symmetry): string | undefined {
  const { features, limits, allowed } = model;
  const sector = symmetry.sectors[5];
  const turned = (values: readonly number[]): number[] => intoFirstSector(symmetry, sector, values);
  const [rates, changes, { modes }] = [ratesOf(model), gateChanges(model), sector];
  // The equations are linear, so a point with no pattern in it stands for all.
  const point = features.map(({ rating }, i) => rating * Math.sqrt(i + 2));
  const ratesAt = (mode: number, at: number[]): number[] => rates[mode].map((row) => dot(row, at));
  if (
    modes.some(
      (into, mode) =>
        into === undefined || !isNear(turned(ratesAt(mode, point)), ratesAt(into, turned(point))),
    )
  )
    return "its equations";
  const isKept = (table?: readonly (readonly unknown[])[]): boolean =>
    !table || table.every((row, from) => row.every((value, to) => value === table[modes[from]][modes[to]]));
  if (!isKept(changes) || !isKept(allowed)) return "its transitions";
  const lopsided = limits.find(({ interval: [low, high] }) => low !== -high);
  return lopsided && `limits.${lopsided.key}, whose two ends differ in size`;
}

/** A model's symmetry, or why it has none. */
export const findSymmetry = memoized((model: Model): Symmetry | string => {
  const { levels, legs, rotation } = model;
  if (!levels || legs.length !== 3 || !rotation) return "it is no three-phase bridge";
  const symmetry = candidateOf(model, levels);
  const changed = asymmetryOf(model, symmetry);
  return changed ? `a turn of 60° changes ${changed}` : symmetry;
});
