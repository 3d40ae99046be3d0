import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { HarmonicSums } from "../src/describe/three-phase/harmonics.js";
import {
  builtInInverters,
  createEnvironment,
  createExpert,
  defineConverter,
  designFaults,
  fcTlbc,
  featureNames,
  gridLcl,
  gridNpc,
  metricLabels,
  modeNames,
  npcDrive,
  scenarios,
  simulate,
} from "../src/index.js";
import { modelOf, slopesOf } from "../src/internal.js";

const OMEGA = 100 * Math.PI;
const steady = (converter, options?, duration = 0.2) =>
  simulate(converter, createExpert(converter, options), scenarios.steady({ duration }));

/** A three-level inverter on an inductor and a resistor, with no source. */
const onLoad = (bridge, changes = {}) =>
  defineConverter({
    bridge,
    period: 1 / 6000,
    components: { L: "10 mH", R1: "5 ohm" },
    states: [{ name: "i", unit: "A", storage: "L", equation: "v - R1*i" }],
    nominal: { vin: 600, iref: 50 },
    ...changes,
  });

test("features and modes have the names of the contract", () => {
  expect(featureNames(gridLcl).join()).toBe(
    "icAlpha,icBeta,vcAlpha,vcBeta,igAlpha,igBeta,irefAlpha,irefBeta,vgAlpha,vgBeta,vin,previousMode",
  );
  expect(featureNames(npcDrive).join()).toBe(
    "isAlpha,isBeta,psiAlpha,psiBeta,irefAlpha,irefBeta,vin,previousMode",
  );
  expect(modeNames(gridLcl).join()).toBe("NNN,NNP,NPN,NPP,PNN,PNP,PPN,PPP");
  expect(modeNames(gridNpc).slice(0, 4).join()).toBe("NNN,NNO,NNP,NON");
  const { trace } = steady(gridNpc, {}, 0.01);
  expect(Object.keys(trace.signals)).toEqual(featureNames(gridNpc));
  expect([...trace.signals.previousMode]).toEqual([0, ...trace.modes.subarray(0, -1)]);
});

describe("THD", () => {
  test("of six-step operation on an inductive load is that of its Fourier series", () => {
    const inverter = onLoad("two-level");
    const sequence = ["PNN", "PPN", "NPN", "NPP", "NNP", "PNP"].map((name) =>
      modeNames(inverter).indexOf(name),
    );
    let step = 0;
    const { metrics } = simulate(
      inverter,
      { decide: () => sequence[Math.floor(step++ / 20) % 6] },
      scenarios.steady({ duration: 0.2 }),
    );
    const current = (h) => 1 / h / Math.hypot(5, h * OMEGA * 0.01);
    const orders = Array.from({ length: 3000 }, (_, k) => [6 * k + 5, 6 * k + 7]).flat();
    expect(metrics.thdPercent / ((100 * Math.hypot(...orders.map(current))) / current(1))).toBeCloseTo(1, 3);
    // Sixty sectors have 59 edges between them.
    expect(metrics.deviceFreq).toBeCloseTo((50 * 59) / 60, 9);
  });

  test("is that of the waveform between the samples, also where a cycle is no whole number of periods", () => {
    const harmonic = fc.record({
      order: fc.constantFrom(-5, 7, -11, 25),
      share: fc.double({ min: 0.001, max: 0.2, noNaN: true }),
    });
    fc.assert(
      fc.property(harmonic, fc.double({ min: 300, max: 900, noNaN: true }), ({ order, share }, cycle) => {
        const angle = (2 * Math.PI) / cycle;
        const at = (k) =>
          [Math.cos, Math.sin].map((part) => part(k * angle + 1) + share * part(order * k * angle));
        const integral = (k) => [
          Math.sin(k * angle + 1) / angle + (share * Math.sin(order * k * angle)) / (order * angle),
          -Math.cos(k * angle + 1) / angle - (share * Math.cos(order * k * angle)) / (order * angle),
        ];
        const sums = new HarmonicSums(angle);
        for (let k = 0; k < 3.4 * cycle; k++)
          sums.add(...at(k), ...integral(k + 1).map((end, i) => end - integral(k)[i]), ...at(k + 1));
        const { cycles, phases, fundamental } = sums.result();
        expect(cycles).toBe(3);
        expect(Math.atan2(fundamental[1], fundamental[0])).toBeCloseTo(1, 3);
        for (const phase of phases)
          expect(Math.sqrt(phase.rest / phase.fundamental) / share).toBeCloseTo(1, 2);
      }),
      { seed: 1, numRuns: 25 },
    );
  });

  test("is null in a run without a whole steady cycle", () => {
    expect(steady(gridNpc, {}, 0.035).metrics.thdPercent).toBeNull();
    expect(steady(gridNpc, {}, 0.04).metrics.thdPercent).toBeGreaterThan(3);
  });
});

