// A search in integers. Each group of values has a scale, at which the most that they can be just fits its bits.
// So no sum can overflow, and `integerSearch` repeats the C exactly in float64.
import { InputError } from "@fcsmpc/expert";
import { ONE, roomFor, toFixed } from "../c/q16.js";
import type { Program } from "./program.js";
import { type Group, isValue, type Sum, type Value } from "./sums.js";

/** A factor has so many fractional bits, and so has a fraction. */
export const SHIFT = 25;
const PER_COUNT = 2 ** -SHIFT;
/** The counts in one SI unit. */
export const scaleOf = ({ bound, bits }: Group): number =>
  bits === undefined ? 2 ** SHIFT : 2 ** (roomFor(bound, 2 ** (bits + 30), 90) - 30);

/** A constant factor of a sum's term. */
export function factorOf(by: number, of: Value, to: Value): number {
  const factor = Math.round((by * scaleOf(to.group) * 2 ** SHIFT) / scaleOf(of.group)) + 0;
  if (Math.abs(factor) >= 2 ** 31)
    throw new InputError("the converter's values are too far apart for a search in fixed point");
  return factor;
}

/** A sum's constant, with the half that rounds its shift. */
export const constantOf = ({ to, constant }: Sum): number =>
  (Math.round(constant * scaleOf(to.group)) + 0.5) * 2 ** SHIFT;

/** A feature is clamped to ±`most`, and then multiplied by `gain`, a power of two. */
export const inputOf = ({ bound, group }: Value): { most: number; gain: number } => ({
  most: toFixed(bound),
  gain: scaleOf(group) / ONE,
});

/** Beyond 2⁵⁰ a switching cost outweighs every error. */
export const costOf = (cost: number, { groups }: Program): number =>
  Math.round(Math.min(cost * scaleOf(groups.errors) ** 2, 2 ** 50));

/** The limit on a current's size, or on the sum of their squares. No current can be beyond its group's bound. */
export const limitOf = (most: number, isRound: boolean, { groups: { currents } }: Program): number =>
  Math.round(Math.min(most, 2 * currents.bound) * scaleOf(currents)) ** (isRound ? 2 : 1);

interface Node {
  first: number;
  last: number;
  cost: number;
  excess: number;
  carried: number[];
}

const isBefore = (a: Node, b: Node): boolean =>
  (a.excess - b.excess || a.cost - b.cost || a.first - b.first) < 0;

/** What the fixed-point C returns for these integer features. */
export function integerSearch(program: Program): (z: readonly number[]) => number {
  const { inputs, prelude, stages, modes, allowed, switchingCosts } = program;
  const places = new Map<Value, number>();
  const placeOf = (value: Value): number => places.get(value) ?? places.set(value, places.size).size - 1;
  const compiled = (sums: readonly Sum[]) =>
    sums.map((sum) => ({
      to: placeOf(sum.to),
      constant: constantOf(sum),
      isNegativePart: Boolean(sum.isNegativePart),
      terms: sum.terms.map(([by, of]) => ({
        of: placeOf(of),
        fraction: isValue(by) ? placeOf(by) : -1,
        factors: new Float64Array(modes).map((_, mode) =>
          isValue(by) ? 0 : factorOf(typeof by === "number" ? by : by[mode], of, sum.to),
        ),
      })),
    }));
  const first = compiled(prelude);
  const levels = stages.map((stage) => ({
    ...stage,
    ofMode: compiled(stage.ofMode),
    ofChild: compiled(stage.ofChild),
    errors: stage.errors.map(placeOf),
    carried: stage.carried.map(placeOf),
    currents: stage.currents.map(({ value, most }) => ({
      place: placeOf(value),
      most: limitOf(most, stage.isRound, program),
    })),
  }));
  const read = inputs.flatMap((value, i) => (value ? { i, place: placeOf(value), ...inputOf(value) } : []));
  const [values, costs] = [
    new Float64Array(places.size),
    switchingCosts?.map((row) => row.map((cost) => costOf(cost, program))),
  ];

  function run(sums: typeof first, mode: number): void {
    for (let i = 0; i < sums.length; i++) {
      const { to, constant, isNegativePart, terms } = sums[i];
      let sum = constant;
      for (let k = 0; k < terms.length; k++) {
        const term = terms[k];
        sum += values[term.of] * (term.fraction < 0 ? term.factors[mode] : values[term.fraction]);
      }
      values[to] = isNegativePart && sum > 0 ? 0 : Math.floor(sum * PER_COUNT);
    }
  }

  return (z) => {
    const previous = z[inputs.length] ?? 0;
    for (const { i, place, most, gain } of read)
      values[place] = Math.floor(Math.min(Math.max(z[i], -most), most) * gain);
    run(first, previous);
    let parents: Node[] = [{ first: -1, last: previous, cost: 0, excess: 0, carried: [] }];
    for (const [depth, { ofMode, ofChild, errors, currents, isRound, carried, kept }] of levels.entries()) {
      const [children, above]: [Node[], number[]] = [[], levels[depth - 1]?.carried ?? []];
      for (let mode = 0; mode < modes; mode++) {
        run(ofMode, mode);
        for (const parent of parents) {
          if (allowed && !allowed[parent.last][mode]) continue;
          for (let i = 0; i < above.length; i++) values[above[i]] = parent.carried[i];
          run(ofChild, mode);
          let cost = parent.cost + (costs ? costs[parent.last][mode] : 0);
          let excess = parent.excess;
          let square = 0;
          for (const place of errors) cost += values[place] * values[place];
          for (const { place, most } of currents)
            if (isRound) square += values[place] * values[place];
            else excess += Math.max(0, Math.abs(values[place]) - most);
          if (isRound) excess += Math.max(0, square - currents[0].most);
          // A leaf that is behind an earlier one cannot win.
          const rival = depth === levels.length - 1 ? children.at(-1) : undefined;
          if (rival && (excess - rival.excess || cost - rival.cost) > 0) continue;
          children.push({
            first: depth > 0 ? parent.first : mode,
            last: mode,
            cost,
            excess,
            carried: carried.map((place) => values[place]),
          });
        }
      }
      // As the C does it, so that equal nodes fall the same way.
      const count = depth === levels.length - 1 ? 1 : kept;
      for (let place = 0; place < count && children.length > count; place++) {
        let best = place;
        for (let i = place + 1; i < children.length; i++) if (isBefore(children[i], children[best])) best = i;
        [children[place], children[best]] = [children[best], children[place]];
      }
      parents = children.slice(0, count);
    }
    return parents[0].first;
  };
}
