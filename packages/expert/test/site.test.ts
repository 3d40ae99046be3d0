// The DC link and the grid, against physics and against the plain search.
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { groupsOf } from "../src/describe/three-phase/groups.js";
import {
  createExpert,
  createReferenceExpert,
  defineConverter,
  designFaults,
  gridLcl,
  gridNpc,
  npcDrive,
  scenarios,
  simulate,
} from "../src/index.js";
import { hintsOf, modelOf, narrowedRangeNotes, PHASES, Random } from "../src/internal.js";

const floating = defineConverter({ link: { capacitance: "2 mF" } }, gridNpc);
const regulated = defineConverter({ link: { capacitance: "2 mF", regulated: true } }, gridNpc);
const weak = defineConverter(
  {
    components: { L: "6 mH" },
    grid: { inductance: "3 mH", resistance: 0.1 },
    ranges: { gridInductance: [0, "8 mH"] },
  },
  gridNpc,
);
const OMEGA = 100 * Math.PI;

const held = (duration, point = {}) => ({
  duration,
  profile: { t: [0], ...Object.fromEntries(Object.entries(point).map(([name, value]) => [name, [value]])) },
});
const run = (converter, episode, expert) => simulate(converter, createExpert(converter, expert), episode);
const checkOf = ({ checks }, name) => checks.find((check) => check.name === name);

/** The phasor of a vector's part that turns `order` times as fast as the grid, over the run's last cycles. */
function phasorOf({ signals, period }, name, order = 1, cycles = 5) {
  const [alpha, beta] = [signals[`${name}Alpha`], signals[`${name}Beta`]];
  const count = Math.round((cycles * 0.02) / period);
  const sum = [0, 0];
  for (let k = alpha.length - count; k < alpha.length; k++) {
    const [cos, sin] = [Math.cos(order * OMEGA * k * period), Math.sin(order * OMEGA * k * period)];
    sum[0] += (alpha[k] * cos + beta[k] * sin) / count;
    sum[1] += (beta[k] * cos - alpha[k] * sin) / count;
  }
  return sum;
}

describe("a floating midpoint", () => {
  test("moves by the charge of the phases that are connected to it", () => {
    const { signals, modes } = run(floating, held(0.02, { iref: -20 })).trace;
    const names = modelOf(floating).modes.map(({ name }) => name);
    const phaseAt = (k, [x, y]) => x * signals.igAlpha[k] + y * signals.igBeta[k];
    for (let k = 0; k < modes.length - 1; k++) {
      const amps = PHASES.reduce(
        (sum, axis, x) =>
          sum + ((names[modes[k]][x] === "O") * (phaseAt(k, axis) + phaseAt(k + 1, axis))) / 2,
        0,
      );
      expect(signals.vn[k + 1] - signals.vn[k]).toBeCloseTo((amps * 100e-6) / 2e-3, 2);
    }
  });

  test("runs away in a rectifier that gives it no weight, and the verdict says so", () => {
    const [kept, lost] = [{}, { weights: { vn: 0 } }].map((expert) =>
      checkOf(run(floating, held(0.2, { iref: -25 }), expert), "balance"),
    );
    expect(kept).toMatchObject({ passed: true, signal: "vn", limit: 18.75 });
    expect(lost.passed).toBe(false);
  });

  test.each([floating, weak])("the exact search picks what the plain one does", (converter) => {
    const [fast, plain] = [createExpert, createReferenceExpert].map((create) => create(converter));
    const random = new Random("site");
    const rows = Array.from({ length: 150 }, () => [...hintsOf(converter).scatter(random), random.below(27)]);
    const differing = rows.filter((row) => fast.decide(row) !== plain.decide(row));
    // Beyond the limit, sequences with equal excesses may round either way.
    expect(differing.length).toBeLessThan(3);
  });
});

describe("a regulated link", () => {
  test("takes the load's power and the losses from the grid, and holds its voltage", () => {
    const outcome = run(regulated, held(0.2, { P: 9e3 }));
    const [amps] = phasorOf(outcome.trace, "ig");
    expect((-1.5 * amps * (326.6 + 0.17 * amps)) / 9e3).toBeCloseTo(1, 2);
    expect(checkOf(outcome, "meanError").measured[0]).toBeCloseTo(750, 0);
    expect(outcome.metrics.powerInAvg).toBeCloseTo(-9e3, -1);
  });

  test("falls as its stored energy says, with no loop", () => {
    const open = defineConverter({ outerLoop: { kp: 0, ki: 0 } }, regulated);
    const { vin } = run(open, { duration: 0.02, profile: { t: [0, 0.01], P: [0, 5e3] } }).trace.signals;
    expect((0.5 * 1e-3 * (vin[100] ** 2 - vin[199] ** 2)) / (5e3 * 99e-4)).toBeCloseTo(1, 1);
  });

  test("refuses a scenario that sets vin", () =>
    expect(() => run(regulated, held(0.01, { vin: 700 }))).toThrow(/cannot set the vin of a regulated link/));
});

