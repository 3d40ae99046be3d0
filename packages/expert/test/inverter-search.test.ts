import { Decider } from "@fcsmpc/core-as";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { expectBest, searches } from "../../core-as/test/random-search.js";
import { between } from "../../core-as/test/support.js";
import { CoreController } from "../src/control/controller.js";
import { bestPlan } from "../src/control/twin.js";
import { createExpert, createReferenceExpert, gridLcl, gridNpc, npcDrive } from "../src/index.js";
import { readFixture } from "./support.js";

const FIXTURES = {
  "grid-lcl": "grid-lcl-decisions",
  "grid-npc": "grid-npc-soft4pes",
  "npc-drive": "npc-drive-decisions",
};
const featuresOf = (expert, rows) => rows.map((row) => expert.featureNames.map((name) => row[name]));

describe("the reference decisions", () => {
  test.each([
    ["grid-lcl", "exact3", gridLcl, 390, { horizon: 3 }],
    ["grid-lcl", "exact12", gridLcl, 390, {}],
    ["grid-npc", "mode", gridNpc, 995, {}],
    ["npc-drive", "exact3", npcDrive, 381, { horizon: 3 }],
    ["npc-drive", "exact10", npcDrive, 381, {}],
  ])("of %s: the expert picks every row's %s", (name, column, converter, count, options) => {
    const [rows, expert] = [readFixture(FIXTURES[name]), createExpert(converter, options)];
    const picks = (controller) =>
      featuresOf(expert, rows).map((row) => expert.modeNames[controller.decide(row)]);
    expect(rows).toHaveLength(count);
    expect(picks(expert)).toEqual(rows.map((row) => row[column]));
    expect(expert.counts().unproven).toBe(0);
    if (expert.settings.horizon <= 3)
      expect(picks(createReferenceExpert(converter, options))).toEqual(picks(expert));
  });
});

/** Reference rows with each vector turned and stretched by up to `spread`, and another vin and previous mode. */
function disturbed(expert, spread, numRuns) {
  const rows = featuresOf(expert, readFixture(FIXTURES[expert.converter.name]));
  const noise = fc.array(between(-spread, spread), { minLength: rows[0].length, maxLength: rows[0].length });
  const drawn = fc.tuple(
    fc.constantFrom(...rows),
    noise,
    between(0.9, 1.1),
    fc.nat(expert.modeNames.length - 1),
  );
  return fc
    .sample(fc.noBias(drawn), { seed: 1, numRuns })
    .map(([row, shifts, vin, previous]) => [
      ...row.slice(0, -2).map((value, i) => value + shifts[i] * Math.hypot(value, row[i ^ 1])),
      vin * row.at(-2),
      previous,
    ]);
}

describe.each([
  { converter: gridLcl, horizon: 4, tight: 22 },
  { converter: gridNpc, horizon: 2, tight: 15 },
  { converter: npcDrive, horizon: 3, tight: 450 },
])("$converter.name on random states", ({ converter, horizon, tight }) => {
  const currentLimit = [-tight, tight];

  test.each([{}, { switchingWeight: 0 }, { delayCompensation: true }])(
    "equals exhaustive search with %j",
    (options) => {
      const expert = createExpert(converter, { horizon, ...options });
      for (const row of [...disturbed(expert, 0.05, 10), ...disturbed(expert, 1, 10)])
        expectBest(CoreController.specOf(expert), row, expert.decide(row));
    },
  );

  test("equals exhaustive search where the limit binds", () => {
    const [expert, free] = [currentLimit, [-1e4, 1e4]].map((limit) =>
      createExpert(converter, { horizon, currentLimit: limit }),
    );
    const changed = disturbed(expert, 0.2, 120).filter((row) => expert.decide(row) !== free.decide(row));
    const excesses = changed
      .slice(0, 30)
      .map((row) => expectBest(CoreController.specOf(expert), row, expert.decide(row)));
    expect(excesses).toContain(0);
    expect(Math.max(...excesses)).toBeGreaterThan(0);
  });
});

// Trees this deep make the decoder start again around a relaxed point, and price its limits.
test("far from its targets and at its limit, the decoder equals plain branch and bound", () => {
  const expert = createExpert(gridLcl, { horizon: 8, currentLimit: [-26, 26], maxExpansions: 1e7 });
  const spec = CoreController.specOf(expert);
  // On the phases' own axes, two modes can have the same excess, which plain branch and bound ranks by rounding.
  const limits = spec.prediction.limits.map(({ terms, interval }, phase) => ({
    terms: terms.with(1, terms[1] + [0.13, 0.05, -0.11][phase]),
    interval,
  }));
  const [decoder, plain] = [spec.prediction.levels, undefined].map(
    (levels) =>
      new Decider({ ...spec, prediction: { ...spec.prediction, limits, levels } }, expert.featureNames),
  );
  const workOf = (row) => {
    const before = decoder.counts().expansions;
    decoder.decide(row);
    return decoder.counts().expansions - before;
  };
  const hardest = disturbed(expert, 1.5, 3000)
    .map((row) => ({ row, work: workOf(row) }))
    .sort((a, b) => b.work - a.work)
    .slice(0, 15);
  expect(hardest[0].work).toBeGreaterThan(2000);
  const rows = hardest.flatMap(({ row }) => row);
  expect(decoder.decideRows(rows)).toEqual(plain.decideRows(rows));
  expect([decoder.counts().unproven, plain.counts().unproven]).toEqual([0, 0]);
});

test.each([gridLcl, npcDrive])(
  "$name proves its decisions far from its targets, and counts those that a budget cuts short",
  (converter) => {
    const [expert, hurried] = [{}, { maxExpansions: 5 }].map((options) => createExpert(converter, options));
    const rows = disturbed(expert, 1, 500).flat();
    for (const each of [expert, hurried]) each.decideRows(rows);
    expect(expert.counts().unproven).toBe(0);
    expect(hurried.counts().unproven).toBeGreaterThan(400);
    expect(hurried.counts().expansions).toBeLessThan(500 * 2 * expert.settings.horizon);
  },
);

test("the twin equals exhaustive search on random systems, and its beam equals the kernel's", () => {
  const property = fc.property(searches({ isInputForm: false }), ({ spec, rows: [row] }) => {
    expectBest(spec, row, bestPlan(spec, row).firstMode);
    const beam = { ...spec, kind: "beam", beamWidth: 3, weights: spec.weights.map((weight) => weight + 1) };
    expect(new Decider(beam, row.map(String)).decide(row)).toBe(bestPlan(beam, row).firstMode);
  });
  fc.assert(property, { seed: 1, numRuns: 60, endOnFailure: true });
});
