import fc from "fast-check";
import { expect, test } from "vitest";
import { tightestBand } from "../src/describe/dc/tightest-band.js";
import { createExpert, defineConverter, simulate, specVerdict } from "../src/index.js";
import { specEpisodes } from "../src/internal.js";

const mode = (name, gate) => ({
  name,
  gates: [gate],
  equations: { iL: { vin: gate, vo: -1 }, vo: { iL: 1, io: -1 } },
});
const buck = (changes = {}) =>
  defineConverter({
    name: "buck",
    period: 25e-6,
    components: { L: 600e-6, C: 54.2e-6 },
    vref: 48,
    nominal: { vin: 100, P: 750 },
    ranges: { vin: [85, 115], P: [100, 1500] },
    states: [
      { name: "iL", unit: "A", storage: "L" },
      { name: "vo", unit: "V", storage: "C" },
    ],
    switches: ["high"],
    modes: [mode("low", 0), mode("high", 1)],
    ...changes,
  });
const run = (converter, vin, P, scale?, options?) =>
  simulate(
    converter,
    createExpert(converter, options),
    { duration: 0.13, profile: { t: [0, 0.005], vin: [vin, vin], P }, scale },
    { trace: false },
  ).checks;
const named = (checks, name) => checks.find((check) => check.name === name);

test("near half duty, the narrowest band is the offset of switching every period", () => {
  // That pattern gives vin/2, and its ripple is zero at the samples.
  expect(tightestBand(buck(), { vin: 96.8, io: 0 }, undefined, 0.01)).toBeCloseTo(0.4, 1);
  expect(tightestBand(buck(), { vin: 96, io: 0 }, undefined, 0.01)).toBeUndefined();
});

test("no run beats the narrowest band, and an expert comes within twice its width", () => {
  const converter = buck({ weights: { iL: 1, vo: 3 } });
  const ratios: number[] = [];
  fc.assert(
    fc.property(fc.integer({ min: 100, max: 115 }), fc.integer({ min: 100, max: 400 }), (vin, power) => {
      const [low, high] = named(
        run(converter, vin, [power, power], undefined, { prediction: "exact" }),
        "band",
      ).measured;
      const floor = tightestBand(converter, { vin, io: power / 48, power }, undefined, 0.01);
      ratios.push(Math.max(high - 48, 48 - low) / floor);
    }),
    { numRuns: 6, seed: 1 },
  );
  expect(Math.min(...ratios)).toBeGreaterThanOrEqual(1);
  expect(Math.min(...ratios)).toBeLessThan(2);
});

test("a band that no sequence holds is the circuit's fault, and its remedy holds", () => {
  const bandRow = (converter) =>
    specVerdict({ expert: run(converter, 115, [1500, 1500], { L: 0.7, C: 0.7 }) }).rows[0];
  const { fault, advice } = bandRow(buck());
  expect(fault).toBe("circuit");
  expect(advice).toMatch(/100 W, with the components 30% low, no switching sequence .* ±1\.\d+ V/);
  const [C, period] = advice.match(/[\d.]+(?= µ)/g).map((micro) => 1e-6 * micro);
  expect(bandRow(buck({ components: { L: 600e-6, C } })).expert.passed).toBe(true);
  expect(bandRow(buck({ period })).expert.passed).toBe(true);
});

test("a constant power's step pulls the output down by more than its floor, which ends at the knee", () => {
  const converter = buck({ components: { L: 600e-6, C: 300e-6 }, spec: { excursion: "2 V" } });
  const checks = run(converter, 85, [100, 700]);
  const { floor, measured } = named(checks, "dip");
  // ½C(vin − v)² + ½L(iL − io)² stays the same while the switch is on.
  expect(floor).toBeCloseTo(Math.sqrt(37 ** 2 + 2 * 12.5 ** 2) - 37, 6);
  expect((48 - measured[0]) / floor).toBeGreaterThan(1);
  expect((48 - measured[0]) / floor).toBeLessThan(2);
  expect(specVerdict({ expert: checks }).rows.find(({ expert }) => expert.name === "dip").fault).toBe(
    "circuit",
  );
  expect(named(run(converter, 85, [100, 1500]), "dip").floor).toBe(12);
});

test("the tour visits a point between the corners at which no sequence holds the band", () => {
  const converter = buck({ nominal: { vin: 100, R: 3 }, ranges: { vin: [85, 115], R: [1.536, 23] } });
  const episode = specEpisodes(converter).at(-1);
  const band = named(simulate(converter, createExpert(converter), episode, { trace: false }).checks, "band");
  expect(band).toMatchObject({ passed: false, where: expect.stringMatching(/^99.5 V, 23 Ω/) });
  expect(band.circuitFault).toMatch(/^At 99.5 V, 23 Ω/);
});

test("a buck whose constant power outweighs its capacitor holds it by gain, with no feedforward", () => {
  const converter = buck({ components: { L: 600e-6, C: 160e-6 } });
  // Here the current rises most slowly.
  const scale = { L: 1.3, C: 0.7 };
  expect(named(run(converter, 85, [100, 1500], scale), "band").passed).toBe(true);
  const fed = { ...converter, outerLoop: { ...converter.outerLoop, feedforward: true } };
  expect(named(run(fed, 85, [100, 1500], scale), "band").passed).toBe(false);
});
