import fc from "fast-check";
import { expect, test } from "vitest";
import {
  createExpert,
  defineConverter,
  fcTlbc,
  npcBuck,
  scenarios,
  simulate,
  specVerdict,
} from "../src/index.js";
import { specEpisodes } from "../src/internal.js";

const named = (checks, name) => checks.find((check) => check.name === name);
const mean = (values) => values.reduce((sum, value) => sum + value) / values.length;
const verdictOf = (converter, options?) => {
  const expert = createExpert(converter, options);
  const runs = specEpisodes(converter).map((episode) =>
    simulate(converter, expert, episode, { trace: false }),
  );
  return specVerdict({ expert: runs.flatMap(({ checks }) => checks) });
};
const faultsOf = ({ rows }) => rows.flatMap(({ expert, fault }) => (fault ? `${expert.name}: ${fault}` : []));

test("the checks lie just outside the samples of the trace, wherever a step falls among the chunks", () => {
  const expert = createExpert(fcTlbc);
  fc.assert(
    fc.property(fc.integer({ min: 200, max: 3900 }), fc.integer({ min: 15, max: 90 }), (step, R) => {
      const profile = { t: [0, step * 20e-6], vin: [110, 120], R: [20, R] };
      const { checks, trace } = simulate(fcTlbc, expert, { duration: (step + 4500) * 20e-6, profile });
      const [vo, vCf] = [trace.signals.vo, trace.signals.vCf].map((values) => values.subarray(step + 3000));
      const after = trace.signals.vo.subarray(step);
      const gates = [0, 1].map((gate) =>
        Array.from(trace.modes.subarray(step + 3000), (mode) => fcTlbc.modes[mode].gates[gate]),
      );
      const changes = Math.max(
        ...gates.map((each) => each.filter((gate, k) => k > 0 && gate !== each[k - 1]).length),
      );
      // A current that moves by 2.4 A in a period bends vo by at most 2.4 A × 20 µs ÷ (8 × 125 µF).
      const expectJustPast = (beyond) => expect(beyond).toSatisfy((volts) => volts > -1e-4 && volts < 0.05);
      expectJustPast(Math.min(...vo) - named(checks, "band").measured[0]);
      expectJustPast(named(checks, "band").measured[1] - Math.max(...vo));
      expect(named(checks, "meanError").measured[0]).toBeCloseTo(mean(vo), 1);
      expect(named(checks, "balance").measured[0]).toBeCloseTo(mean(vCf), 1);
      expect(named(checks, "switchingFrequency").measured[0]).toBeCloseTo(changes / 2 / 0.03, 6);
      expectJustPast(named(checks, "overshoot").measured[0] - Math.max(...after));
      expectJustPast(Math.min(...after) - named(checks, "dip").measured[0]);
      const outside = after.findLastIndex((value) => Math.abs(value - 180) > named(checks, "band").limit);
      expect(named(checks, "settling").measured[0]).toBeCloseTo((outside + 1) * 20e-6, 9);
    }),
    { seed: 1, numRuns: 12 },
  );
});

test("the defaults are 3%, 1% and 5% of a cell, and widen under a heavy load", () => {
  const limitsAt = (vin, R) => {
    const { checks } = simulate(fcTlbc, createExpert(fcTlbc), {
      duration: 0.1,
      profile: { t: [0], vin: [vin], R: [R] },
    });
    return ["band", "meanError", "balance"].map((name) => named(checks, name).limit);
  };
  expect(limitsAt(120, 36)).toEqual([5.4, 1.8, 4.5]);
  // 40.5 A for a period moves the output by 6.48 V, and the flying capacitor by 16.2 V. A triangle of 1.8 A lasts 9 periods.
  const triangle = (1.8 * 9 * 20e-6) / 8;
  expect(limitsAt(80, 10)).toEqual([
    expect.closeTo(6.48 + triangle / 125e-6 + 1.8, 9),
    1.8,
    expect.closeTo(8.1 + triangle / 50e-6, 2),
  ]);
});

test.each([fcTlbc, npcBuck, defineConverter({ preset: "hardware" })])(
  "$name meets the default spec",
  (converter) => {
    expect(verdictOf(converter)).toMatchObject({ passed: true, judged: true });
  },
);

test("a load dump's overshoot lies a little above what the inductor's energy gives", () => {
  const profile = { t: [0, 0.02], vin: [80, 80], R: [10, 100] };
  const { floor, measured } = named(
    simulate(fcTlbc, createExpert(fcTlbc), { duration: 0.04, profile }).checks,
    "overshoot",
  );
  // ½C(v − vin)² + ½L(iL − io)² stays the same while the inductor feeds the output.
  expect(floor / (Math.sqrt(100 ** 2 + 8 * 38.7 ** 2) - 100)).toBeCloseTo(1, 1);
  expect((measured[0] - 180) / floor).toBeGreaterThan(1);
  expect((measured[0] - 180) / floor).toBeLessThan(1.3);
});

