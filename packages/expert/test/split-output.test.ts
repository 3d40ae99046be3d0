// An output that is the sum of two capacitors' voltages.
import { readFileSync } from "node:fs";
import fc from "fast-check";
import { expect, test } from "vitest";
import { createExpert, defineConverter, readNetlist, scenarios, simulate } from "../src/index.js";
import { guessSettings, modelOf, ratesOf, versionFor } from "../src/internal.js";

const TEXT = readFileSync(new URL("fixtures/netlists/found/split-boost.cir", import.meta.url), "utf8");
const IDEAL = TEXT.replace("Ron=20m", "Ron=0").replace("Is=1u Rs=30m", "Ron=0");
const designOf = (text, settings) =>
  readNetlist(text, guessSettings(text, {}).roles, { vref: 300, period: 5e-6, ...settings }).design;

test("each capacitor moves vo by its own current and its own tolerance, however it is drawn", () => {
  const scale = fc.double({ min: 0.7, max: 1.3, noNaN: true });
  const drawings = [IDEAL, IDEAL.replace("top bot 100", "bot top 100").replace("C2 mid bot", "C2 bot mid")];
  const models = drawings.map((text) =>
    modelOf(defineConverter(designOf(text, { components: { C1: "100 uF" } }))),
  );
  fc.assert(
    fc.property(fc.constantFrom(...models), scale, scale, (model, C1, C2) => {
      const [iL, v1, v2, vin, io] = [7, 160, 130, 120, 3];
      for (const [mode, rows] of ratesOf(model, { C1, C2 }).entries()) {
        const [upper, lower] = model.modes[mode].gates.map((gate) => 1 - gate);
        const [dv1, dv2] = [(upper * iL - io) / (100e-6 * C1), (lower * iL - io) / (220e-6 * C2)];
        const expected = [(vin - upper * v1 - lower * v2) / 600e-6, dv2, dv1 + dv2];
        const features = [iL, v2, v1 + v2, 0, vin, io];
        for (const [i, row] of rows.entries())
          expect(row.reduce((sum, k, j) => sum + k * features[j], 0)).toBeCloseTo(5e-6 * expected[i], 9);
      }
    }),
    { seed: 1, numRuns: 20 },
  );
});

test("the expert regulates the sum and balances the two, and the verdict judges both", () => {
  const converter = defineConverter(designOf(IDEAL, { components: { C1: "150 uF" } }));
  const { settlingSteps, steadySteps, period } = modelOf(converter);
  const scenario = scenarios.steady({ duration: (settlingSteps(true) + 2 * steadySteps) * period });
  const { checks, metrics } = simulate(converter, createExpert(converter), {
    ...scenario(converter),
    start: [6, 100, 280],
  });
  expect(checks.filter(({ passed }) => passed === false)).toEqual([]);
  const meanOf = (name) => checks.find((check) => check.name === name);
  expect(meanOf("meanError")).toMatchObject({
    signal: "vo",
    measured: [expect.closeTo(300, 0), expect.closeTo(300, 0)],
  });
  expect(meanOf("balance")).toMatchObject({
    signal: "vC2",
    limit: 7.5,
    measured: [expect.closeTo(150, 0), expect.closeTo(150, 0)],
  });
  expect(metrics.energyBalance).toBeCloseTo(1, 3);
});

test("a stack is checked, and takes version 3", () => {
  const { diodes: _, ...design } = designOf(IDEAL);
  const withOutput = (changes) => ({
    ...design,
    states: design.states.with(2, { ...design.states[2], ...changes }),
  });
  expect(versionFor(defineConverter(design))).toBe(3);
  expect(() => defineConverter(withOutput({ stackedOn: ["iL1"] }))).toThrow(/stackedOn of vo.*iL1/);
  expect(() => defineConverter(withOutput({ stackedOn: ["vC2", "vC2"] }))).toThrow(/vC2/);
  expect(() => defineConverter(withOutput({ stackedOn: undefined }))).toThrow(/does not conserve energy/);
});
