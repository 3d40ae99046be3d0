import fc from "fast-check";
import { expect, test } from "vitest";
import {
  createExpert,
  energyFaults,
  fcTlbc,
  fcTlbcAsPrinted,
  modeNames,
  npcBuck,
  scenarios,
  simulate,
} from "../src/index.js";
import { anyConverter, constantInputs, playing, readFixture, references } from "./support.js";

test.each(references)("the $prefix follows ngspice within 5 mA and 5 mV", ({ converter, prefix }) => {
  const rows = readFixture(`${prefix}-ngspice`);
  const controller = playing(rows.map((row) => modeNames(converter).indexOf(row.mode)));
  const episode = constantInputs(120, converter.nominal.R, rows.length * converter.period);
  const { trace } = simulate(converter, controller, {
    ...episode,
    start: [rows[0].iL, rows[0].vCf, rows[0].vo],
  });
  expect(rows.length).toBeGreaterThanOrEqual(500);
  for (const name of ["iL", "vCf", "vo"]) {
    expect(Math.max(...rows.map((row, k) => Math.abs(row[name] - trace.signals[name][k])))).toBeLessThan(
      5e-3,
    );
  }
});

test("a stiff load decays as the exponential does", () => {
  // In mode NO the output is an RC circuit, here with a time constant of a sixteenth of a period.
  const { trace } = simulate(fcTlbc, playing([2]), constantInputs(120, 0.01, 40e-6));
  expect(trace.signals.vo[1] / (180 * Math.exp(-16))).toBeCloseTo(1, 6);
  expect(trace.signals.iL[1] - trace.signals.iL[0]).toBeCloseTo(2.4, 10);
});

test.each([fcTlbc, npcBuck])("$name conserves energy, with any components", (converter) => {
  expect(energyFaults(converter)).toEqual([]);
  for (const scenario of [
    scenarios.s1(),
    scenarios.s3({ seed: 4 }),
    scenarios.s3({ start: "cold", duration: 0.01 }),
  ]) {
    expect(simulate(converter, createExpert(converter), scenario).metrics.energyBalance).toBeCloseTo(1, 4);
  }
});

test("a lossless circuit of any size conserves energy under any switching", () => {
  fc.assert(
    fc.property(anyConverter, fc.array(fc.nat(), { minLength: 10 }), (converter, picks) => {
      const controller = playing(picks.map((pick) => pick % converter.modes.length));
      const episode = { duration: 1e-3, profile: { t: [0], vin: [400], io: [3] } };
      expect(simulate(converter, controller, episode).metrics.energyBalance ?? 1).toBeCloseTo(1, 8);
    }),
    { seed: 1, numRuns: 60 },
  );
});

test("the printed table is reported as creating energy, and does", () => {
  expect(energyFaults(fcTlbcAsPrinted)).toMatchObject([{ mode: "OP", state: "vo", term: "iL" }]);
  const { metrics } = simulate(fcTlbcAsPrinted, createExpert(fcTlbcAsPrinted), scenarios.s1());
  expect(metrics.effAvg).toBeCloseTo(1.43, 1);
});

test("a step of vin divides over the buck's link capacitors", () => {
  const profile = { t: [0, 20e-6], vin: [120, 140], R: [20, 20] };
  const { trace } = simulate(npcBuck, playing([1]), { duration: 40e-6, profile, scale: { C2: 3 } });
  expect(trace.signals.vCf[1]).toBeCloseTo(60 + 20 * 0.75, 10);
});

test.each([
  [{ components: { ...fcTlbc.components, L: 0 } }, /components.L must be above 0, not 0/],
  [{ components: { ...fcTlbc.components, C: -1e-6 } }, /components.C must be above 0/],
  [
    { components: { ...fcTlbc.components, Cf: Number.NaN } },
    /components.Cf must be a finite number, not NaN/,
  ],
  [{ components: { ...fcTlbc.components, Lx: 1 } }, /unknown "Lx": did you mean "L"/],
  [{ perod: 1e-5 }, /unknown key "perod": did you mean "period"/],
  [{ limits: { iref: [0, 60], current: [-5, 55] } }, /must lie inside/],
  [{ states: fcTlbc.states.with(0, { ...fcTlbc.states[0], target: {} }) }, /must be the controlled current/],
  [{ modes: [fcTlbc.modes[0], fcTlbc.modes[0]] }, /two modes are named "OP"/],
])("a converter with %j is refused", (change, message) => {
  expect(() => createExpert({ ...fcTlbc, ...change })).toThrow(message);
});