test("the exact discretization predicts the plant's next state, with the grid turning meanwhile", () => {
  const { trace } = steady(gridLcl, { horizon: 3 }, 0.004);
  const columns = Object.values(trace.signals).slice(0, -1);
  const largestError = (order) => {
    const slopes = slopesOf(modelOf(gridLcl), order);
    const errors = Array.from(trace.modes.subarray(1), (_, k) =>
      slopes[trace.modes[k]].map((row, i) =>
        Math.abs(
          row.reduce((sum, slope, j) => sum + slope * columns[j][k], columns[i][k]) - columns[i][k + 1],
        ),
      ),
    );
    return Math.max(...errors.flat());
  };
  expect(largestError("exact")).toBeLessThan(1e-9);
  expect(largestError("euler")).toBeGreaterThan(5);
  expect(createExpert(fcTlbc, { prediction: "exact" }).settings.prediction).toBe("exact");
});

test("the DC link gives the grid's power and the resistor's loss", () => {
  const { powerInAvg } = steady(gridNpc).metrics;
  expect(powerInAvg / (1.5 * 25.456 * (326.6 + 0.17 * 25.456))).toBeCloseTo(1, 2);
});

test("the machine's flux is that of its equivalent circuit", () => {
  const { signals } = steady(npcDrive, {}, 0.1).trace;
  const flux = (40.01e-3 * 503.5) / Math.hypot(1, (0.0089 * OMEGA * 41.891e-3) / 48.7e-3);
  const [first, last] = [0, -1].map((k) => Math.hypot(signals.psiAlpha.at(k), signals.psiBeta.at(k)));
  expect(first).toBeCloseTo(flux, 9);
  expect(last / flux).toBeCloseTo(1, 1.6);
});

test("a dead time takes its volt-seconds against the current", () => {
  const inverter = onLoad("two-level", { period: "50 us" });
  const meanCurrent = (deadTime) => {
    let step = 0;
    // Phase a is high for every other period, so its current flows out and only its rising edges are late.
    const chopping = { decide: () => (step++ % 2 ? 0 : 4) };
    const { signals } = simulate(inverter, chopping, {
      ...scenarios.steady({ duration: 0.05 })(inverter),
      hardware: { deadTime },
    }).trace;
    return (signals.iAlpha.at(-1) + signals.iAlpha.at(-2)) / 2;
  };
  expect(meanCurrent(0)).toBeCloseTo(40, 2);
  expect(meanCurrent(5e-6)).toBeCloseTo(36, 0);
});

test.each(builtInInverters)(
  "$name has a label for each metric, and keeps its THD on hardware by compensating the delay",
  (base) => {
    const [horizon, real] = [base.expertDefaults.horizon, defineConverter({ preset: "hardware" }, base)];
    const [ideal, compensated, late] = [
      steady(base),
      steady(real),
      steady(real, { horizon, delayCompensation: false }),
    ].map(({ metrics }) => metrics);
    expect(
      metricLabels(base)
        .map(({ key }) => key)
        .sort(),
    ).toEqual(Object.keys(ideal).sort());
    expect(compensated.thdPercent / ideal.thdPercent).toBeLessThan(1.15);
    expect(late.jMean).toBeGreaterThan(compensated.jMean);
    expect([ideal.forbiddenTransitions, compensated.forbiddenTransitions]).toEqual([0, 0]);
  },
);

