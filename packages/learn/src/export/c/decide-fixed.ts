// The fixed-point C's decision, repeated exactly in float64. An export takes 300,000 of them, so its loops are plain.

import { signOf } from "@fcsmpc/core-as/internal";
import { memoized } from "@fcsmpc/expert/internal";
import { type Quantized, TURN_SHIFT } from "./quantize.js";
import { viewFixed } from "./view.js";

const PER_TURN = 2 ** -TURN_SHIFT;

/** A copy of the library's, which so sees one kind of array only. */
function dot(a: Float64Array, b: Float64Array, start: number): number {
  let sum = start;
  for (let i = 0; i < a.length; i++) sum += a[i] * b[i];
  return sum;
}

const rowsOf = (rows: readonly (readonly number[])[]): Float64Array[] =>
  rows.map((row) => Float64Array.from(row));

/** Its tables as typed arrays, and room for its values. */
const prepared = memoized(({ inputs, banks, symmetry, guard }: Quantized) => ({
  z: new Float64Array(inputs.length),
  scaled: new Float64Array(inputs.length),
  activations: banks[0].map(({ weights }) => new Float64Array(weights.length)),
  boundaries: rowsOf(symmetry?.boundaries ?? []),
  backs: symmetry?.sectors.map(({ modes }) => modes.map((_, place) => modes.indexOf(place))),
  banks: banks.map((bank) =>
    bank.map(({ weights, biases, shift }) => ({
      weights: rowsOf(weights),
      biases: rowsOf(biases),
      scale: 2 ** -shift,
    })),
  ),
  currents: (guard?.currents ?? []).map(({ terms, slopes, limit }) => ({
    terms: Float64Array.from(terms),
    slopes: slopes.map(rowsOf),
    limit,
  })),
}));

/** What the fixed-point C returns for these integer features. */
export function decideFixed(quantized: Quantized, given: ArrayLike<number>): number {
  const { inputs, symmetry, guard, allowed, view } = quantized;
  const { z, scaled, activations, boundaries, backs, banks, currents } = prepared(quantized);
  const row = view ? viewFixed(view, given) : given;
  const previous = row[inputs.length] ?? 0;
  for (let i = 0; i < inputs.length; i++) {
    const { low, high, centre, gain } = inputs[i];
    z[i] = row[i];
    scaled[i] = (Math.min(high, Math.max(low, z[i])) - centre) * gain;
  }
  let bits = 0;
  for (let i = 0; i < boundaries.length; i++) if (dot(boundaries[i], scaled, 0) < 0) bits += 1 << i;
  const sector = symmetry?.sectors[bits];
  if (symmetry && sector) {
    const [{ cos, sin }, { pairs, alternating = [] }] = [sector, symmetry];
    const sign = signOf(sector, symmetry.sectors[4].cos);
    for (const i of pairs) {
      const [alpha, factor] = [scaled[i], alternating.includes(i) ? sign * PER_TURN : PER_TURN];
      scaled[i] = Math.floor((cos * alpha + sin * scaled[i + 1]) * factor);
      scaled[i + 1] = Math.floor((cos * scaled[i + 1] - sin * alpha) * factor);
    }
    for (const i of alternating) if (!pairs.includes(i & ~1)) scaled[i] *= sign;
  }
  const layers = banks[sector?.modes[previous] ?? 0];
  let logits: Float64Array = scaled;
  for (let index = 0; index < layers.length; index++) {
    const [{ weights, biases, scale }, sums] = [layers[index], activations[index]];
    const bias = biases[previous] ?? biases[0];
    for (let unit = 0; unit < sums.length; unit++) {
      const sum = dot(weights[unit], logits, bias[unit]);
      sums[unit] = index < layers.length - 1 ? Math.floor(Math.max(0, sum) * scale) : sum;
    }
    logits = sums;
  }

  function excessOf(mode: number): number {
    let excess = 0;
    for (const { terms, slopes, limit } of currents) {
      const now = dot(terms, z, 0);
      const a = dot(slopes[0][mode], z, guard?.delayed ? dot(slopes[0][previous], z, now) : now);
      const b = dot(slopes[1][mode], z, guard?.delayed ? dot(slopes[1][previous], z, now) : now);
      excess += Math.max(0, Math.max(a, b) - limit[1], limit[0] - Math.min(a, b));
    }
    return excess;
  }
  // The logits are in the first sector's order, which also settles a tie.
  let [best, least, highest] = [0, Infinity, -Infinity];
  for (let place = 0; place < logits.length; place++) {
    const mode = backs ? backs[bits][place] : place;
    if (allowed?.[previous][mode] === false || (least === 0 && logits[place] <= highest)) continue;
    const excess = excessOf(mode);
    if (excess > least || (excess === least && logits[place] <= highest)) continue;
    best = mode;
    least = excess;
    highest = logits[place];
  }
  return best;
}
