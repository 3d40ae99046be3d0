import { createExpert, createPwm, fcTlbc, simulate } from "@fcsmpc/expert";
import { expect, test } from "vitest";
import { stage } from "../../expert/test/stages.js";
import { compareWithPwm } from "../src/studies/pwm-comparison.js";

test("a step's figures are those of the verdict, and no better than the circuit allows", () => {
  const converter = stage("buck", { ranges: { R: [4, 8] } });
  const expert = createExpert(converter);
  const { step, policy, pwm, settings, plots } = compareWithPwm(converter, expert);
  expect([step.from, step.to]).toEqual([1.5, 3]);
  expect(pwm.frequency / policy.frequency).toBeCloseTo(1, 2);
  expect(pwm.currentRipple / ((36 * 0.25) / (100e-6 * pwm.frequency))).toBeCloseTo(1, 1);

  // How deep a step goes depends on where it meets the carrier.
  const carrier = createPwm(converter, { frequency: settings.frequency });
  const steps = Array.from({ length: 16 }, (_, i) => {
    const t = [0, 0.01 + i / 16 / settings.frequency];
    return Object.entries({ dip: [8, 4], overshoot: [4, 8] }).map(([name, R]) => {
      const { checks } = simulate(converter, carrier, { duration: 0.02, profile: { t, vin: [48, 48], R } });
      return Math.abs(checks.find((check) => check.name === name).measured[0] - 12);
    });
  });
  function expectAmong(value, which) {
    expect(value).toBeGreaterThan(0.97 * Math.min(...steps.map((each) => each[which])));
    expect(value).toBeLessThan(1.03 * Math.max(...steps.map((each) => each[which])));
  }
  expectAmong(pwm.step.dip, 0);
  expectAmong(pwm.step.overshoot, 1);
  // The charge that the inductor delivers while its current falls by 1.5 A.
  expect(pwm.step.overshoot).toBeGreaterThan((100e-6 * 1.5 * 1.5) / (2 * 12 * 220e-6));
  const deepest = plots[0].series.pwm.reduce((a, b) => (b.y < a.y ? b : a));
  expect(deepest.x).toBeGreaterThan(0);
  expectAmong(12 - deepest.y, 0);
});

test("a controller that does not hold the converter gives a reason, and no error", () => {
  const stuck = (name) => ({ decide: () => fcTlbc.modes.findIndex((mode) => mode.name === name) });
  expect(compareWithPwm(fcTlbc, stuck("NO")).failure).toMatch(/^under the policy, the run diverged/);
  expect(compareWithPwm(fcTlbc, stuck("PO")).failure).toMatch(/not 0 Hz/);
});

test("where PWM lets a filter ring, the comparison says so", () => {
  const converter = stage("filter");
  expect(compareWithPwm(converter, createExpert(converter)).pwm.failures.join()).toMatch(/iLf, steady swing/);
});
