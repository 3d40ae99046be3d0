import { describe, expect, test } from "vitest";
import {
  createEnvironment,
  createExpert,
  createSimulator,
  DivergenceError,
  fcTlbc,
  metricLabels,
  npcBuck,
  scenarios,
  simulate,
} from "../src/index.js";
import { constantInputs, playing } from "./support.js";

const expert = createExpert(fcTlbc);
const Ts = 20e-6;
const sum = (values) => values.reduce((a, b) => a + b, 0);
const mean = (values) => sum(values) / values.length;
const largest = (values) => values.reduce((a, b) => Math.max(a, b));

test("the running metrics equal the paper's formulas on the trace", () => {
  // A limit that the expert does not know makes for violations.
  const tight = { ...fcTlbc, limits: { iref: [1, 30], current: [1, 30] } };
  const { metrics, trace } = simulate(tight, expert, scenarios.s3({ seed: 3, start: "cold" }));
  const { iL, vCf, vo, iref, vin, io } = trace.signals;
  const changes = (of) => [...trace.modes].filter((m, k) => k > 0 && of(m) !== of(trace.modes[k - 1])).length;
  const voltage = (suffix, values, reference) => {
    const errors = values.map((v) => v - reference);
    const tail = values.subarray(20_000);
    const level = mean(tail);
    return {
      [`mse${suffix}`]: mean(errors.map((e) => e * e)),
      [`sse${suffix}`]: errors.at(-1),
      [`overshoot${suffix}`]: largest(errors),
      [`overshootPercent${suffix}`]: (100 * largest(errors)) / reference,
      [`settlingTime${suffix}`]: Ts * errors.findLastIndex((e) => Math.abs(e) > 0.02 * reference),
      [`ripple${suffix}`]: Math.sqrt(mean(tail.map((v) => (v - level) ** 2))),
    };
  };
  const jSum = sum(iL.map((i, k) => (i - iref[k]) ** 2 + 0.007 * (vCf[k] - 90) ** 2));
  const [transitionsSa, transitionsSb] = [0, 1].map((i) => changes((mode) => trace.modeNames[mode][i]));
  const exact = {
    ...voltage("Vo", vo, 180),
    ...voltage("Vcf", vCf, 90),
    mseIl: mean(iL.map((i, k) => (i - iref[k]) ** 2)),
    penaltyOver: (Ts / 180) * sum(vo.map((v) => Math.max(v - 189, 0))),
    penaltySag: (Ts / 180) * sum(vo.map((v) => Math.max(171 - v, 0))),
    currentViolations: iL.filter((i) => i < 1 || i > 30).length,
    peakCurrent: largest(iL),
    lowestCurrent: -largest(iL.map((i) => -i)),
    switchCount: changes((mode) => mode),
    switchFreq: changes((mode) => mode),
    transitionsSa,
    transitionsSb,
    transitionsTotal: transitionsSa + transitionsSb,
    jSum,
    jMean: jSum / 50_000,
  };
  expect(Math.min(exact.currentViolations, exact.penaltyOver, exact.penaltySag)).toBeGreaterThan(0);
  for (const [key, value] of Object.entries(exact)) expect(metrics[key], key).toBeCloseTo(value, 6);

  // The energies are integrals over each period, where the paper sums samples.
  const [energyIn, energyOut] = [
    Ts * sum(vin.map((v, k) => v * iL[k])),
    Ts * sum(vo.map((v, k) => v * io[k])),
  ];
  for (const [key, value] of Object.entries({
    energyIn,
    energyOut,
    powerOutAvg: energyOut,
    effAvg: energyOut / energyIn,
  })) {
    expect(metrics[key] / value, key).toBeCloseTo(1, 2);
  }
  expect(
    metricLabels(fcTlbc)
      .map(({ key }) => key)
      .sort(),
  ).toEqual(Object.keys(metrics).sort());
});

test.each([
  [fcTlbc, true],
  [fcTlbc, false],
  [npcBuck, true],
])("the outer loop is a clamped PI with feedforward (%#)", (base, feedforward) => {
  const converter = { ...base, outerLoop: { ...base.outerLoop, feedforward } };
  const profile = { t: [0, 0.02, 0.04], vin: [100, 100, 130], R: [30, 3, Number.POSITIVE_INFINITY] };
  const { trace } = simulate(converter, createExpert(converter), { duration: 0.06, profile, start: "cold" });
  const { vo, vin, io, iref } = trace.signals;
  const high = converter.limits.iref[1];
  let integral = 0;
  for (let k = 0; k < vo.length; k++) {
    const e = converter.vref - vo[k];
    const raw = (feedforward ? io[k] * (base === fcTlbc ? 180 / vin[k] : 1) : 0) + 0.15 * e + 40 * integral;
    expect(iref[k]).toBeCloseTo(Math.min(Math.max(raw, 0), high), 8);
    if (!((raw > high && e > 0) || (raw < 0 && e < 0))) integral += e * Ts;
  }
  expect([iref.includes(0), iref.includes(high)]).toEqual([true, true]);
});