describe("the grid", () => {
  test("has its harmonics and its negative sequence at the terminals, each in its own sense", () => {
    const distorted = defineConverter(
      { grid: { harmonics: { 3: "4%", 5: "3%", 7: "2%" }, unbalance: "2%" } },
      gridNpc,
    );
    const { trace } = run(distorted, held(0.1));
    const shares = [1, -1, 3, -3, 5, -5, 7, -7].map((order) => phasorOf(trace, "vg", order)[0] / 326.6);
    for (const [i, share] of [1, -0.02, 0, 0, 0, 0.03, 0.02, 0].entries())
      expect(shares[i]).toBeCloseTo(share, 9);
  });

  test("drops the current across its true impedance, and the current lies along the terminal voltage", () =>
    fc.assert(
      fc.property(fc.integer({ min: 0, max: 8 }), fc.constantFrom(-25, 12, 25), (millihenries, iref) => {
        const outcome = run(weak, held(0.2, { gridInductance: millihenries / 1e3, iref }));
        const [[vx, vy], [ix, iy]] = ["vg", "ig"].map((name) => phasorOf(outcome.trace, name));
        const reactance = (OMEGA * millihenries) / 1e3;
        // The bridge's share of the terminal voltage is that of the period before.
        expect(
          Math.hypot(vx - 0.1 * ix + reactance * iy - 326.6, vy - 0.1 * iy - reactance * ix),
        ).toBeLessThan(4);
        expect(Math.abs((iy * vx - ix * vy) / Math.hypot(vx, vy))).toBeLessThan(0.5);
        expect(checkOf(outcome, "fundamental").passed).toBe(true);
      }),
      { seed: 1, numRuns: 8 },
    ));

  test("sags in phase a alone, and jumps by 20°", () => {
    const stiff = defineConverter({ grid: {} }, gridNpc);
    const { vgAlpha, vgBeta } = run(stiff, scenarios.sag()).trace.signals;
    const hold = vgAlpha.length / 5;
    const peakOf = (values) => Math.max(...values.subarray(3 * hold, 4 * hold)) / 326.6;
    // Without its zero sequence, a phase at 70% has 80%.
    expect([peakOf(vgAlpha), peakOf(vgBeta)]).toEqual([expect.closeTo(0.8, 3), expect.closeTo(1, 3)]);
    const jumped = run(stiff, scenarios.jump({ duration: 2 * hold * 100e-6 }));
    const [x, y] = phasorOf(jumped.trace, "ig", 1, 2);
    expect((Math.atan2(y, x) * 180) / Math.PI).toBeCloseTo(20, 0);
    expect(() => scenarios.jump()(gridNpc)).toThrow(/needs an inverter whose config has the key grid/);
  });

  test("that cannot carry the current is a fault of the design", () =>
    expect(
      designFaults(defineConverter({ grid: { inductance: "60 mH" }, nominal: { vin: 2000 } }, gridNpc))[0],
    ).toMatch(/the grid is too weak/));
});

describe("limits on the harmonics", () => {
  test("a group has the lines around its order, and half of one on its edge", () =>
    fc.assert(
      fc.property(
        fc.integer({ min: 2, max: 48 }),
        fc.integer({ min: -4, max: 5 }),
        fc.constantFrom(1, -1),
        (order, offset, sense) => {
          // The means over each period of a fundamental of 25 and a line of 2, at 60 Hz and 40 µs.
          const [length, line] = [1 / (60 * 40e-6), sense * (order + offset / 10)];
          const meanOf = (h, k, wave) => {
            const half = (Math.PI * h) / length;
            return (wave(2 * half * (k + 0.5)) * Math.sin(half)) / half;
          };
          const samples = Array.from({ length: 4170 }, (_, k) =>
            [Math.cos, Math.sin].map((wave) => 25 * meanOf(1, k, wave) + 2 * meanOf(line, k, wave)),
          ).flat();
          const groups = groupsOf(samples, { start: 0, length, count: 10 }, 51, true);
          for (let h = 2; h <= 50; h++) {
            const square = offset === 5 ? 2 * (h === order || h === order + 1) : 4 * (h === order);
            for (const each of groups[h]) expect(each).toBeCloseTo(square, 2);
          }
        },
      ),
      { seed: 1, numRuns: 10 },
    ));

  test("the verdict names the order that a distorted grid drives past its limit", () => {
    const limited = (harmonics) =>
      defineConverter(
        { grid: { harmonics: { 11: "20%" } }, nominal: { vin: 900 }, spec: { harmonics } },
        gridNpc,
      );
    const [table, code] = [{ 5: "4%", 11: "1%" }, "ieee519"].map(limited);
    expect(checkOf(run(table, held(0.3)), "harmonics")).toMatchObject({ order: 11, limit: 1, passed: false });
    const { percents } = modelOf(code).harmonicLimits;
    expect([2, 5, 6, 8, 11, 16, 17, 23, 34, 35, 50].map((order) => percents[order])).toEqual([
      2, 4, 2, 4, 2, 2, 1.5, 0.6, 0.6, 0.3, 0.3,
    ]);
    expect(run(code, held(0.2)).unjudged.map(({ name }) => name)).toContain("harmonics");
  });
});

