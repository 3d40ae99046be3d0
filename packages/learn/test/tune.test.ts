// A worker thread loads the built package.
import {
  createExpert,
  defineConverter,
  fcTlbc,
  gridNpc,
  InputError,
  scenarios,
  simulate,
} from "@fcsmpc/expert";
import { Random } from "@fcsmpc/expert/internal";
import { tune, verify } from "@fcsmpc/learn";
import { createWorkerPool } from "@fcsmpc/learn/node";
import fc from "fast-check";
import { expect, onTestFinished, test } from "vitest";
import { backedOff } from "../src/tune/back-off.js";
import { scoreOf } from "../src/tune/score.js";
import { controlWith, isValid, knobsOf, mutated, settingsOf } from "../src/tune/settings.js";

const phase = (name, isHigh) => ({ [name]: { vo: -1, ...(isHigh && { vin: 1 }) } });
const buckOf = (currents, more = {}) =>
  defineConverter({
    period: 2.5e-6,
    components: { ...Object.fromEntries(currents.map((name) => [`L${name}`, 47e-6])), C: 100e-6 },
    vref: 12,
    nominal: { vin: 48, R: 3 },
    ranges: { vin: [48, 48], R: [2, 10], components: 0 },
    states: [
      ...currents.map((name) => ({ name, unit: "A", storage: `L${name}` })),
      { name: "vo", unit: "V", storage: "C" },
    ],
    switches: currents.map((name) => `s${name}`),
    modes: Array.from({ length: 2 ** currents.length }, (_, bits) => ({
      name: `m${bits}`,
      gates: currents.map((_, i) => (bits >> i) & 1),
      equations: Object.assign({}, ...currents.map((name, i) => phase(name, (bits >> i) & 1)), {
        vo: { ...Object.fromEntries(currents.map((name) => [name, 1])), io: -1 },
      }),
    })),
    ...more,
  });
const controlOf = (converter) => ({ converter, expert: createExpert(converter).settings });
const fixedPart = ({ weights, outerLoop, ...rest }) => rest;

test("it meets a ceiling on the frequency, alike on two workers, and changes nothing but the settings", async () => {
  const converter = buckOf(["i"], { spec: { switchingFrequency: 60e3 } });
  const pool = createWorkerPool(2);
  onTestFinished(() => pool.close());
  const fractions = [];
  const options = { converter, effort: 0.05 };
  const tuned = await tune({ ...options, onProgress: ({ fraction }) => fractions.push(fraction) });
  expect(await tune({ ...options, pool })).toEqual(tuned);
  expect(tuned.verdict.passed).toBe(true);
  expect(fixedPart(tuned.converter)).toEqual(fixedPart(converter));
  expect([fractions, fractions.at(-1)]).toEqual([fractions.toSorted((a, b) => a - b), 1]);

  const frequencyOf = (expert) => {
    const { trace } = simulate(expert.converter, expert, scenarios.steady({ duration: 0.01 }));
    return trace.modes.filter((mode, k) => mode > trace.modes[k - 1]).length / 0.01;
  };
  expect(frequencyOf(createExpert(converter))).toBeGreaterThan(80e3);
  expect(frequencyOf(createExpert(tuned.converter, tuned.expert))).toBeLessThan(60e3);
  expect((await verify(createExpert(tuned.converter, tuned.expert))).passed).toBe(true);
});

test("settings with the full margin stay as they are", async () => {
  const converter = buckOf(["i"]);
  const { changes, before, after, ...tuned } = await tune({ converter });
  expect([changes, after, tuned.converter]).toEqual([[], before, converter]);
});

test("a spec that nothing meets fails, and is not widened", async () => {
  const { verdict, converter } = await tune({
    converter: buckOf(["i"], { spec: { band: 1e-4 } }),
    effort: 0.01,
  });
  expect(verdict.rows.find(({ fault }) => fault)).toMatchObject({ expert: { name: "band", limit: 1e-4 } });
  expect([verdict.passed, converter.spec]).toEqual([false, { band: 1e-4 }]);
});

test("it refuses a design that no setting can mend, and stops when it is told to", async () => {
  await expect(tune({ converter: { ...fcTlbc, vref: 100 } })).rejects.toThrow(/cannot step down/);
  await expect(tune({ converter: fcTlbc, effort: 0 })).rejects.toThrow(InputError);
  await expect(tune({ converter: fcTlbc, signal: AbortSignal.abort("enough") })).rejects.toBe("enough");
});

test("any run of moves gives a valid expert, in which the phases keep one weight", () => {
  const starts = [buckOf(["a", "b"]), gridNpc].map(controlOf);
  const knobs = starts.map(knobsOf);
  fc.assert(
    fc.property(fc.nat(), fc.nat(1), (seed, which) => {
      const [start, random] = [starts[which], new Random(seed)];
      let settings = settingsOf(start);
      for (let i = 0; i < 200; i++) {
        const moved = mutated(settings, knobs[which], random);
        if (isValid(start, moved)) settings = moved;
      }
      const { converter, expert } = controlWith(start, settings);
      const { weights } = createExpert(converter, expert).settings;
      expect(which === 0 ? [weights.a, weights.b] : [weights.ig]).toEqual(which === 0 ? [1, 1] : [1]);
    }),
    { seed: 1, numRuns: 20 },
  );
});

test("the score puts the spec first, its margin second, and then the step response", () => {
  const score = (band, dip) =>
    scoreOf(
      [
        [
          {
            name: "band",
            signal: "vo",
            unit: "V",
            measured: [0, band],
            target: 0,
            limit: 1,
            passed: band <= 1,
          },
          {
            name: "dip",
            signal: "vo",
            unit: "V",
            measured: [-dip, -dip],
            target: 0,
            limit: null,
            passed: true,
          },
        ],
      ],
      1e-6,
    );
  const ranked = [score(0.5, 1), score(0.3, 10), score(0.99, 1), score(0.99, 100), score(1.01, 1)];
  expect(ranked).toEqual(ranked.toSorted((a, b) => a - b));
});

test("an expert that passes only its current limit gets a narrower one, but never inside the clamp", () => {
  const { converter, settings: expert } = createExpert(fcTlbc);
  const [low, high] = converter.limits.current;
  const limit = (high - low) / 2;
  const over = (by) => ({
    name: "current",
    passed: false,
    measured: [0, high + by],
    target: low + limit,
    limit,
  });
  const limitAfter = (...checks) => backedOff({ converter, expert }, checks)?.expert.currentLimit;
  expect(limitAfter(over(0.1))[1]).toBeLessThan(high - 0.1);
  expect(limitAfter(over(100))).toEqual(converter.limits.iref);
  expect(limitAfter(over(0.1), { name: "band", passed: false })).toBeUndefined();
});
