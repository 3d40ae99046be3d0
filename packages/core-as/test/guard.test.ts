import fc from "fast-check";
import { expect, test } from "vitest";
import { Decider } from "../src/index.js";
import { range } from "./random-search.js";
import { between, floats, layersOf, logitsOf } from "./support.js";

const listOf = (item, length) => fc.array(item, { minLength: length, maxLength: length });
const dot = (a, b) => a.reduce((sum, value, i) => sum + value * b[i], 0);

const guardedNetworks = fc
  .tuple(fc.constantFrom(2, 5, 6, 11), fc.constantFrom(2, 4, 27, 64), fc.constantFrom(1, 1, 3, 6))
  .chain(([terms, modes, count]) => {
    const row = (bound) => floats(terms, bound).map((values) => [...values]);
    const first = fc.constant(range(terms).map((i) => Number(i === 0)));
    const current = fc.record({
      terms: fc.oneof(first, row(1)),
      slopes: listOf(row(0.5), modes),
      limit: fc.tuple(between(-1.5, -0.2), between(0.2, 1.5)),
    });
    return fc.record({
      layers: layersOf([terms + modes, 5, modes]),
      allowed: listOf(listOf(fc.boolean(), modes), modes).map((rows) =>
        rows.map((each, i) => each.with(i, true)),
      ),
      guard: fc.record({
        currents: listOf(current, count),
        gains: fc.constant([0.8, 1.3]),
        delayed: fc.boolean(),
      }),
      rows: listOf(fc.tuple(row(1), fc.nat(modes - 1)), 8),
    });
  });

test("a network picks its best allowed mode, and under a guard the best of those with the least excess", () => {
  let interventions = 0;
  const property = fc.property(fc.noBias(guardedNetworks), ({ layers, allowed, guard, rows }) => {
    const names = [...rows[0][0], 0].map(String);
    const spec = { kind: "network", layers, previousMode: true, allowed };
    const [bare, guarded] = [new Decider(spec, names), new Decider({ ...spec, guard }, names)];
    for (const [features, previous] of rows) {
      const logits = logitsOf(layers, [...features, ...allowed.map((_, mode) => Number(mode === previous))]);
      const excessOf = (mode) =>
        guard.currents.reduce((sum, { terms, slopes, limit }) => {
          const change = dot(slopes[mode], features) + (guard.delayed ? dot(slopes[previous], features) : 0);
          const ends = guard.gains.map((gain) => dot(terms, features) + gain * change);
          return sum + Math.max(0, Math.max(...ends) - limit[1], limit[0] - Math.min(...ends));
        }, 0);
      const ranked = [...logits.keys()]
        .filter((mode) => allowed[previous][mode])
        .sort((a, b) => logits[b] - logits[a]);
      expect(bare.decide([...features, previous])).toBe(ranked[0]);
      expect(guarded.decide([...features, previous])).toBe(
        ranked.sort((a, b) => excessOf(a) - excessOf(b))[0],
      );
    }
    interventions += guarded.counts().interventions;
  });
  fc.assert(property, { seed: 1, numRuns: 60, endOnFailure: true });
  expect(interventions).toBeGreaterThan(50);
});

test("allowed transitions need a network that reads the previous mode", () => {
  const [layers] = fc.sample(layersOf([3, 2, 2]), { seed: 1, numRuns: 1 });
  const allowed = range(2).map(() => [true, true]);
  expect(() => new Decider({ kind: "network", layers, allowed }, ["a", "b", "c"])).toThrow(
    /must read the previous mode/,
  );
});
