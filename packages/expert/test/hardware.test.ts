import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { between } from "../../core-as/test/support.js";
import {
  createEnvironment,
  createExpert,
  createReferenceExpert,
  defineConverter,
  fcTlbc,
  npcBuck,
  scenarios,
  simulate,
} from "../src/index.js";
import { constantInputs, playing } from "./support.js";

const mean = (values) => values.reduce((a, b) => a + b) / values.length;
const withHardware = (hardware, base = fcTlbc) => defineConverter({ hardware }, base);
const underExpert = (converter, scenario = scenarios.s1({ duration: 0.1 }), options = {}) =>
  simulate(converter, createExpert(converter, options), scenario);

test("effects of zero, or too small to matter, leave the run as it was", () => {
  const modes = playing([...underExpert(fcTlbc).trace.modes]);
  const run = (converter) => simulate(converter, modes, scenarios.s1({ duration: 0.01 }));
  expect(run(withHardware({ esr: 0, delay: false }))).toEqual(run(fcTlbc));
  const [ideal, nearly] = [fcTlbc, withHardware({ esr: 1e-13, deadTime: 1e-17 })].map(
    (converter) => run(converter).metrics,
  );
  for (const key of ["mseVo", "mseIl", "effAvg"]) expect(nearly[key]).toBeCloseTo(ideal[key], 6);
});

describe("losses", () => {
  const lossOf = ({ metrics }) => (metrics.energyIn * (1 - metrics.energyBalance)) / 0.1;

  test.each([fcTlbc, npcBuck])("in the resistances of $name are i²R", (base) => {
    const run = underExpert(withHardware({ windingResistance: "100 mΩ", switchResistance: "50 mΩ" }, base));
    // The mean square of a straight line from a to b.
    const { iL } = run.trace.signals;
    const square = mean(iL.subarray(1).map((b, k) => (iL[k] ** 2 + iL[k] * b + b ** 2) / 3));
    expect(lossOf(run) / (0.2 * square)).toBeCloseTo(1, 2);
  });

  test("in switching grow with the changes and the current", () => {
    const run = underExpert(withHardware({ switchingEnergy: "20 uJ" }));
    const gates = (k) => fcTlbc.modes[run.trace.modes[k]].gates;
    const energies = run.trace.signals.iL.map((iL, k) =>
      k === 0 ? 0 : (gates(k).filter((gate, i) => gate !== gates(k - 1)[i]).length * 20e-6 * iL) / 7.5,
    );
    expect(lossOf(run) / (mean(energies) / 20e-6)).toBeCloseTo(1, 2);
    expect(run.metrics.gateChanges).toBeCloseTo(
      2 * 0.1 * (run.metrics.deviceFreqA + run.metrics.deviceFreqB),
      6,
    );
  });
});

test("the controller sees offset, noise and the ADC's steps, and the metrics the truth", () => {
  const converter = withHardware({ voltageOffset: 2, currentNoise: 0.1, adcBits: 12 });
  const { trace, metrics } = underExpert(converter, scenarios.s1({ duration: 0.2 }));
  const errors = (name) => trace.seen.signals[name].map((value, k) => value - trace.signals[name][k]);
  expect(mean(errors("vo"))).toBeCloseTo(2, 2);
  expect(Math.sqrt(mean(errors("iL").map((error) => error ** 2)))).toBeCloseTo(0.1, 2);
  expect(trace.seen.signals.vo.every((value) => Number.isInteger(value / (360 / 4096)))).toBe(true);
  // The loop holds what it measures at 180 V.
  expect(metrics.mseVo).toBeGreaterThan(3.5);
  expect(underExpert(converter, scenarios.s1({ duration: 0.2 })).metrics).toEqual(metrics);
  expect(underExpert(converter, scenarios.s1({ duration: 0.2, seed: 1 })).metrics).not.toEqual(metrics);
});

test("random episodes draw each effect from its interval", () => {
  const converter = withHardware({ esr: ["5 mΩ", "15 mΩ"], delay: [0, 1], deadTime: "100 ns" });
  const drawn = Array.from({ length: 40 }, (_, seed) => scenarios.s3({ seed })(converter).hardware);
  expect(new Set(drawn.map(({ delay }) => delay))).toEqual(new Set([0, 1]));
  expect(new Set(drawn.map(({ esr }) => esr > 5e-3 && esr < 15e-3 && esr)).size).toBe(40);
  expect(new Set(drawn.map(({ deadTime }) => deadTime))).toEqual(new Set([1e-7]));
});

test("a delay applies each decision a period late, and compensation wins the cost back", () => {
  const delayed = withHardware({ delay: true });
  expect([...simulate(delayed, playing([1, 2, 3]), constantInputs(120, 36, 8e-5)).trace.modes]).toEqual([
    0, 1, 2, 3,
  ]);
  // In steady operation: to a load step, any delayed controller answers a period late.
  const cost = (converter, options) =>
    mean(
      Array.from(
        { length: 30 },
        (_, seed) => underExpert(converter, scenarios.s3({ seed, duration: 0.1 }), options).metrics.jMean,
      ),
    );
  const undelayed = cost(fcTlbc);
  expect(cost(delayed) / undelayed).toBeLessThan(1.05);
  expect(cost(delayed, { delayCompensation: false }) / undelayed).toBeGreaterThan(3);
});

