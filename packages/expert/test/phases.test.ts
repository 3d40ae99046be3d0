// The cost on the sum of parallel phases, and inductors that are drawn against the flow of power.
import fc from "fast-check";
import { expect, test } from "vitest";
import { between } from "../../core-as/test/support.js";
import {
  createEnvironment,
  createExpert,
  createReferenceExpert,
  defineConverter,
  scenarios,
  simulate,
} from "../src/index.js";

const [PERIOD, L, C] = [2.5e-6, 33e-6, 122e-6];
const GATES = [
  [0, 0],
  [0, 1],
  [1, 0],
  [1, 1],
];

/** A two-phase buck. Each inductor is drawn in the direction of its sign. */
const buck = ([p, q], changes = {}) =>
  defineConverter({
    period: PERIOD,
    components: { L1: L, L2: L, C },
    vref: 24,
    nominal: { vin: 60, R: 3 },
    states: [
      { name: "i1", unit: "A", storage: "L1" },
      { name: "i2", unit: "A", storage: "L2" },
      { name: "vo", unit: "V", storage: "C" },
    ],
    switches: ["a", "b"],
    modes: GATES.map(([a, b]) => ({
      name: `S${a}${b}`,
      gates: [a, b],
      equations: { i1: { vin: p * a, vo: -p }, i2: { vin: q * b, vo: -q }, vo: { i1: p, i2: q, io: -1 } },
    })),
    weights: { i1: 1, i2: 1, vo: 0, total: 3 },
    ...changes,
  });
const stageCost = (i1, i2, iref) => (i1 - iref) ** 2 + (i2 - iref) ** 2 + 3 * (i1 + i2 - 2 * iref) ** 2;
const SIGNS = [[[1, 1]], [[-1, 1]], [[-1, -1]]];

test.each(SIGNS)("jSum and the environment add the cost on the sum (%j)", ([p, q]) => {
  const converter = buck([p, q]);
  const scenario = scenarios.s2({ duration: 6000 * PERIOD });
  const { trace, metrics } = simulate(converter, createExpert(converter), scenario);
  const { i1, i2, iref } = trace.signals;
  const costs = Array.from(iref, (reference, k) => stageCost(p * i1[k], q * i2[k], reference));
  expect(metrics.jSum / costs.reduce((a, b) => a + b)).toBeCloseTo(1, 9);
  const environment = createEnvironment(converter);
  environment.reset(scenario);
  for (let k = 0; k < 20; k++) expect(environment.step(trace.modes[k]).cost).toBeCloseTo(costs[k + 1], 9);
});

test.each(SIGNS)("the searches minimize that cost, over the modes in use (%j)", ([p, q]) => {
  /** The least cost of each first mode, over every sequence of three. */
  const costsFrom = ([i1, i2, vo], iref, used, depth = 3) =>
    used.map((mode) => {
      const [j1, j2] = [i1, i2].map((i, phase) => i + (PERIOD / L) * (60 * GATES[mode][phase] - vo));
      const next = [j1, j2, vo + (PERIOD / C) * (i1 + i2 - 8)];
      return stageCost(j1, j2, iref) + (depth > 1 ? Math.min(...costsFrom(next, iref, used, depth - 1)) : 0);
    });
  for (const [unusedModes, used] of [
    [[], [0, 1, 2, 3]],
    [["S01"], [0, 2, 3]],
  ]) {
    const converter = buck([p, q], { unusedModes, limits: { iref: [-50, 50], current: [-99, 99] } });
    const experts = [{ search: "exact" }, { beamWidth: 16 }].flatMap((options) =>
      [createExpert, createReferenceExpert].map((create) => create(converter, { horizon: 3, ...options })),
    );
    const amps = between(-2, 10);
    fc.assert(
      fc.property(amps, amps, amps, fc.nat(3), (i1, i2, iref, previous) => {
        const costs = costsFrom([i1, i2, 24], iref, used);
        for (const expert of experts) {
          const mode = expert.decide([p * i1, q * i2, 24, iref, 60, 8, previous]);
          expect(costs[used.indexOf(mode)]).toBeLessThan(Math.min(...costs) * (1 + 1e-4));
        }
      }),
      { seed: 1, numRuns: 100 },
    );
  }
});

test("the direction in which the inductors are drawn changes only their signs, on hardware too", () => {
  const [plain, reversed] = [1, -1].map((sign) => {
    const converter = buck([sign, sign], {
      hardware: { deadTime: 50e-9, delay: 1, windingResistance: 0.02 },
    });
    return simulate(
      converter,
      createExpert(converter),
      scenarios.s3({ duration: 2000 * PERIOD, start: "cold" }),
    );
  });
  expect(reversed.trace.modes).toEqual(plain.trace.modes);
  expect(reversed.trace.signals.i1[1999]).toBeCloseTo(-plain.trace.signals.i1[1999], 9);
  for (const key of ["peakCurrent", "jMean", "energyIn"])
    expect(reversed.metrics[key]).toBeCloseTo(plain.metrics[key], 9);
});

test("the sharing loop takes away the half step by which a search alone leaves the phases apart", () => {
  const apart = (outerLoop) => {
    const converter = buck([1, 1], { outerLoop });
    const { checks } = simulate(converter, createExpert(converter), scenarios.s3({ seed: 1 }));
    const [least, most] = checks.find(({ name }) => name === "sharing").measured;
    return most - least;
  };
  expect(apart({ sharing: 0 })).toBeGreaterThan(1);
  expect(apart({})).toBeLessThan(0.04);
});

test("each phase has the winding, one switch, and the dead time of its own current", () => {
  const hardware = { windingResistance: 0.3, switchResistance: 0.1 };
  const after = (effects, state, modes) => {
    const converter = buck([1, 1], { hardware: effects, outerLoop: { sharing: 0 } });
    const episode = { duration: 4 * PERIOD, profile: { t: [0], vin: [60], R: [3] }, start: state };
    const { signals } = simulate(converter, { decide: () => modes.shift() ?? 0 }, episode).trace;
    return [signals.i1[2], signals.i2[2]];
  };
  const [i1, i2] = after(hardware, [4, 4, 24], [0, 0]);
  const fallen = -24 / 0.4 + (4 + 24 / 0.4) * Math.exp((-0.4 * 2 * PERIOD) / L);
  expect([i1, i2]).toEqual([expect.closeTo(fallen, 1), expect.closeTo(i1, 9)]);
  // Both gates turn on. The positive current waits for the dead time, and the negative one does not.
  const opposed = [8, -8, 24];
  const [ideal, late] = [{}, { deadTime: 0.2 * PERIOD }].map((effects) => after(effects, opposed, [0, 3]));
  expect(late.map((current, k) => current - ideal[k])).toEqual([
    expect.closeTo((-60 * 0.2 * PERIOD) / L, 1),
    expect.closeTo(0, 1),
  ]);
});

test("the sum may ripple as much as a phase does, or as spec.interleaving says", () => {
  const checksOf = (spec) => {
    const converter = buck([1, 1], { spec });
    return simulate(converter, createExpert(converter), scenarios.steady(), { trace: false }).checks;
  };
  const [usual, tight, inAmps] = [undefined, "10%", "7 A"].map((interleaving) =>
    checksOf({ interleaving }).find(({ name }) => name === "interleaving"),
  );
  expect([usual.passed, tight.passed, inAmps.limit]).toEqual([true, false, 7]);
  expect(tight.limit / usual.limit).toBeCloseTo(0.1, 9);
});