describe("derived settings", () => {
  test.each([gridLcl, gridNpc])("a link of 650 V narrows only the defaults of $name, with a note", (base) => {
    const design = { nominal: { vin: 650 } };
    const converter = defineConverter(design, base);
    expect(designFaults(converter)).toEqual([]);
    expect([converter.ranges.iref, converter.ranges.vg[0]]).toEqual([base.ranges.iref, base.ranges.vg[0]]);
    expect(narrowedRangeNotes(converter, design, base)[0]).toMatch(/ranges.vg from \[293.9, 359.3\]/);
    expect(narrowedRangeNotes(regulated, { link: regulated.link }, gridNpc)).toEqual([]);
  });

  test("a range of the user's stays, and its fault has two voltages that differ", () => {
    const ranges = { vin: [565.6, 700], vg: [326.6, 326.6], irefQ: [0, 0] };
    expect(designFaults(defineConverter({ nominal: { vin: 650 }, ranges }, gridNpc))[0]).toMatch(
      /a vin of 565.7 V, not 565.6 V/,
    );
  });

  test.each([
    [{ bridge: "single-phase" }, gridLcl, /a single-phase bridge, which is not modelled/],
    [{ bridge: "H-bridge" }, gridLcl, /a single-phase bridge/],
    [{ bridge: "cascaded-h-bridge" }, gridLcl, /a cascaded or modular bridge/],
    [{ bridge: "four-leg" }, gridLcl, /a fourth leg/],
    [{ bridge: "two level" }, gridLcl, /must be "two-level" or "three-level"/],
    [{ link: { capacitance: 1e-3 } }, gridLcl, /two levels have no midpoint/],
    [{ link: { regulated: true } }, gridLcl, /link.capacitance is missing/],
    [{ link: regulated.link, nominal: { iref: 5 } }, gridNpc, /give its load as P/],
    [{ nominal: { P: 5e3 } }, gridNpc, /"P"/],
    [{ outerLoop: { kp: 1 } }, gridNpc, /outerLoop goes with link.regulated/],
    [{ grid: {} }, npcDrive, /grid needs an inverter whose output is the current into a grid/],
    [{ grid: { harmonics: { 51: 0.01 } } }, gridNpc, /is no order from 2 to 50/],
    [{ grid: { unbalance: 2 } }, gridNpc, /grid.unbalance must be at most 0.5/],
    [{ spec: { harmonics: { 5: 4 } } }, gridNpc, /spec.harmonics.*percentage/],
    [{ spec: { harmonics: "ieee519" }, period: 4e-4 }, gridNpc, /cannot be judged up to order 50/],
  ])("%j is refused", (design, base, message) =>
    expect(() => defineConverter(design, base)).toThrow(message),
  );
});

test("where the losses leave the link too low for a sine, the fault is the circuit's", () => {
  const converter = defineConverter(
    {
      period: "25 us",
      components: { Lc: 3.4e-3, C: 20e-6, Lg: 1.8e-3 },
      nominal: { vin: 650, iref: 10 },
      ranges: { vin: [640, 680] },
      preset: "hardware",
    },
    gridLcl,
  );
  const [high, low] = [359, 300].map((vg) =>
    checkOf(run(converter, held(0.07, { vin: 640, vg }), { horizon: 3 }), "thd"),
  );
  expect(high.circuitFault).toMatch(
    /^At 640 V, iref 10-3j A, vg 359 V, a sine takes a vin of 64\d V .* overmodulates/,
  );
  expect([low.passed, low.circuitFault]).toEqual([false, undefined]);
});