test("a controller of one's own that jumps from N to P is counted", () => {
  let step = 0;
  expect(
    simulate(gridNpc, { decide: () => (step++ % 2) * 26 }, scenarios.steady({ duration: 0.001 })).metrics
      .forbiddenTransitions,
  ).toBe(9);
});

test("the environment gives what simulate does", () => {
  const [expert, environment, scenario] = [
    createExpert(gridNpc),
    createEnvironment(gridNpc),
    scenarios.sag(),
  ];
  for (let step = { features: environment.reset(scenario), done: false }; !step.done; )
    step = environment.step(expert.decide(step.features));
  expect(environment.metrics()).toEqual(simulate(gridNpc, expert, scenario).metrics);
});

test("a sag and a start-up are what they say", () => {
  const run = (name) => simulate(gridNpc, createExpert(gridNpc), scenarios[name]()).trace.signals;
  const [{ vgAlpha, vgBeta }, { igAlpha }] = [run("sag"), run("startup")];
  expect([500, 1500, 2500].map((k) => Math.hypot(vgAlpha[k], vgBeta[k]) / 326.6)).toEqual(
    [1, 0.7, 1].map((share) => expect.closeTo(share, 9)),
  );
  expect(igAlpha[0]).toBe(0);
});

describe("a design", () => {
  test.each(builtInInverters)("of $name with no changes is the built-in one", (inverter) => {
    expect(defineConverter({}, inverter)).toEqual(inverter);
    expect(designFaults(inverter)).toEqual([]);
  });

  test("at ten times the current and a tenth of the impedance controls alike", () => {
    const components = { Lc: "0.3 mH", Rc: "10 mohm", C: "100 uF", Lg: "0.8 mH", Rg: "17 mohm" };
    const large = defineConverter({ components, nominal: { iref: 254.56 } }, gridLcl);
    expect(large.limits.current).toEqual([-700, 700]);
    expect(steady(large).metrics.thdPercent / steady(gridLcl).metrics.thdPercent).toBeCloseTo(1, 0.7);
  });

  test("from equations is controlled with no tuning, at a speed that is a feature", () => {
    const pmsm = defineConverter({
      bridge: "three-level",
      period: "50 us",
      components: { L: "5 mH", Rs: "0.3 ohm" },
      flux: "0.7 Vs",
      states: [{ name: "is", unit: "A", storage: "L", equation: "v − Rs·is − vg" }],
      nominal: { vin: 750, iref: 100 },
      ranges: { frequency: [5, 50] },
    });
    const { metrics, trace } = simulate(pmsm, createExpert(pmsm), {
      duration: 0.3,
      profile: { t: [0], frequency: [10] },
    });
    expect(Math.hypot(trace.signals.vgAlpha[99], trace.signals.vgBeta[99])).toBeCloseTo(
      0.7 * 20 * Math.PI,
      9,
    );
    expect(trace.signals.frequency[99]).toBe(10);
    expect(metrics.thdPercent).toBeLessThan(2);
    expect(metrics.fundamentalErrorPercent).toBeLessThan(0.5);
  });

  test("keeps any current that has a limit within it", () => {
    const limited = defineConverter({ limits: { ig: [-27, 27] }, nominal: { iref: 25 } }, gridLcl);
    const peak = (inverter) =>
      Math.max(
        ...simulate(inverter, createExpert(inverter), {
          duration: 0.02,
          profile: { t: [0, 0.005], iref: [20, 28] },
        }).trace.signals.igBeta.map(Math.abs),
      );
    expect(peak(gridLcl)).toBeGreaterThan(28);
    expect(peak(limited)).toBeLessThan(27.01 / Math.cos(Math.PI / 6));
    const { metrics } = simulate(limited, createExpert(limited), {
      duration: 0.02,
      profile: { t: [0], iref: [26.5] },
    });
    expect(metrics.currentViolations).toBe(0);
  });

  test.each([
    [{ nominal: { vin: 500 } }, /the DC link is too low for the grid: 327 V a phase takes a vin of 564 V/],
    [{ nominal: { iref: 100 } }, /the reference cannot be reached: it takes a vin of/],
    [{ limits: { current: [-20, 20] } }, /the reference cannot be reached: it takes 25.\d A/],
    [{ ranges: { vin: [600, 800], vg: [294, 359], irefQ: [-7.6, 7.6] } }, /at a corner of the ranges/],
  ])("that cannot work says why", (design, message) => {
    expect(designFaults(defineConverter(design, gridLcl))[0]).toMatch(message);
  });

  test.each([
    ["v - R1*i*i", /must be linear/],
    ["v - R2*i", /unknown "R2": did you mean "R1"/],
    ["v + R1*i", /negative resistance/],
    ["v - R1 i", /with \* in each product/],
    ["v - R1*i - 3", /needs a state/],
    ["v - R1^2*i", /not \^/],
    ["-R1*i", /v must be in the equation of one current/],
    ["v - process.exit(1)", /may hold numbers, names/],
    ["v - (R1*i", /ends too early/],
    ["v - i/0", /divides by zero/],
    ["v - R1*i - vg", /nominal.vg is missing/],
  ])("with the equation %s is refused", (equation, message) => {
    expect(() => onLoad("two-level", { states: [{ name: "i", unit: "A", storage: "L", equation }] })).toThrow(
      message,
    );
  });
});

