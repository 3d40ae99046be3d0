import { Decider } from "@fcsmpc/core-as";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { searches } from "../../core-as/test/random-search.js";
import { between } from "../../core-as/test/support.js";
import { bestPlan } from "../src/control/twin.js";
import {
  createExpert,
  createReferenceExpert,
  fcTlbc,
  fcTlbcAsPrinted,
  featureNames,
  npcBuck,
  scenarios,
  simulate,
} from "../src/index.js";
import { anyConverter, readFixture, references } from "./support.js";

describe.each(references)("$prefix reference decisions", ({ converter, prefix }) => {
  const rows = readFixture(`${prefix}-decisions`);
  const states = rows.map((row) => featureNames(converter).map((name) => row[name]));
  const picks = (controller) => states.map((state) => converter.modes[controller.decide(state)].name);

  test.each([createExpert, createReferenceExpert])("%o picks the beam's mode in every row", (create) => {
    expect(rows).toHaveLength(1000);
    expect(picks(create(converter))).toEqual(rows.map((row) => row.beamMode));
  });

  test.each([createExpert, createReferenceExpert])(
    "%o with exact search picks the exhaustive mode in every row",
    (create) => {
      expect(picks(create(converter, { search: "exact" }))).toEqual(rows.map((row) => row.exactMode));
    },
  );

  test("a beam that drops nothing is exhaustive search", () => {
    expect(picks(createExpert(converter, { beamWidth: 256 }))).toEqual(rows.map((row) => row.exactMode));
    const twin = createReferenceExpert(converter, { beamWidth: 256 });
    for (const [i, row] of rows.entries()) expect(twin.plan(states[i]).cost).toBeCloseTo(row.exactCost, 5);
  });

  test("rows in bulk give the same modes as one at a time", () => {
    const expert = createExpert(converter);
    const twice = [...states, ...states];
    expect([...expert.decideRows(twice.flat())]).toEqual(twice.map((state) => expert.decide(state)));
  });
});

/** States around the targets, with the current anywhere from below its limit to above it. */
function statesOf(converter) {
  const [low, high] = converter.limits.current;
  const voltages = converter.states
    .slice(1)
    .map(({ target }) => (target.vref ?? 0) * converter.vref + (target.vin ?? 0) * 120);
  return fc
    .tuple(
      fc.oneof(between(low - 4, high + 4), between(low - 3, low + 4), between(high - 4, high + 3)),
      between(-4, 4),
      fc.tuple(...voltages.map((v) => between(0.8 * v, 1.2 * v))),
      between(80, 140),
      between(0, 15),
    )
    .map(([iL, offset, v, vin, io]) => [iL, ...v, iL + offset, vin, io]);
}

/** A state is a near-tie when the twin itself picks the core's mode at a state a rounding error away. */
function expectSameAsTwin(converter, options, states, twinOptions = options) {
  const expert = createExpert(converter, options);
  const twin = createReferenceExpert(converter, twinOptions);
  for (const state of states) {
    const mode = expert.decide(state);
    if (mode === twin.decide(state)) continue;
    const nearby = state.flatMap((value, i) =>
      [-2e-5, 2e-5].map((share) => state.with(i, value * (1 + share))),
    );
    expect(nearby.map(twin.decide)).toContain(mode);
  }
}

describe("the kernel equals its twin", () => {
  const options = fc.noBias(
    fc.record({ horizon: fc.integer({ min: 1, max: 9 }), beamWidth: fc.integer({ min: 1, max: 40 }) }),
  );
  const withStates = (converter) =>
    fc.tuple(fc.constant(converter), fc.array(statesOf(converter), { minLength: 20, maxLength: 20 }));

  test("on the built-in converters", () => {
    const cases = fc.constantFrom(fcTlbc, fcTlbcAsPrinted, npcBuck).chain(withStates);
    fc.assert(
      fc.property(cases, options, ([converter, states], o) => expectSameAsTwin(converter, o, states)),
      { seed: 1, numRuns: 300 },
    );
  });

  test("at every size", () => {
    fc.assert(
      fc.property(anyConverter.chain(withStates), options, ([converter, states], o) =>
        expectSameAsTwin(converter, o, states),
      ),
      { seed: 2, numRuns: 100 },
    );
  });

  test("with exact search, against exhaustive search", () => {
    const cases = fc.oneof(fc.constantFrom(fcTlbc, fcTlbcAsPrinted, npcBuck), anyConverter).chain(withStates);
    fc.assert(
      fc.property(cases, fc.noBias(fc.integer({ min: 1, max: 6 })), ([converter, states], longest) => {
        const horizon = Math.min(longest, Math.floor(12 / Math.log2(converter.modes.length)));
        expectSameAsTwin(converter, { search: "exact", horizon }, states, { horizon, beamWidth: 4096 });
      }),
      { seed: 4, numRuns: 120 },
    );
  });

  test("on dense models of up to 64 modes, with limits that bind and transitions that are forbidden", () => {
    fc.assert(
      fc.property(searches({ isInputForm: false }), options, ({ spec, rows }, o) => {
        const beam = { ...spec, ...o, kind: "beam" };
        // With no weight, only rounding tells two sequences apart.
        fc.pre(spec.weights.some((weight) => weight > 0));
        const decider = new Decider(beam, rows[0].map(String));
        expect(rows.map((row) => decider.decide(row))).toEqual(
          rows.map((row) => bestPlan(beam, row).firstMode),
        );
      }),
      { seed: 5, numRuns: 60 },
    );
  });

  test("at a horizon so long that the beam agrees on the first mode before its end", () => {
    const states = fc.sample(statesOf(fcTlbc), { seed: 6, numRuns: 30 });
    expectSameAsTwin(fcTlbc, { horizon: 40 }, states);
  });

  test("with other weights and limits", () => {
    const own = fc.record({
      weights: fc.record({
        iL: between(0.1, 3),
        vCf: between(0, 1),
        vo: fc.oneof(fc.constant(0), between(0, 1)),
      }),
      currentLimit: fc.tuple(between(-5, 10), between(11, 55)),
    });
    fc.assert(
      fc.property(withStates(fcTlbc), options, own, ([converter, states], o, more) =>
        expectSameAsTwin(converter, { ...o, ...more }, states),
      ),
      { seed: 3, numRuns: 100 },
    );
  });
});

