import { defineConverter, fcTlbc, npcBuck, scenarios, simulate } from "@fcsmpc/expert";
import fc from "fast-check";
import { expect, test } from "vitest";
import { between, logitsOf } from "../../core-as/test/support.js";
import { judge } from "../src/assess/judge.js";
import { DEFAULT_LIMITS } from "../src/assess/tolerances.js";
import {
  distill,
  evaluate,
  parsePolicy,
  pretrainedPolicy,
  resolveRecipe,
  serializePolicy,
} from "../src/index.js";
import { failureRateBound } from "../src/stress/bound.js";
import { preferring, small } from "./support.js";

const delayed = (base) => defineConverter({ preset: "hardware" }, base);

test.each([
  ["the boost", fcTlbc, [1, 2, 3, 0]],
  ["the boost on hardware", delayed(fcTlbc), [1, 2, 3, 0]],
  ["the buck", npcBuck, [1, 3, 2, 0]],
  ["the buck on hardware", delayed(npcBuck), [1, 3, 2, 0]],
])(
  "on %s the guard holds the limit under a policy that always raises the current",
  (_, converter, scores) => {
    const reckless = preferring(pretrainedPolicy(converter), scores);
    for (let seed = 0; seed < 10; seed++) {
      const drawn = scenarios.s3({ seed, duration: 0.02 })(converter);
      // A buck's current can only pass its limit under an overload.
      const scenario =
        converter.kind === "boost"
          ? drawn
          : { ...drawn, start: "cold", profile: { ...drawn.profile, R: [3] } };
      const guarded = simulate(converter, reckless.withGuard({ converter }), scenario);
      expect(guarded.metrics.currentViolations).toBe(0);
      expect(guarded.interventions).toBeGreaterThan(100);
      expect(simulate(converter, reckless, scenario).metrics.currentViolations).toBeGreaterThan(100);
    }
  },
);

test("no switching can hold it while a boost's vo is below vin, and the run says so", () => {
  const episode = { duration: 0.01, profile: { t: [0], vin: [140], R: [1] }, start: [50, 0, 60] };
  const { metrics, excursions } = simulate(fcTlbc, pretrainedPolicy(fcTlbc).withGuard(), episode);
  expect(metrics.currentViolations).toBeGreaterThan(0);
  expect(excursions).toContainEqual(
    expect.objectContaining({ from: "training", condition: expect.stringMatching(/^io above/) }),
  );
});

test("the guard takes the best-scoring mode that is safe for any inductance in the tolerance", () => {
  const policy = parsePolicy(serializePolicy(pretrainedPolicy(fcTlbc).withGuard({ margin: 1 })));
  const states = fc.tuple(
    fc.oneof(between(-6, 0), between(48, 56)),
    between(70, 110),
    between(150, 200),
    between(-20, 70),
    between(80, 140),
    between(0, 18),
  );
  fc.assert(
    fc.property(states, (z) => {
      const excess = [z[1], z[2], 0, z[2] - z[1]].map((behind) =>
        Math.max(
          0,
          ...[0.7e-3, 1.3e-3]
            .map((L) => z[0] + (20e-6 * (z[4] - behind)) / L)
            .flatMap((i) => [i - 54, -4 - i]),
        ),
      );
      const logits = logitsOf(policy.layers, z);
      expect(policy.decide(z)).toBe(
        [0, 1, 2, 3].sort((a, b) => excess[a] - excess[b] || logits[b] - logits[a])[0],
      );
    }),
    { seed: 1, numRuns: 500 },
  );
  expect(policy.counts().interventions).toBeGreaterThan(50);
});

test("under a delay a policy reads the previous mode, and its file keeps that", async () => {
  const { policy } = await distill({ converter: delayed(fcTlbc), recipe: small });
  expect([policy.featureNames.at(-1), policy.shape[0]]).toEqual(["previousMode", 10]);
  const again = parsePolicy(serializePolicy(policy));
  const analog = [7, 91, 180, 7.5, 120, 5];
  expect([...again.logits([...analog, 2])]).toEqual(
    logitsOf(policy.layers, [...analog, 0, 0, 1, 0]).map((logit) => expect.closeTo(logit, 2)),
  );
  expect(
    (await evaluate(again, { scenarios: [scenarios.s3({ duration: 0.3 })] })).summary.costRatio,
  ).toBeLessThan(1.3);
});

test("the bound on a failure rate is Clopper and Pearson's", () => {
  expect(failureRateBound(0, 1000)).toBeCloseTo(1 - 0.05 ** (1 / 1000), 7);
  expect(failureRateBound(9, 10)).toBeCloseTo(0.95 ** (1 / 10), 5);
  expect(failureRateBound(5, 100)).toBeCloseTo(0.1023, 4);
});

test("a guard refuses a delay that may or may not be there", () => {
  const converter = defineConverter({ hardware: { delay: [0, 1] } });
  expect(() => pretrainedPolicy(fcTlbc).withGuard({ converter })).toThrow(/whether there is a delay/);
});

test("an expert that grazes the limit excuses a policy that does, and no more", () => {
  const run = (peakCurrent) => ({ cost: 1, violations: 3, peakCurrent, lowestCurrent: 0 });
  const pairs = [55.5, 70].map((peak) => ({
    episode: { name: "random" },
    expert: run(55.1),
    policy: run(peak),
  }));
  const contest = { converter: fcTlbc, policy: "any file", limits: DEFAULT_LIMITS };
  expect(pairs.map((pair) => judge(contest, pair).fault)).toEqual([undefined, "current"]);
});

test("with many modes the fast recipe is larger, and its policy is guarded unasked", async () => {
  const ladder = (count, more) =>
    defineConverter({
      name: "ladder",
      period: "1 us",
      components: { L: "10 uH", C: "10 uF" },
      vref: 20,
      nominal: { vin: 90, R: 10 },
      states: [
        { name: "iL", unit: "A", storage: "L" },
        { name: "vo", unit: "V", storage: "C" },
      ],
      switches: [],
      modes: Array.from({ length: count }, (_, i) => ({
        name: `m${i}`,
        equations: { iL: { vin: i / (count - 1), vo: -1 }, vo: { iL: 1, io: -1 } },
      })),
      ...more,
    });
  expect(resolveRecipe({}, ladder(7))).toEqual(resolveRecipe());
  expect(resolveRecipe({}, ladder(8)).hidden).toEqual([128]);

  const trained = async (converter, name) => {
    const data = { samples: 500, heldOut: 100, stride: 1 };
    const recipe = { name, hidden: [4], epochs: 1, data, dagger: { rounds: 0 } };
    return (await distill({ converter, recipe })).policy;
  };
  const policy = await trained(ladder(8));
  expect(parsePolicy(serializePolicy(policy)).guard).toEqual(policy.withGuard().guard);
  expect((await trained(ladder(7))).guard).toBeUndefined();
  expect((await trained(ladder(8), "paper")).guard).toBeUndefined();
  expect((await trained(ladder(8, { hardware: { delay: [0, 1] } }))).guard).toBeUndefined();
});
