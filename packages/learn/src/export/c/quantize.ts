// The policy in integers. Inputs are clamped, so every sum has a bound, and the shifts are chosen to keep
// it below 2⁵³: an int64 cannot overflow, and `decideFixed` repeats the C code exactly in float64.

import { InputError, type Interval } from "@fcsmpc/core-as";
import type { Symmetry } from "@fcsmpc/core-as/internal";
import { inView, modelOf } from "@fcsmpc/expert/internal";
import { guardSpec } from "../../policy/guard.js";
import type { Policy } from "../../policy/policy.js";
import { symmetryIn } from "../../policy/symmetry.js";
import type { Dense, LinearGuard } from "./dialect.js";
import { denseBanks } from "./float.js";
import { linearGuard } from "./guard.js";
import { MOST_VALUE, ONE, roomFor, toFixed } from "./q16.js";
import { type FixedView, quantizeView } from "./view.js";

const MOST_WEIGHT = 32_767;
/** Inputs and activations use this many bits. */
const VALUE_BITS = 24;
const MOST_BIAS = 2 ** 46;
/** A sector's cosine and sine have so many fractional bits. */
export const TURN_SHIFT = 14;

export interface Quantized {
  /** Input i is (z[i] clamped to [low, high] − centre)·gain. */
  inputs: { low: number; high: number; centre: number; gain: number }[];
  /** A hidden unit's activation is its positive sum shifted right by `shift`. */
  banks: (Dense & { shift: number })[][];
  /** It works on the scaled inputs. */
  symmetry?: Symmetry;
  /** Its predictions and limits are all times one power of two. */
  guard?: LinearGuard;
  allowed?: boolean[][];
  /** The inputs and the guard read this. */
  view?: FixedView;
}

export const largest = (values: readonly number[]): number =>
  values.reduce((most, value) => Math.max(most, Math.abs(value)), 0);

/** The features that differ in the first sector: the parts of the vectors, and those that change their sign. */
export const turnedFeatures = ({ pairs, alternating = [] }: Symmetry): number[] => [
  ...new Set([...pairs.flatMap((first) => [first, first + 1]), ...alternating]),
];

/** Each range is doubled about its middle before its input saturates. Two parts that turn into each other share theirs. */
function inputsOf(policy: Policy, ranges: readonly Interval[], symmetry?: Symmetry): Quantized["inputs"] {
  return ranges.map((own, i) => {
    const length = largest(
      symmetry?.pairs.includes(i & ~1) ? ranges.slice(i & ~1, (i & ~1) + 2).flat() : own,
    );
    const [low, high] = symmetry && turnedFeatures(symmetry).includes(i) ? [-length, length] : own;
    const [middle, reach] = [(low + high) / 2, Math.max(high - low, 0.1 * Math.abs(high), 0.01)];
    if (Math.abs(middle) + reach > MOST_VALUE)
      throw new InputError(
        `${inView(modelOf(policy.converter)).features[i].name} is too large for the fixed-point format, which ends at 16 kV or kA`,
      );
    const [centre, span] = [middle, reach].map(toFixed);
    return { low: centre - span, high: centre + span, centre, gain: 2 ** roomFor(span, 2 ** VALUE_BITS) };
  });
}

function quantizeSymmetry(
  { boundaries, sectors, ...features }: Symmetry,
  inputs: Quantized["inputs"],
): Symmetry {
  const real = boundaries.map((row) => row.map((weight, i) => weight / inputs[i].gain));
  const step = largest(real.flat()) / MOST_WEIGHT || 1;
  const whole = (fraction: number): number => Math.round(fraction * 2 ** TURN_SHIFT) + 0;
  return {
    ...features,
    boundaries: real.map((row) => row.map((weight) => Math.round(weight / step) + 0)),
    sectors: sectors.map(({ cos, sin, modes }) => ({ cos: whole(cos), sin: whole(sin), modes })),
  };
}

/** For each input to a layer: what one count stands for, what it has at zero, and the most it can be. */
type Scales = Record<"worth" | "offsets" | "bounds", number[]>;

/** The layer in integers, what a count of each of its sums stands for, and the most that each can be. */
function quantizeLayer({ weights, biases }: Dense, { worth, offsets, bounds }: Scales, isHidden: boolean) {
  const real = weights.map((row) => row.map((weight, i) => weight * worth[i]));
  const realBiases = biases.map((row) =>
    row.map((bias, unit) => weights[unit].reduce((sum, weight, i) => sum + weight * offsets[i], bias)),
  );
  // A hidden unit may have a scale of its own, which the next layer undoes. The logits must share one.
  const own = real.map((row, unit) =>
    Math.max(largest(row) / MOST_WEIGHT, largest(realBiases.map((each) => each[unit])) / MOST_BIAS, 1e-300),
  );
  const steps = isHidden ? own : own.map(() => largest(own));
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
  return { layer, steps, sums };
}

/** All banks have the same shifts. */
function quantizeBanks(given: readonly Dense[][], first: Scales): Quantized["banks"] {
  const banks: Quantized["banks"] = given.map(() => []);
  let scales = given.map(() => first);
  for (const [index] of given[0].entries()) {
    const made = given.map((layers, bank) =>
      quantizeLayer(layers[index], scales[bank], index < layers.length - 1),
    );
    const shift = roomFor(2 ** VALUE_BITS, 2 * largest(made.flatMap(({ sums }) => sums)));
    for (const [bank, { layer }] of made.entries()) banks[bank].push({ ...layer, shift });
    scales = made.map(({ steps, sums }) => ({
      worth: steps.map((step) => step * 2 ** shift),
      offsets: steps.map(() => 0),
      bounds: sums.map((sum) => sum / 2 ** shift),
    }));
  }
  return banks;
}

/** `ranges` are those of the network's inputs in rollouts. */
export function quantize(policy: Policy, ranges: readonly Interval[]): Quantized {
  const exact = symmetryIn(policy);
  const inputs = inputsOf(policy, ranges, exact);
  const banks = quantizeBanks(denseBanks(policy), {
    worth: inputs.map(({ gain }) => 1 / gain / ONE),
    offsets: inputs.map(({ centre }) => centre / ONE),
    // A turn lengthens a part by less than half.
    bounds: inputs.map(
      ({ high, centre, gain }, i) => (high - centre) * gain * (exact?.pairs.includes(i & ~1) ? 1.5 : 1),
    ),
  });
  const network = {
    inputs,
    banks,
    symmetry: exact && quantizeSymmetry(exact, inputs),
    allowed: modelOf(policy.converter).allowed,
    view: quantizeView(modelOf(policy.converter)),
  };
  if (!policy.guard) return Object.freeze(network);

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
  return Object.freeze({ ...network, guard });
}
