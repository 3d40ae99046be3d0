// Converters and runs that plainly fail, or that cannot be judged, and what the verdict must say of them.
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import {
  createExpert,
  defineConverter,
  fcTlbc,
  gridLcl,
  gridNpc,
  npcDrive,
  scenarios,
  simulate,
  specVerdict,
} from "../src/index.js";
import { decisiveChecks, describeVerdict, worstChecks } from "../src/internal.js";
import { stage } from "./stages.js";

const run = (converter, scenario, options?) =>
  simulate(converter, createExpert(converter, options), scenario, { trace: false });
const verdictOn = (converter, scenario) => specVerdict({ expert: run(converter, scenario) }, { converter });
const named = ({ checks }, name, signal?) =>
  checks.find((check) => check.name === name && (!signal || check.signal === signal));
const failed = ({ checks }) =>
  checks.flatMap(({ name, signal, passed }) => (passed ? [] : `${name} ${signal}`));

test("a ripple that lies between the samples fails", () => {
  const converter = stage("ripple", { spec: { band: "0.5%" } });
  const { checks, trace } = simulate(converter, createExpert(converter), scenarios.steady());
  const samples = trace.signals.vo.subarray(3000);
  expect(Math.max(...samples) - Math.min(...samples)).toBeLessThan(0.01);
  // ngspice has 11.838 to 12.142 V on the same gates.
  expect(named({ checks }, "band")).toMatchObject({
    measured: [expect.closeTo(11.838, 2), expect.closeTo(12.142, 2)],
    passed: false,
  });
});

describe("every state is judged", () => {
  test("an input filter that rings fails, though the output is calm", () => {
    const outcome = run(stage("filter"), scenarios.s1());
    expect(failed(outcome)).toEqual(expect.arrayContaining(["swing iLf", "swing vCf"]));
    expect(named(outcome, "swing", "vCf").extremes[1]).toBeGreaterThan(80);
    expect(named(outcome, "band").passed).toBe(true);
  });

  test("the same filter passes once it is damped", () => {
    expect(failed(run(stage("dampedFilter"), scenarios.s1()))).toEqual([]);
  });

  test("a limit that is set stays as it is, and must name a state", () => {
    const converter = defineConverter({ spec: { swing: { vCf: "5 %" } } });
    expect(named(run(converter, scenarios.steady()), "swing", "vCf")).toMatchObject({
      limit: 4.5,
      passed: false,
    });
    expect(() => defineConverter({ spec: { swing: { vo: "5%" } } })).toThrow(/spec.swing.*"vo"/);
    expect(() => defineConverter({ spec: { swing: { vCf: 3 } } })).toThrow(/must be a percentage/);
  });

  test("a machine's flux that is still settling is no swing", () => {
    const outcome = run(npcDrive, scenarios.s1(), { horizon: 1 });
    expect(named(outcome, "swing", "psi")).toMatchObject({ unit: "Wb", passed: true });
  });
});

test("a default band widens to 10% at most, and the headline says so", () => {
  const verdict = verdictOn(stage("wideBand"), scenarios.steady({ duration: 1 }));
  expect(verdict.rows[0]).toMatchObject({ fault: "circuit", expert: { name: "band", limit: 4.8 } });
  expect(describeVerdict(verdict)[0]).toMatch(/^FAIL.*widened: the band of vo to ±4.800 V/);
  expect(describeVerdict(verdictOn(fcTlbc, scenarios.steady()))[0]).toMatch(/^PASS(?!.*widened)/);
});

describe("settling", () => {
  const afterStep = (vin, held, spec) =>
    run(stage("buck", { spec }), {
      duration: 0.02 + held,
      profile: { t: [0, 0.02], vin: [48, vin], R: [4, 1.5] },
    });

  test("an output that is lost did not settle, though the run ends before the limit", () => {
    expect(named(afterStep(5, 0.007, { settling: "10ms" }), "settling")).toMatchObject({
      unsettled: true,
      passed: false,
    });
  });

  test("one that might yet settle in time is not judged, and then nothing passes", () => {
    const outcome = afterStep(48, 40e-6, { settling: "10ms", band: "0.5%" });
    expect(named(outcome, "settling")).toBeUndefined();
    expect(outcome.unjudged.map(({ name }) => name)).toContain("settling");
    expect(failed(outcome)).toEqual([]);
    expect(specVerdict({ expert: outcome })).toMatchObject({ judged: false, passed: false });
  });

  test("one that is back in its band passes", () => {
    const check = named(afterStep(48, 0.007, { settling: "10ms", band: "0.5%" }), "settling");
    expect([check.passed, check.unsettled, check.measured[0] > 0]).toEqual([true, undefined, true]);
  });
});