test("a failure is the circuit's if no controller could do better, and else the expert's", () => {
  const spec = { band: "0.5%", excursion: "10 V", settling: "1 ms", switchingFrequency: "10 kHz" };
  expect(faultsOf(verdictOf(defineConverter({ spec })))).toEqual([
    "band: circuit",
    "switchingFrequency: expert",
    "overshoot: circuit",
    "dip: expert",
    "settling: expert",
  ]);
  const unbalanced = verdictOf(fcTlbc, { weights: { vCf: 0 } });
  expect(faultsOf(unbalanced)).toContain("balance: expert");
  expect(unbalanced.rows.find(({ fault }) => fault === "expert").advice).toContain("fcsmpc tune");
  const overloaded = { ...fcTlbc, limits: { iref: [0, 30], current: [-5, 55] } };
  expect(verdictOf(overloaded).rows[0]).toMatchObject({
    fault: "circuit",
    advice: expect.stringMatching(/needs 40.5 A/),
  });
});

test("phases that do not share the current fail", () => {
  const mode = (a, b) => ({
    name: `S${a}${b}`,
    gates: [a, b],
    equations: { i1: { vin: a, vo: -1 }, i2: { vin: b, vo: -1 }, vo: { i1: 1, i2: 1, io: -1 } },
  });
  const converter = defineConverter({
    period: "2.5us",
    components: { L1: "100uH", L2: "100uH", C: "122uF" },
    vref: 24,
    nominal: { vin: 60, R: 3 },
    states: [
      { name: "i1", unit: "A", storage: "L1" },
      { name: "i2", unit: "A", storage: "L2", target: { iref: 1 } },
      { name: "vo", unit: "V", storage: "C" },
    ],
    switches: ["a", "b"],
    modes: [mode(0, 0), mode(0, 1), mode(1, 0), mode(1, 1)],
  });
  const sharingUnder = (controller, plant = converter) =>
    named(simulate(plant, controller, scenarios.steady()).checks, "sharing");
  expect(sharingUnder(createExpert(converter)).passed).toBe(true);
  const lopsided = { decide: ([i1, i2, , iref]) => 2 * Number(i1 < iref + 2) + Number(i2 < iref - 2) };
  // The sharing loop would make up for a part of that.
  const open = { ...converter, outerLoop: { ...converter.outerLoop, sharing: 0 } };
  const { passed, measured } = sharingUnder(lopsided, open);
  expect([passed, measured[1] - measured[0]]).toEqual([false, expect.closeTo(4, 0)]);
});

test("a recorded input is judged through its noise, and a short run is not judged", () => {
  const t = Array.from({ length: 5000 }, (_, k) => k * 20e-6);
  const profile = { t, vin: t.map((_, k) => 120 + Math.sin(k)), R: t.map(() => 36) };
  const verdict = (duration) =>
    specVerdict({ expert: simulate(fcTlbc, createExpert(fcTlbc), { duration, profile }).checks });
  expect(verdict(0.1)).toMatchObject({ judged: true, passed: true });
  expect(verdict(0.05)).toMatchObject({ judged: false, passed: false });
});

test.each([
  [
    { band: "± 2 %", meanError: "500 mV" },
    { band: "2%", meanError: 0.5 },
  ],
  [
    { settling: "2ms", switchingFrequency: "1.5 MHz" },
    { settling: 0.002, switchingFrequency: 1.5e6 },
  ],
])("a spec is read as engineers write it", (spec, expected) => {
  expect(defineConverter({ spec }).spec).toEqual(expected);
});

test.each([
  [{ band: "2 A" }, /spec.band.*must be in V/],
  [{ band: "-1%" }, /spec.band must be above 0/],
  [{ bands: 1 }, /did you mean "band"/],
])("a wrong spec is refused", (spec, message) => {
  expect(() => defineConverter({ spec })).toThrow(message);
});

test("a controller may keep the features that it is given", () => {
  const [expert, kept] = [createExpert(fcTlbc), []];
  const keeping = { decide: (features) => kept.push(features) && expert.decide(features) };
  const { trace } = simulate(fcTlbc, keeping, scenarios.s1({ duration: 0.002 }));
  expect(kept.map(([iL]) => iL)).toEqual([...trace.signals.iL]);
});

test("an output that only sags has no overshoot, and stored energy lifts no efficiency above 1", () => {
  const episode = { duration: 0.001, profile: { t: [0], vin: [1.2], io: [0.5] }, start: [50, 90, 170] };
  const { metrics } = simulate(fcTlbc, createExpert(fcTlbc), episode);
  expect(metrics.energyOut).toBeGreaterThan(1.2 * metrics.energyIn);
  expect([metrics.overshootVo, metrics.overshootPercentVo]).toEqual([0, 0]);
  expect(metrics.effAvg).toBeLessThanOrEqual(1);
  expect(metrics.effAvg).toBeGreaterThan(0.999);
});
