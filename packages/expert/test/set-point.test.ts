import { describe, expect, it } from "vitest";
import {
  createExpert,
  DivergenceError,
  defineConverter,
  designFaults,
  fcTlbc,
  featureNames,
  npcBuck,
  scenarios,
  simulate,
  specVerdict,
} from "../src/index.js";
import { describeFailure, divergenceCheck, specEpisodes, versionFor } from "../src/internal.js";

const BUCK = {
  period: 2e-6,
  components: { L: 100e-6, C: 200e-6 },
  states: [
    { name: "iL", unit: "A", storage: "L" },
    { name: "vo", unit: "V", storage: "C" },
  ],
  switches: ["s"],
  modes: [
    { name: "off", gates: [0], equations: { iL: { vo: -1 }, vo: { iL: 1, io: -1 } } },
    { name: "on", gates: [1], equations: { iL: { vin: 1, vo: -1 }, vo: { iL: 1, io: -1 } } },
  ],
  vref: 5,
  nominal: { vin: 12, R: 10 },
};
const RANGES = { vin: [10, 14], R: [5, 50], vref: [3.3, 6] };
const buck = (more = {}) => defineConverter({ ...BUCK, ranges: RANGES, softStart: "2 ms", ...more });
const run = (converter, scenario) => simulate(converter, createExpert(converter), scenario);
const checkOf = ({ checks }, name) => checks.find((check) => check.name === name);
const through = (hold, columns) => {
  const rows = Object.values(columns)[0].length;
  const t = Array.from({ length: rows }, (_, row) => row * hold);
  return { duration: rows * hold, profile: { t, vin: t.map(() => 12), R: t.map(() => 10), ...columns } };
};

describe("a set-point at run time", () => {
  it("is a feature only where the reference moves, and takes version 3", () => {
    const [plain, guarded] = [{}, { protection: { overCurrent: 3 } }].map((more) =>
      defineConverter({ ...BUCK, ...more }),
    );
    expect(featureNames(guarded)).toEqual(["iL", "vo", "iref", "vin", "io"]);
    expect(featureNames(buck())).toEqual([...featureNames(plain), "vref"]);
    expect([plain, guarded, buck()].map((each) => versionFor(each) === 3)).toEqual([false, true, true]);
  });

  it("ramps at vref ÷ softStart, and is judged where it is in force", () => {
    const outcome = run(
      buck({ spec: { excursion: "3%", settling: "0.3 ms" } }),
      through(0.012, { vref: [3.3, 6, 3.3] }),
    );
    const { vref, vo } = outcome.trace.signals;
    expect(vref[6000 + 199]).toBeCloseTo(3.3 + 200 * 0.005, 9);
    for (const [step, volts] of [
      [5999, 3.3],
      [11999, 6],
      [17999, 3.3],
    ])
      expect(Math.abs(vo[step] / volts - 1)).toBeLessThan(0.01);
    expect(outcome.checks.filter(({ passed }) => !passed)).toEqual([]);
    expect(outcome.unjudged).toEqual([]);
    expect(checkOf(outcome, "band").limit / checkOf(outcome, "band").target).toBeCloseTo(0.03, 9);
    expect(outcome.metrics.penaltySag + outcome.metrics.penaltyOver).toBe(0);
  });

  it("may be a waveform, whose peak is no overshoot and whose end is judged exactly", () => {
    const t = [0, 0.002, 0.005, 0.008];
    const profile = { t, vin: t.map(() => 12), R: t.map(() => 10), vref: [4, 4, 6, 4.5], interpolate: true };
    const outcome = run(buck({ spec: { excursion: "3%" } }), { duration: 0.02, profile });
    expect(outcome.checks.filter(({ passed }) => !passed)).toEqual([]);
    expect(checkOf(outcome, "meanError").target).toBe(4.5);
  });

  it("keeps to its range, and is nominal with no column", () => {
    const last = (columns) => run(buck(), through(0.002, columns)).trace.signals.vref.at(-1);
    expect([last({ vref: [9] }), last({ vref: [1] }), last({ vin: [12] })]).toEqual([6, 3.3, 5]);
    expect(() => run(defineConverter(BUCK), through(0.002, { vref: [5] }))).toThrow(/has a column vref/);
  });

  it("derives the limits for its worst end, and finds an end that is out of reach", () => {
    expect(buck().limits).toEqual(
      defineConverter({ ...BUCK, vref: 6, ranges: { vin: [10, 14], R: [5, 50] } }).limits,
    );
    expect(designFaults(buck({ ranges: { ...RANGES, vref: [3.3, 11] } }))[0]).toMatch(
      /cannot step up.*ranges.vref at 11 V/,
    );
  });

  it("takes a boost's flying capacitor and its feedforward along", () => {
    const boost = defineConverter(
      { ranges: { vref: [160, 220] }, softStart: 0.05, outerLoop: { ki: 0 } },
      fcTlbc,
    );
    const { vo, vCf } = run(boost, {
      duration: 0.1,
      profile: { t: [0, 0.02], vin: [120, 120], R: [36, 36], vref: [160, 220] },
    }).trace.signals;
    const mean = (values) => values.slice(-1000).reduce((a, b) => a + b) / 1000;
    // With no integrator, only the right feedforward holds the set-point.
    expect(Math.abs(mean(vo) - 220)).toBeLessThan(2);
    expect(Math.abs(mean(vCf) - 110)).toBeLessThan(3);
  });

  it("is toured at both ends, and from empty", () => {
    const tour = specEpisodes(buck());
    expect(new Set(tour[1].profile.vref)).toEqual(new Set([3.3, 6]));
    expect(tour.filter(({ start }) => start === "cold")).toHaveLength(8);
  });

  it.each([
    [{ vref: 7 }, /must lie inside ranges.vref/],
    [{ softStart: "1 us" }, /softStart must be from one period/],
    [{ softStart: "1 V" }, /softStart/],
    [{ protection: { overVoltage: 6 } }, /would trip at the set-point of 6 V/],
    [{ protection: { underVoltage: 12 } }, /would trip at the nominal vin/],
    [{ protection: { overCurrent: 0 } }, /overCurrent/],
  ])("refuses %j", (more, message) => expect(() => buck(more)).toThrow(message));
});

