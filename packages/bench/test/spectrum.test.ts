import { createExpert, gridNpc, scenarios, simulate } from "@fcsmpc/expert";
import { episodeOf, modelOf } from "@fcsmpc/expert/internal";
import fc from "fast-check";
import { expect, test } from "vitest";
import { linesOf, spectraOf } from "../src/view/panels.js";
import { spectrumOf } from "../src/view/spectrum.js";

/** α and β of a sum of rotating vectors, each given as [harmonic, amplitude]. */
const vectorOf = (samples: number, length: number, parts: number[][]) =>
  [Math.cos, Math.sin].map((wave) =>
    new Float64Array(samples).map((_, k) =>
      parts.reduce((sum, [order, size]) => sum + size * wave((2 * Math.PI * order * k) / length + order), 0),
    ),
  );

test("the spectrum finds each harmonic, whether or not a cycle is a whole number of samples", () => {
  const lengths = fc.double({ min: 400, max: 900, noNaN: true });
  fc.assert(
    fc.property(lengths, fc.integer({ min: 1, max: 4 }), (length, count) => {
      const [alpha, beta] = vectorOf(4000, length, [
        [1, 20],
        [-5, 1],
        [7, 0.4],
      ]);
      const spectrum = spectrumOf(alpha, beta, { start: 17.3, length, count }) ?? [];
      const expected = new Map([
        [count, 100],
        [5 * count, 5],
        [7 * count, 2],
      ]);
      expect(spectrum.length).toBe(Math.floor((length * count) / 2) + 1);
      const errors = spectrum.map((value, k) => Math.abs(value - (expected.get(k) ?? 0)));
      expect(Math.max(...errors)).toBeLessThan(0.005);
    }),
    { seed: 1, numRuns: 12 },
  );
});

test("a run that ends too soon, or has no fundamental, has no spectrum", () => {
  const cycles = { start: 0, length: 100, count: 2 };
  const [alpha, beta] = vectorOf(150, 100, [[1, 1]]);
  expect(spectrumOf(alpha, beta, cycles)).toBeUndefined();
  expect(spectrumOf(new Float64Array(300), new Float64Array(300), cycles)).toBeUndefined();
});

test("the phases of a vector lag each other by a third of a cycle", () => {
  const phases = linesOf(modelOf(gridNpc), vectorOf(30, 30, [[1, 2]]));
  expect(phases.length).toBe(3);
  for (const [phase, values] of phases.entries())
    expect(values[4]).toBeCloseTo(2 * Math.cos(2 * Math.PI * (4 / 30 - phase / 3) + 1), 12);
});

test("the spectrum of a run adds up to the THD that the simulator measures", () => {
  const episode = episodeOf(gridNpc, scenarios.steady({ duration: 0.23 }));
  const { trace, metrics } = simulate(gridNpc, createExpert(gridNpc), episode);
  const spectra = spectraOf(modelOf(gridNpc), episode, [[trace.signals.igAlpha, trace.signals.igBeta]]);
  expect(spectra?.spacing).toBeCloseTo(5, 9);
  expect(Math.hypot(...(spectra?.runs[0] ?? [])) / Number(metrics.thdPercent)).toBeCloseTo(1, 1);
});