test("with compensation or a switching penalty, the kernel equals its twin", () => {
  const options = fc.record({
    search: fc.constantFrom("beam", "exact"),
    horizon: fc.integer({ min: 1, max: 6 }),
    delayCompensation: fc.boolean(),
    switchingWeight: between(0.01, 2),
  });
  const state = fc.tuple(
    between(2, 9),
    between(80, 100),
    between(170, 190),
    between(2, 9),
    between(80, 140),
    between(1, 6),
    fc.nat(3),
  );
  fc.assert(
    fc.property(options, fc.boolean(), fc.array(state, { minLength: 10 }), (drawn, isFree, states) => {
      const settings = isFree ? { ...drawn, switchingWeight: 0, delayCompensation: true } : drawn;
      expect(states.map((z) => createExpert(fcTlbc, settings).decide(z))).toEqual(
        states.map(createReferenceExpert(fcTlbc, settings).decide),
      );
    }),
    { seed: 1, numRuns: 40 },
  );
});

test("the penalty counts gates, and lowers the switching frequency", () => {
  const costOf = (switchingWeight, previous) =>
    createReferenceExpert(fcTlbc, { horizon: 1, switchingWeight }).plan([5, 90, 180, 40, 120, 5, previous])
      .cost;
  // The plan is NO, whose gates differ from those of OP, PO, NO and ON in 1, 2, 0 and 1 places.
  expect([0, 1, 2, 3].map((previous) => Math.round(costOf(2, previous) - costOf(1, previous)))).toEqual([
    1, 2, 0, 1,
  ]);
  expect(underExpert(fcTlbc, undefined, { switchingWeight: 2 }).metrics.deviceFreqA).toBeLessThan(
    0.7 * underExpert(fcTlbc).metrics.deviceFreqA,
  );
  expect(() => createExpert(fcTlbc, { switchingWeight: 1 }).decide([5, 90, 180, 5, 120, 5, 4])).toThrow(
    /previous mode's index/,
  );
});

test("a run says when it leaves the range in which the model holds", () => {
  expect(underExpert(fcTlbc).excursions).toEqual([]);
  const { excursions, trace } = simulate(fcTlbc, playing([0, 2]), constantInputs(120, 36, 0.002));
  const outside = [...trace.signals.vCf.keys()].filter(
    (k) => trace.signals.vCf[k] - trace.signals.vo[k] > 3.6,
  );
  expect(excursions).toEqual([
    {
      from: "model",
      condition: "vCf above vo",
      samples: outside.length,
      firstTime: expect.closeTo(outside[0] * 20e-6, 9),
    },
  ]);
});

test.each([
  [{ deadTime: "30 us" }, /must be shorter than the period/],
  [{ esr: -1 }, /hardware.esr must be a number from 0/],
  [{ esr: "5 mV" }, /must be in Ω, not V/],
  [{ adcBits: 2.5 }, /whole number/],
  [{ deadtime: 1e-7 }, /did you mean "deadTime"/],
])("%j is refused", (hardware, message) => {
  expect(() => underExpert(withHardware(hardware))).toThrow(message);
});

describe("a buck with a second filter", () => {
  const filtered = (hardware, second = "i2") =>
    defineConverter({
      kind: "buck",
      period: "5us",
      components: { L1: "100uH", C1: "100uF", L2: "10uH", C2: "100uF" },
      vref: 12,
      nominal: { vin: 48, R: 1.2 },
      hardware,
      states: [
        { name: "i1", unit: "A", storage: "L1" },
        { name: "v1", unit: "V", storage: "C1", target: { vref: 1 } },
        { name: second, unit: "A", storage: "L2", target: { iref: 1 } },
        { name: "vout", unit: "V", storage: "C2" },
      ],
      modes: [0, 1].map((on) => ({
        name: `high ${on}`,
        equations: {
          i1: { vin: on, v1: -1 },
          v1: { i1: 1, [second]: -1 },
          [second]: { v1: 1, vout: -1 },
          vout: { [second]: 1, io: -1 },
        },
      })),
    });

  test("has ESR drops from every current into a capacitor", () => {
    const profile = { t: [0], vin: [48], io: [4] };
    const { signals } = underExpert(filtered({ esr: 0.05 }), {
      duration: 5e-6,
      profile,
      start: [10, 12, 7, 12],
    }).trace;
    expect([signals.v1[0], signals.vout[0]]).toEqual([expect.closeTo(12.15, 9), expect.closeTo(12.15, 9)]);
  });

  test("has no flying capacitor to leave its range", () => {
    expect(underExpert(filtered({}), scenarios.s2({ duration: 0.06 })).excursions).toEqual([]);
  });

  test("cannot name an inner state as the metrics name the first", () => {
    expect(() => filtered({}, "iL")).toThrow(/only the controlled current or the output/);
  });
});

test("an environment's costs are those of the truth, whatever the sensors read", () => {
  const environment = createEnvironment(withHardware({ currentNoise: 1, voltageNoise: 3 }));
  const expert = createExpert(fcTlbc);
  let step = { features: environment.reset(scenarios.s1({ duration: 0.1 })) };
  let sum = 0;
  while (!step.done) {
    step = environment.step(expert.decide(step.features));
    sum += step.cost;
  }
  // The sums are one period apart.
  expect(sum / environment.metrics().jSum).toBeCloseTo(1, 2);
});

test("an interval of ADC bits cannot start at none", () => {
  expect(() => withHardware({ adcBits: [0, 12] })).toThrow(/cannot range from 0/);
});