test("a DC converter's states may come in any order", () => {
  const reversed = { ...fcTlbc, states: fcTlbc.states.toReversed() };
  const scenario = scenarios.s3({ seed: 3, duration: 0.01, start: "cold" });
  const [usual, other] = [fcTlbc, reversed].map(
    (converter) => simulate(converter, createExpert(converter, { search: "exact" }), scenario).metrics,
  );
  expect(other).toEqual(
    Object.fromEntries(Object.entries(usual).map(([key, value]) => [key, expect.closeTo(value, 6)])),
  );
});

describe("the exported phase-locked loop", () => {
  const run = (scenario, pll) => simulate(gridNpc, createExpert(gridNpc), scenario, { pll });
  /** The angle by which the reference that the controller read leads the true one, at the end of a run. */
  const leadOf = ({ trace: { signals, seen } }, step) => {
    const [read, truth] = [seen.signals, signals].map(({ irefAlpha, irefBeta }) => [
      irefAlpha.at(step),
      irefBeta.at(step),
    ]);
    return Math.atan2(truth[0] * read[1] - truth[1] * read[0], truth[0] * read[0] + truth[1] * read[1]);
  };

  test("meets the spec through a sag, with noisy sensors", () => {
    const episode = {
      ...scenarios.sag()(gridNpc),
      angle: 2,
      hardware: { voltageNoise: 2, voltageOffset: 1 },
    };
    const outcome = run(episode, true);
    expect(outcome.checks.map(({ name, passed }) => passed && name)).toEqual([
      "thd",
      "fundamental",
      "current",
      "switchingFrequency",
    ]);
    expect(outcome.trace.signals.irefAlpha).toEqual(run(episode, false).trace.signals.irefAlpha);
    expect(Math.abs(leadOf(outcome, -1))).toBeGreaterThan(1e-5);
  });

  test("lags when the frequency steps, and fails the spec on a grid that it cannot lock to", () => {
    const stepped = run(
      { duration: 0.2, profile: { t: [0, 0.05], vin: [750, 750], frequency: [50, 52] } },
      true,
    );
    expect(leadOf(stepped, 600)).toBeLessThan(-0.04);
    expect(Math.abs(leadOf(stepped, -1))).toBeLessThan(1e-4);
    const weak = { duration: 0.1, profile: { t: [0], vin: [750], vg: [100] } };
    const fundamental = (pll) => run(weak, pll).checks.find(({ name }) => name === "fundamental").passed;
    expect([fundamental(false), fundamental(true)]).toEqual([true, false]);
  });

  test("is refused where there is no grid", () => {
    expect(() => simulate(npcDrive, createExpert(npcDrive), scenarios.steady(), { pll: true })).toThrow(
      /has no grid/,
    );
  });
});
