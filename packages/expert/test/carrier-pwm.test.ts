import fc from "fast-check";
import { expect, test } from "vitest";
import { defineConverter, gridLcl, gridNpc, npcDrive } from "../src/index.js";
import { carrierPwm } from "../src/internal.js";

const OMEGA = 100 * Math.PI;
const mean = (values) => values.reduce((a, b) => a + b) / values.length;

/** Comparators and one phase's circuit, stepped through time. `circuit` makes a step from the voltage to the output. */
function integrate({ vin, steps, amplitude, cycles, circuit }, { pulses, sampling, shift }) {
  const count = 2 * pulses * Math.round(40_000 / pulses);
  const angles = Array.from({ length: count }, (_, k) => 2 * Math.PI * ((k + 0.5) / count + shift / pulses));
  const levels = angles.map((angle, k) => {
    const slopes = (2 * pulses * (k + 0.5)) / count;
    const carrier = 1 - Math.abs((slopes % 2) - 1);
    const at = sampling === "natural" ? angle : angle + (Math.PI * (0.5 - (slopes % 1))) / pulses;
    const sines = [0, 1, 2].map((phase) => (amplitude / vin) * Math.cos(at - (2 * Math.PI * phase) / 3));
    const common = (Math.max(...sines) + Math.min(...sines)) / 2;
    return sines.map((sine) => Math.ceil(steps * (sine - common + 0.5) - carrier));
  });
  const changes = levels.flatMap((now, k) => now.map((level, i) => Math.abs(level - levels.at(k - 1)[i])));
  const fit = (values) => [Math.cos, Math.sin].map((f) => 2 * mean(values.map((x, k) => x * f(angles[k]))));
  const ripples = [0, 1, 2].map((phase) => {
    const voltages = levels.map((now) => (vin * (now[phase] - mean(now))) / steps);
    // The circuit is linear, so the voltage without its fundamental drives the distortion alone.
    const [cos, sin] = fit(voltages);
    const rest = voltages.map((v, k) => v - cos * Math.cos(angles[k]) - sin * Math.sin(angles[k]));
    const advance = circuit(0.02 / count);
    for (let cycle = 1; cycle < cycles; cycle++) for (const v of rest) advance(v);
    return Math.sqrt(mean(rest.map((v) => advance(v) ** 2)));
  });
  const vector = [0, 1, 2].map((phase) => {
    const [cos, sin] = fit(levels.map((now) => (vin * (now[phase] - mean(now))) / steps));
    return cos * Math.cos((2 * Math.PI * phase) / 3) + sin * Math.sin((2 * Math.PI * phase) / 3);
  });
  return {
    ripple: mean(ripples),
    fundamental: mean(vector),
    deviceFreq: (25 * 3 * count * mean(changes)) / (3 * steps),
  };
}

function expectSame(inverter, plant, carrier) {
  const trial = integrate(plant, carrier);
  const { ripple, deviceFreq } = integrate(
    { ...plant, amplitude: plant.amplitude ** 2 / trial.fundamental },
    carrier,
  );
  const result = carrierPwm(inverter)(carrier);
  const rated = inverter.nominal.iref ?? inverter.nominal.vref;
  expect(result.thdPercent / ((100 * Math.SQRT2 * ripple) / rated)).toBeCloseTo(1, 1.4);
  expect(result.deviceFreq).toBeCloseTo(deviceFreq, 6);
}

test.each([
  { pulses: 9, sampling: "regular", shift: 0.5 },
  { pulses: 11, sampling: "regular", shift: 0.25 },
  { pulses: 14, sampling: "natural", shift: 0.125 },
])("three levels on an inductor give what an integration in time gives: %o", (carrier) => {
  const circuit = (dt) => {
    let i = 0;
    return (v) => (i += (dt * (v - 0.17 * i)) / 8e-3);
  };
  const amplitude = Math.hypot(326.6 + 0.17 * 25.456, OMEGA * 8e-3 * 25.456);
  expectSame(gridNpc, { vin: 750, steps: 2, amplitude, cycles: 16, circuit }, carrier);
});

test("so do two levels on a loaded LC filter", () => {
  const [L, C, R] = [2.4e-3, 40e-6, 10];
  const inverter = defineConverter({
    name: "lc",
    bridge: "two-level",
    period: 33e-6,
    components: { L, C },
    states: [
      { name: "il", unit: "A", storage: "L", equation: "v - vo" },
      { name: "vo", unit: "V", storage: "C", equation: "il - io" },
    ],
    output: "vo",
    nominal: { vin: 520, vref: 150, frequency: 50, R },
  });
  const circuit = (dt) => {
    let [i, vo] = [0, 0];
    return (v) => {
      i += (dt * (v - vo)) / L;
      vo += (dt * (i - vo / R)) / C;
      return vo;
    };
  };
  const amplitude = 150 * Math.hypot(1 - OMEGA * OMEGA * L * C, (OMEGA * L) / R);
  expectSame(
    inverter,
    { vin: 520, steps: 1, amplitude, cycles: 3, circuit },
    { pulses: 25, sampling: "natural", shift: 0 },
  );
});

test.each([
  [gridLcl, 30, 1500, 7.3],
  [gridLcl, 33, 1650, 3.5],
  [gridLcl, 39, 1950, 1.6],
  [npcDrive, 9, 250, 7.7],
  [npcDrive, 11, 300, 5.8],
])("regular sampling gives the figures of an independent model: %#", (inverter, pulses, hertz, thd) => {
  const { thdPercent, deviceFreq } = carrierPwm(inverter)({ pulses, sampling: "regular", shift: 0.125 });
  expect(deviceFreq).toBe(hertz);
  expect(Math.abs(thdPercent / thd - 1)).toBeLessThan(0.03);
});

test("two levels switch at the carrier's frequency, and hold the fundamental", () => {
  const pwm = carrierPwm(gridLcl);
  const carriers = fc.record({
    pulses: fc.integer({ min: 15, max: 60 }),
    sampling: fc.constantFrom("natural", "regular"),
    shift: fc.double({ min: 0, max: 1, noNaN: true }),
  });
  fc.assert(
    fc.property(carriers, (carrier) => {
      expect(pwm(carrier).deviceFreq).toBe(50 * carrier.pulses);
      expect(pwm(carrier).fundamentalErrorPercent).toBeLessThan(0.1);
    }),
    { seed: 1, numRuns: 15 },
  );
});

test("a pattern with a mean has no steady state on an inductor without resistance", () => {
  const pwm = carrierPwm({ ...gridNpc, states: [{ ...gridNpc.states[0], equation: "v - vg" }] });
  expect(pwm({ pulses: 10, sampling: "natural", shift: 0 })).toBeUndefined();
  expect(pwm({ pulses: 15, sampling: "natural", shift: 0 }).thdPercent).toBeGreaterThan(0);
});

test("a point beyond the bridge's reach is refused", () => {
  expect(() => carrierPwm({ ...gridLcl, nominal: { ...gridLcl.nominal, vin: 500 } })).toThrow(
    /DC link is too low/,
  );
});
