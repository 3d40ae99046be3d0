// The policy in integers. Inputs are clamped, so every sum has a bound, and the shifts are chosen to keep
// it below 2⁵³: an int64 cannot overflow, and `decideFixed` repeats the C code exactly in float64.

import { InputError, type Interval } from "@fcsmpc/core-as";
import { dot, modelOf } from "@fcsmpc/expert/internal";
import { guardSpec } from "../../policy/guard.js";
import type { Policy } from "../../policy/policy.js";
import type { Dense, LinearGuard } from "./dialect.js";
import { denseLayers } from "./float.js";
import { linearGuard } from "./guard.js";

/** One volt or amp, in the Q16.16 format of the inputs. */
export const ONE = 65_536;
/** In V or A. The sum of two such values still fits. */
export const MOST_VALUE = 16_000;
const MOST_WEIGHT = 32_767;
/** Inputs and activations use this many bits. */
const VALUE_BITS = 24;
const MOST_BIAS = 2 ** 46;

export interface Quantized {
  /** Input i is (z[i] clamped to [low, high] − centre)·gain. */
  inputs: { low: number; high: number; centre: number; gain: number }[];
  /** A hidden unit's activation is its positive sum shifted right by `shift`. */
  layers: (Dense & { shift: number })[];
  /** Its predictions and limits are all times one power of two. */
  guard?: LinearGuard;
  allowed?: boolean[][];
}

export const toFixed = (value: number): number =>
  Math.max(-(2 ** 31), Math.min(2 ** 31 - 1, Math.round(value * ONE)));

export const largest = (values: readonly number[]): number =>
  values.reduce((most, value) => Math.max(most, Math.abs(value)), 0);

/** The greatest n from 0 to `most` for which value·2ⁿ stays within `bound`. */
export function roomFor(value: number, bound: number, most = 30): number {
  let n = 0;
  while (n < most && value * 2 ** (n + 1) <= bound) n++;
  return n;
}

/** `ranges` are those of the features in rollouts. Each is doubled about its middle before inputs saturate. */
export function quantize(policy: Policy, ranges: readonly Interval[]): Quantized {
  const inputs = ranges.map(([low, high], i) => {
    const [middle, reach] = [(low + high) / 2, Math.max(high - low, 0.1 * Math.abs(high), 0.01)];
    if (Math.abs(middle) + reach > MOST_VALUE)
      throw new InputError(
        `${policy.featureNames[i]} is too large for the fixed-point format, which ends at 16 kV or kA`,
      );
    const [centre, span] = [middle, reach].map(toFixed);
    return { low: centre - span, high: centre + span, centre, gain: 2 ** roomFor(span, 2 ** VALUE_BITS) };
  });

  // What one count of each input to the next layer stands for, what it has at zero, and the most it can be.
  let [worth, offsets, bounds] = [
    inputs.map(({ gain }) => 1 / gain / ONE),
    inputs.map(({ centre }) => centre / ONE),
    inputs.map(({ high, centre, gain }) => (high - centre) * gain),
  ];
  const layers = denseLayers(policy).map(({ weights, biases }, index, all) => {
    const real = weights.map((row) => row.map((weight, i) => weight * worth[i]));
    const realBiases = biases.map((row) =>
      row.map((bias, unit) => weights[unit].reduce((sum, weight, i) => sum + weight * offsets[i], bias)),
    );
    // A hidden unit may have a scale of its own, which the next layer undoes. The logits must share one.
    const own = real.map((row, unit) =>
      Math.max(largest(row) / MOST_WEIGHT, largest(realBiases.map((each) => each[unit])) / MOST_BIAS, 1e-300),
    );
    const steps = index < all.length - 1 ? own : own.map(() => largest(own));
    const layer = {
      weights: real.map((row, unit) => row.map((weight) => Math.round(weight / steps[unit]) + 0)),
      biases: realBiases.map((row) => row.map((bias, unit) => Math.round(bias / steps[unit]) + 0)),
    };
    const sums = layer.weights.map((row, unit) =>
      row.reduce(
        (sum, weight, i) => sum + Math.abs(weight) * bounds[i],
        largest(layer.biases.map((each) => each[unit])),
      ),
    );
    const shift = roomFor(2 ** VALUE_BITS, 2 * largest(sums));
    [worth, offsets, bounds] = [
      steps.map((step) => step * 2 ** shift),
      steps.map(() => 0),
      sums.map((sum) => sum / 2 ** shift),
    ];
    return { ...layer, shift };
  });
  const { allowed } = modelOf(policy.converter);
  if (!policy.guard) return { inputs, layers, allowed };

  const spec = guardSpec(policy.converter, policy.guard);
  const steepest = largest(spec.currents.flatMap(({ slopes }) => slopes.flat())) * spec.gains[1];
  if (steepest > MOST_WEIGHT) throw new InputError("the current changes too fast for the fixed-point guard");
  // The currents' excesses are summed, so they share the room.
  const one = 2 ** roomFor(steepest, MOST_WEIGHT, roomFor(spec.currents.length, 2 ** 20));
  const guard = linearGuard(
    spec,
    (factor) => Math.round(factor * one) + 0,
    (amps) => toFixed(amps) * one,
  );
  return { inputs, layers, allowed, guard };
}

/** What the fixed-point C returns for these integer features. */
export function decideFixed({ inputs, layers, guard, allowed }: Quantized, z: ArrayLike<number>): number {
  const previous = z[inputs.length] ?? 0;
  let values = inputs.map(
    ({ low, high, centre, gain }, i) => (Math.min(high, Math.max(low, z[i])) - centre) * gain,
  );
  for (const [index, { weights, biases, shift }] of layers.entries()) {
    const [bias, given, scale] = [biases[previous] ?? biases[0], values, 2 ** -shift];
    const isHidden = index < layers.length - 1;
    values = weights.map((row, unit) =>
      isHidden ? Math.floor(Math.max(0, dot(row, given, bias[unit])) * scale) : dot(row, given, bias[unit]),
    );
  }
  const excess = values.map((_, mode) => (allowed?.[previous][mode] === false ? Infinity : 0));
  for (const { terms, slopes, limit } of guard?.currents ?? []) {
    const starts = slopes.map((table) => dot(terms, z, guard?.delayed ? dot(table[previous], z, 0) : 0));
    for (const mode of excess.keys()) {
      const [a, b] = [dot(slopes[0][mode], z, starts[0]), dot(slopes[1][mode], z, starts[1])];
      excess[mode] += Math.max(0, Math.max(a, b) - limit[1], limit[0] - Math.min(a, b));
    }
  }
  return values.reduce(
    (best, logit, mode) =>
      excess[mode] < excess[best] || (excess[mode] === excess[best] && logit > values[best]) ? mode : best,
    0,
  );
}