describe("scenarios", () => {
  test("s1 steps at 0.2, 0.3 and 0.4 s, from a steady start", () => {
    const { iL, vo, vin, io } = simulate(fcTlbc, expert, scenarios.s1()).trace.signals;
    expect([vin.length, iL[0], vo[0]]).toEqual([50_000, 7.5, 180]);
    expect([9999, 10_000, 14_999, 15_000].map((k) => vin[k])).toEqual([120, 100, 100, 130]);
    expect([19_999, 20_000].map((k) => Math.round(vo[k] / io[k]))).toEqual([36, 24]);
  });

  test("s3 is s2 with scaled components, and depends on its seed alone", () => {
    const s3 = scenarios.s3({ seed: 7 })(fcTlbc);
    expect(s3.profile).toEqual(scenarios.s2({ seed: 7 })(fcTlbc).profile);
    expect(s3.profile).not.toEqual(scenarios.s2({ seed: 8 })(fcTlbc).profile);
    expect(s3.profile.t).toHaveLength(10);
    expect(Object.values(s3.scale).map((factor) => factor !== 1 && Math.abs(factor - 1) <= 0.3)).toEqual([
      true,
      true,
      true,
    ]);
  });

  test("s2 fills its ranges evenly", () => {
    const { vin, R } = scenarios.s2({ duration: 1000 })(fcTlbc).profile;
    expect([Math.min(...vin), mean(vin), Math.max(...vin)].map(Math.round)).toEqual([80, 110, 140]);
    expect([Math.min(...R), mean(R), Math.max(...R)].map((r) => Math.round(r / 5) * 5)).toEqual([
      10, 55, 100,
    ]);
  });

  test("a profile is held or interpolated, and a repeated time is a step", () => {
    const profile = { t: [0, 4 * Ts, 4 * Ts], vin: [100, 120, 90], io: [2, 6, 1] };
    const run = (interpolate) =>
      simulate(fcTlbc, expert, { duration: 6 * Ts, profile: { ...profile, interpolate } }).trace.signals;
    expect([...run(false).vin]).toEqual([100, 100, 100, 100, 90, 90]);
    expect([...run(true).vin].map(Math.round)).toEqual([100, 105, 110, 115, 90, 90]);
    expect([...run(true).io].map(Math.round)).toEqual([2, 3, 4, 5, 1, 1]);
  });

  test.each([
    [{ start: [1, Number.NaN, 3] }, /start.*finite number/],
    [{ start: [1, 2] }, /must have 3 values/],
    [{ duration: 1e9 }, /duration must be from one period/],
    [{ scale: { L: 0 } }, /scale.L must be above 0/],
    [{ scale: { cf: 1 } }, /did you mean "Cf"/],
    [{ profile: { t: [0], vin: [120], R: [0] } }, /row 1 .*R must be at least/],
    [{ profile: { t: [0], vin: [Number.NaN], R: [9] } }, /vin must be a finite number/],
    [{ profile: { t: [1, 0], vin: [120, 120], R: [9, 9] } }, /row 2 .*time runs backwards/],
  ])("%j is refused", (change, message) => {
    expect(() => simulate(fcTlbc, expert, { ...constantInputs(120, 36, 0.01), ...change })).toThrow(message);
  });
});

describe("a simulator", () => {
  const scenario = scenarios.s3({ seed: 1, duration: 0.25 });
  const whole = simulate(fcTlbc, expert, scenario);

  test("gives the same run through a JavaScript controller", () => {
    expect(simulate(fcTlbc, { decide: (features) => expert.decide(features) }, scenario)).toEqual(whole);
  });

  test("forgets its last run, and streams the same samples", () => {
    const simulator = createSimulator(fcTlbc, expert);
    simulator.run(scenarios.s3({ seed: 2, start: "cold", duration: 0.1 }));
    expect(simulator.run(scenario, { trace: false })).toEqual({
      checks: whole.checks,
      unjudged: whole.unjudged,
      metrics: whole.metrics,
      excursions: [],
    });
    expect([...simulator.stream(scenario)].flatMap(({ trace }) => [...trace.signals.vo])).toEqual([
      ...whole.trace.signals.vo,
    ]);
  });

  test("has a teacher label what the controller visits", () => {
    const { trace, confusion } = simulate(fcTlbc, createExpert(fcTlbc, { horizon: 2 }), scenario, {
      teacher: expert,
    });
    const counts = confusion.map((row) => row.map(() => 0));
    for (const [k, mode] of trace.modes.entries())
      counts[expert.decide(expert.featureNames.map((n) => trace.signals[n][k]))][mode]++;
    expect(confusion).toEqual(counts);
    expect(trace.teacherModes).not.toEqual(trace.modes);
  });

  test("says when a run diverges", () => {
    // Held in NO, the current rises by 2.4 A a period from 7.5 A, and passes 5,500 A after 2,289.
    const run = () => simulate(fcTlbc, playing([2]), scenarios.s1());
    expect(run).toThrow(DivergenceError);
    expect(run).toThrow("diverged at t = 0.04578 s: iL passed ±5500 A");
  });

  test("refuses a mode that does not exist, and another converter's expert", () => {
    for (const mode of [4, -1, 0.5, Number.NaN, "OP"]) {
      expect(() => simulate(fcTlbc, playing([mode]), scenario)).toThrow(
        /mode's index must be a whole number from 0 to 3/,
      );
    }
    expect(() => simulate(npcBuck, expert, scenario)).toThrow(/made for fc-tlbc/);
  });
});

test("an environment stepped by hand gives simulate's run", () => {
  const scenario = scenarios.s3({ seed: 2, duration: 0.12 });
  const { metrics, trace } = simulate(fcTlbc, expert, scenario);
  const environment = createEnvironment(fcTlbc);
  expect(() => environment.step(0)).toThrow(/call reset/);
  const steps = [{ features: environment.reset(scenario), cost: 0, done: false }];
  expect(() => environment.step(9)).toThrow(/mode's index/);
  while (!steps.at(-1).done) steps.push(environment.step(expert.decide(steps.at(-1).features)));
  expect(environment.metrics()).toEqual(metrics);
  expect(steps.slice(0, -1).map(({ features }) => features[2])).toEqual([...trace.signals.vo]);
  expect(sum(steps.slice(0, -1).map(({ cost }) => cost))).toBeCloseTo(metrics.jSum, 6);
  expect(() => environment.step(0)).toThrow(/call reset/);
});