describe("what was not judged is named", () => {
  test("a stretch that is too short, with what the output did there", () => {
    const profile = { t: [0, 0.1], vin: [750, 100] };
    const { unjudged } = run(gridNpc, { duration: 0.15, profile }, { horizon: 1 });
    expect(unjudged).toEqual([
      expect.objectContaining({
        name: "steady",
        where: expect.stringMatching(/^100 V.*at 0.1 s/),
        reason: expect.stringMatching(/hold for 50 ms.*DC link is too low/),
      }),
    ]);
    expect(unjudged[0].output.extremes[1]).toBeGreaterThan(100);
  });

  test("a SEPIC whose loop is too slow for s3, with no false word on its coupling capacitor", () => {
    const converter = stage("sepic");
    const { unjudged, excursions } = run(converter, scenarios.s3());
    expect(unjudged).toMatchObject([{ name: "steady", count: 10 }]);
    expect(unjudged[0].output.extremes[1]).toBeGreaterThan(40);
    expect(excursions).toEqual([]);
  });

  test("many stretches are counted", () => {
    const t = Array.from({ length: 50 }, (_, k) => k * 0.004);
    const profile = { t, vin: t.map((_, k) => 100 + 20 * (k % 2)), R: t.map(() => 36) };
    expect(run(fcTlbc, { duration: 0.2, profile }).unjudged).toMatchObject([{ name: "steady", count: 50 }]);
  });

  test("a limit on a step, in a cold start or a run with no step", () => {
    const converter = defineConverter({ spec: { excursion: "1V" } });
    const [cold, steady] = [scenarios.startup(), scenarios.steady()].map((each) =>
      verdictOn(converter, each),
    );
    expect(cold.unjudged).toMatchObject([
      { name: "excursion", reason: expect.stringContaining("cold start") },
    ]);
    expect(cold.unjudged[0].output.extremes[1]).toBeCloseTo(188, 0);
    expect(describeVerdict(steady).join("\n")).toMatch(/^FAIL.*\nNot judged: spec.excursion/);
    expect([cold.passed, steady.passed]).toEqual([false, false]);
  });

  test("a limit on something that the converter lacks", () => {
    const verdict = verdictOn(defineConverter({ spec: { sharing: "1%" } }), scenarios.steady());
    expect(verdict).toMatchObject({ passed: true, unjudged: [{ name: "sharing" }] });
  });
});

test.each([
  [gridNpc, ["a stiff midpoint", "a stiff grid of one balanced sine", "no delay"], ["a fixed speed"]],
  [npcDrive, ["a stiff midpoint", "a fixed speed", "no delay"], ["an exact grid angle"]],
  [gridLcl, ["an exact grid angle"], ["a stiff midpoint"]],
  [defineConverter({ preset: "hardware" }), ["a stiff input source"], ["no delay", "exact sensors"]],
])("the verdict on $name names its assumptions", (converter, present, absent) => {
  const { assumptions } = specVerdict({}, { converter });
  expect(assumptions).toEqual(expect.arrayContaining(present));
  expect(assumptions.filter((each) => absent.includes(each))).toEqual([]);
});

test("each current limit has a row of its own", () => {
  const converter = defineConverter({ limits: { ig: [-20, 20] } }, gridLcl);
  const outcome = simulate(
    converter,
    createExpert(gridLcl, { horizon: 4 }),
    scenarios.steady({ duration: 0.02 }),
  );
  expect(named(outcome, "current", "ic")).toMatchObject({ limit: 70, passed: true });
  expect(named(outcome, "current", "ig")).toMatchObject({ limit: 20, passed: false });
});

describe("at worst", () => {
  test("gives the extremes of all cases, and not those of the case with the least margin", () => {
    // The heavy load has the larger ripple, but also a wider band.
    const [light, heavy] = [
      [120, 36, 0.5],
      [80, 10, 1],
    ].map(([vin, R, C]) =>
      run(fcTlbc, { duration: 0.1, profile: { t: [0], vin: [vin], R: [R] }, scale: { C } }),
    );
    const verdict = specVerdict({ expert: [...light.checks, ...heavy.checks] }, { cases: "two points" });
    const [near, far] = [light, heavy].map((outcome) => named(outcome, "band").measured);
    const extremes = [Math.min(near[0], far[0]), Math.max(near[1], far[1])];
    expect(extremes).not.toEqual(near);
    expect(verdict.rows[0].expert).toMatchObject({ measured: near, extremes });
    expect(describeVerdict(verdict)[0]).toContain(
      `At worst, over two points: under the expert, vo spans ${extremes.map((end) => end.toFixed(1)).join(" to ")} V`,
    );
  });

  test("is the same from the decisive checks, and in whatever groups they are reduced", () => {
    const size = fc.integer({ min: 1, max: 1e6 });
    const check = fc
      .tuple(fc.constantFrom("a", "b"), size, size, size, fc.boolean())
      .map(([signal, low, high, limit, isWide]) => ({
        ...{ name: "band", signal, unit: "V", target: 0, measured: [-low, high], limit, where: "" },
        passed: Math.max(low, high) <= limit,
        ...(isWide && { widenedTo: limit }),
      }));
    const summary = (checks) =>
      worstChecks(checks)
        .map(({ signal, measured, extremes = measured, limit, widenedTo }) => [
          signal,
          extremes,
          Math.max(-measured[0], measured[1]) / limit,
          widenedTo,
        ])
        .sort();
    fc.assert(
      fc.property(fc.array(check), fc.array(check), (some, more) => {
        const all = [...some, ...more];
        expect(summary([...decisiveChecks(all)])).toEqual(summary(all));
        expect(summary([...worstChecks(some), ...worstChecks(more)])).toEqual(summary(all));
      }),
      { seed: 1 },
    );
  });
});