describe("the exact search's work", () => {
  const rows = readFixture("boost-decisions").flatMap((row) => featureNames(fcTlbc).map((name) => row[name]));

  test("is a fraction of the beam's 50 expansions, and at N = 8 still gives the exhaustive modes", () => {
    const exact = createExpert(fcTlbc, { search: "exact" });
    exact.decideRows(rows);
    expect(exact.counts().expansions / 1000).toBeLessThan(30);
    const some = rows.slice(0, 600);
    const exhaustive = createExpert(fcTlbc, { horizon: 8, beamWidth: 4 ** 7 }).decideRows(some);
    expect(createExpert(fcTlbc, { search: "exact", horizon: 8 }).decideRows(some)).toEqual(exhaustive);
  });

  test("is bounded at a long horizon, and the decisions that were cut short are counted", () => {
    const exact = createExpert(fcTlbc, { search: "exact", horizon: 64, maxExpansions: 2000 });
    exact.decideRows(rows);
    expect(exact.counts().expansions / 1000).toBeLessThanOrEqual(2000 + 3 * 64 + 6);
    expect(exact.counts().unproven).toBeGreaterThan(900);
    expect(simulate(fcTlbc, exact, scenarios.s1({ duration: 1e-3 })).unproven).toBeGreaterThan(40);
  });
});

describe.each([
  [createExpert, "beam"],
  [createExpert, "exact"],
  [createReferenceExpert, "beam"],
  [createReferenceExpert, "exact"],
])("%o, %s", (make, search) => {
  const create = (converter, options) => make(converter, { search, ...options });
  const [OP, PO, NO] = [0, 1, 2];

  test("gives a tie to the lower mode", () => {
    // With no current, and vCf at half of vo, OP and ON do the same.
    expect(create(fcTlbc, { horizon: 1 }).decide([0, 90, 180, 0.6, 120, 0])).toBe(OP);
  });

  test("ranks a sequence that leaves the safe interval behind all that stay", () => {
    const state = [10, 90, 180, 30, 120, 5];
    expect(create(fcTlbc).decide(state)).toBe(NO);
    expect(create(fcTlbc, { currentLimit: [-5, 10.1] }).decide(state)).toBe(PO);
  });

  test("takes the least excess when all leave", () => {
    expect(create(fcTlbc).decide([70, 90, 180, 90, 120, 5])).toBe(PO);
    expect(create(fcTlbc).decide([-20, 90, 180, -40, 120, 5])).toBe(NO);
  });

  test.each([
    [{ horizon: 1e6 }, /horizon must be at most 64/],
    [{ horizon: 0 }, /horizon must be at least 1/],
    [{ horizon: 2.5 }, /horizon must be a whole number/],
    [{ beamWidth: Number.NaN }, /beamWidth must be a finite number/],
    [{ horizn: 3 }, /unknown key "horizn": did you mean "horizon"/],
    [{ weights: { vcf: 1 } }, /unknown "vcf": did you mean "vCf"/],
    [{ currentLimit: [5, -5] }, /low end first/],
  ])("refuses %j", (options, message) => {
    expect(() => create(fcTlbc, options)).toThrow(message);
  });

  test("refuses a state that is not finite, or not whole", () => {
    for (const bad of [Number.NaN, Number.POSITIVE_INFINITY, 1e30, "90", null]) {
      expect(() => create(fcTlbc).decide([7, bad, 180, 7, 120, 5])).toThrow(/must be a finite number/);
    }
    expect(() => create(fcTlbc).decide([7, 90])).toThrow(/must have 6 values, not 2/);
  });
});