describe("a soft start", () => {
  it("holds the output to the ramp, however heavy its weight", () => {
    const outcome = run(buck({ weights: { vo: 1000 } }), scenarios.startup());
    for (const step of [250, 500, 750])
      expect(Math.abs(outcome.trace.signals.vo[step] - 0.005 * step)).toBeLessThan(0.1);
    expect(checkOf(outcome, "startup")).toMatchObject({ passed: true, target: 5, limit: 0.25 });
  });

  it("begins at a precharged output, and fails if it is too quick", () => {
    const [slow, quick] = [0.15, 0.002].map((softStart) =>
      run(defineConverter({ softStart, spec: { startup: "2%" } }, fcTlbc), scenarios.startup()),
    );
    expect(slow.trace.signals.vref[0]).toBeCloseTo(120 + (180 * 20e-6) / 0.15, 9);
    expect([slow, quick].map((outcome) => checkOf(outcome, "startup").passed)).toEqual([true, false]);
    expect(checkOf(run(npcBuck, scenarios.startup()), "startup")).toBeUndefined();
  });
});

describe("a trip", () => {
  const protection = { overVoltage: 7, underVoltage: 8, overCurrent: 3 };
  function tripOf(scenario) {
    try {
      run(buck({ protection }), scenario);
    } catch (error) {
      if (error instanceof DivergenceError) return error;
    }
    throw new Error("it did not trip");
  }

  it.each([
    [
      "underVoltage",
      { vin: [12, 7.9] },
      /vin read 7.9\d* V, below the 8\S* V of protection.underVoltage.*not simulated/,
    ],
    ["overVoltage", { R: undefined, io: [0, -5] }, /vo read 7.0\d* V, above the 7/],
  ])("of %s ends the run, and fails the verdict", (fault, columns, words) => {
    const scenario = through(0.002, { vin: [12, 12], ...columns });
    const error = tripOf(scenario);
    expect(error.trip.fault).toBe(fault);
    expect(error.message).toMatch(words);
    const check = divergenceCheck(error.time, "a test", error.trip);
    expect(describeFailure(check)).toMatch(/the protection trips at 2.* ms \(\S+ V, .*vref 5 V; a test\)/);
    expect(specVerdict({ expert: [check] }, { converter: buck({ protection }) }).rows[0].advice).toContain(
      `protection.${fault}`,
    );
  });

  it("acts at the first sample beyond its level, in either direction", () => {
    for (const sign of [1, -1]) {
      const error = tripOf({ ...through(0.002, { vin: [12] }), start: [sign * 3.01, 5] });
      expect(error).toMatchObject({ time: 0, trip: { fault: "overCurrent", signal: "iL", level: sign * 3 } });
    }
    const scenario = through(0.002, { vin: [12, 12], R: undefined, io: [0, -5] });
    const first = run(buck(), { ...scenario, duration: 0.003 }).trace.signals.vo.findIndex((vo) => vo > 7);
    expect(tripOf(scenario).time).toBeCloseTo(first * 2e-6, 12);
  });

  it("changes nothing in a run that stays within the levels", () => {
    const [plain, guarded] = [{}, { protection }].map(
      (more) => run(buck(more), scenarios.s3({ duration: 0.05 })).metrics,
    );
    expect(guarded).toEqual(plain);
  });
});
