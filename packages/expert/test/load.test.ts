// The load of constant power, against physics and against a plain integration.
import fc from "fast-check";
import { expect, test } from "vitest";
import { between } from "../../core-as/test/support.js";
import { createExpert, defineConverter, fcTlbc, npcBuck, scenarios, simulate } from "../src/index.js";
import { conditionsOf } from "../src/internal.js";
import { playing } from "./support.js";

const [C, PERIOD, KNEE] = [125e-6, 20e-6, 135];
const held = (periods, load) => ({ duration: periods * PERIOD, profile: { t: [0], vin: [120], ...load } });

test.each([900, -900])("%d W change a lone capacitor's energy at that rate", (P) => {
  // In mode NO the output is the capacitor and the load alone.
  const { trace, metrics } = simulate(fcTlbc, playing([2]), held(40, { P: [P] }));
  for (const [k, vo] of trace.signals.vo.entries()) {
    expect(vo).toBeCloseTo(Math.sqrt(180 ** 2 - (2 * P * k * PERIOD) / C), 1);
    expect(trace.signals.io[k] * vo).toBeCloseTo(P, 9);
  }
  expect(metrics.powerOutAvg / P).toBeCloseTo(1, 2);
});

test("below three quarters of vref it is a resistor, so a cold start draws nothing", () => {
  const { trace } = simulate(fcTlbc, playing([2]), { ...held(40, { P: [900] }), start: [0, 90, 100] });
  expect(trace.signals.vo[39]).toBeCloseTo(100 * Math.exp((-39 * PERIOD * 900) / KNEE ** 2 / C), 9);
  const cold = simulate(npcBuck, playing([2]), { ...held(2, { P: [300] }), start: "cold" });
  expect([...cold.trace.signals.io]).toEqual([0, 0]);
});

/** The boost's equations, by the midpoint rule in 50 parts a period. */
function integrated(start, modes, loadAt) {
  const rates = ([iL, vCf, vo], [a, b]) => [
    (120 - b * vo - (a - b) * vCf) / 1e-3,
    ((a - b) * iL) / 50e-6,
    (b * iL - loadAt(vo)) / C,
  ];
  const moved = (x, slopes, time) => x.map((value, i) => value + time * slopes[i]);
  let x = start;
  return modes.map((mode) => {
    const [before, { gates }, h] = [x, fcTlbc.modes[mode], PERIOD / 50];
    for (let part = 0; part < 50; part++) x = moved(x, rates(moved(x, rates(x, gates), h / 2), gates), h);
    return before;
  });
}

test("beside a resistor or a current, the plant follows a plain integration under any switching", () => {
  const modes = fc.array(fc.integer({ min: 0, max: 3 }), { minLength: 30, maxLength: 30 });
  const beside = fc.constantFrom({}, { R: [50] }, { io: [-2] });
  fc.assert(
    fc.property(between(-1500, 1500), between(120, 200), beside, modes, (P, vo, other, modes) => {
      const loadAt = (v) =>
        (P * v) / Math.max(v, KNEE) ** 2 + v / (other.R?.[0] ?? Infinity) + (other.io?.[0] ?? 0);
      const start = [5, 90, vo];
      const { signals } = simulate(fcTlbc, playing(modes), {
        ...held(30, { P: [P], ...other }),
        start,
      }).trace;
      for (const [k, x] of integrated(start, modes, loadAt).entries()) {
        expect(Math.abs(signals.vo[k] - x[2])).toBeLessThan(1e-3 * 180);
        expect(signals.io[k]).toBeCloseTo(loadAt(signals.vo[k]), 9);
      }
    }),
    { seed: 1, numRuns: 40 },
  );
});

test("behind an ESR, it takes its power at the terminals, and stops with its segment", () => {
  const profile = { t: [0, 500 * PERIOD], vin: [120, 120], P: [900, 0] };
  const episode = { duration: 600 * PERIOD, profile, hardware: { esr: 0.1 } };
  const { vo, io } = simulate(fcTlbc, createExpert(fcTlbc), episode).trace.signals;
  for (const k of vo.keys()) expect(Math.abs(vo[k] * io[k] - (k < 500 ? 900 : 0))).toBeLessThan(0.2);
});

test("a load that feeds back charges the source, and has no efficiency", () => {
  const converter = defineConverter({ nominal: { P: "-500 W" }, ranges: { P: ["-1 kW", "1 kW"] } });
  const { metrics, checks } = simulate(
    converter,
    createExpert(converter),
    scenarios.steady({ duration: 0.1 }),
  );
  expect(metrics.energyIn).toBeCloseTo(-50, 0);
  expect([metrics.effAvg, checks.filter(({ passed }) => !passed)]).toEqual([null, []]);
});

test.each([
  [-900, -1000, 1000],
  [0, -1000, 0],
  [900, 100, 1000],
])("the scenarios step a nominal %d W within %d to %d W", (P, least, most) => {
  const converter = defineConverter({ nominal: { P }, ranges: { P: [least, most] } });
  expect(conditionsOf(converter).map(({ name }) => name)).toEqual(["vin", "P"]);
  for (const scenario of [scenarios.s1(), scenarios.s2()]) {
    const powers = scenario(converter).profile.P;
    expect(new Set(powers).size).toBeGreaterThan(1);
    expect(powers.filter((power) => power < least || power > most)).toEqual([]);
  }
});
