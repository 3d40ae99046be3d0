import { readFileSync } from "node:fs";
import { createExpert, defineConverter, fcTlbc, gridNpc, scenarios, simulate } from "@fcsmpc/expert";
import { mean, Random } from "@fcsmpc/expert/internal";
import { describe, expect, test } from "vitest";
import { parse } from "yaml";
import { parsePolicy, pretrainedPolicy, resolveRecipe, serializePolicy } from "../src/index.js";
import { randomLayers } from "../src/train/network/initialize.js";
import { episodeAt, leanSimulatorOf, specOf } from "../src/train/refinement/cases.js";
import { descend } from "../src/train/refinement/descent.js";
import { lossOf, objectiveOf } from "../src/train/refinement/objective.js";

const fixture = (name) => readFileSync(new URL(`fixtures/${name}`, import.meta.url), "utf8");
const twoPhase = defineConverter(parse(fixture("designs/two-phase-bus.yaml")));

test.each([fcTlbc, gridNpc, twoPhase])("a lean run of $name has the cost of its simulation", (converter) => {
  const expert = createExpert(converter, { horizon: 2 });
  const episode = scenarios.s3({ duration: 6000 * converter.period })(converter);
  const { metrics } = simulate(converter, expert, episode, { trace: false });
  const { squares, gateChanges } = leanSimulatorOf(expert).run(episode);
  const { weights } = objectiveOf(converter, expert.settings);
  expect(squares.reduce((sum, square, i) => sum + weights[i] * square, 0) / metrics.jMean).toBeCloseTo(1, 6);
  expect(gateChanges * 6000).toBeCloseTo(metrics.gateChanges, 6);
});

test("a lean run has the imbalance that the verdict finds, at the point that it ends on", () => {
  const expert = createExpert(fcTlbc, { horizon: 2 });
  // The verdict's steady part is the last quarter too, but for the first 10 periods. The small Cf widens its limit.
  const profile = { t: [0, 10 * fcTlbc.period], vin: [120, 118], R: [50, 10] };
  const episode = { duration: 4010 * fcTlbc.period, profile, scale: { Cf: 0.7 } };
  const { checks } = simulate(fcTlbc, expert, episode, { trace: false });
  const { measured, target, limit } = checks.find(({ name }) => name === "balance");
  expect(limit).toBeGreaterThan(0.05 * target);
  expect(leanSimulatorOf(expert).run(episode).imbalances).toEqual([
    expect.closeTo(Math.abs(measured[0] - target) / limit, 2),
  ]);
});

test.each([gridNpc, twoPhase])("$name has no capacitor to balance", (converter) => {
  const episode = scenarios.s3({ duration: 100 * converter.period })(converter);
  expect(leanSimulatorOf(createExpert(converter, { horizon: 1 })).run(episode).imbalances).toEqual([]);
});

test("some episodes of the boost make even its expert hop over the level that holds the current still", () => {
  const expert = createExpert(fcTlbc, { horizon: 2 });
  const hops = (episode) =>
    simulate(fcTlbc, expert, episode)
      .trace.modes.slice(0, 200)
      .every((mode) => ["PO", "NO"].includes(fcTlbc.modes[mode].name));
  const episodes = Array.from({ length: 600 }, (_, i) => episodeAt(fcTlbc, "test", 1, i));
  const hopping = episodes.filter(({ name }) => name === "hopping").filter(hops);
  expect(hopping.length).toBeGreaterThan(2);
  expect(mean(hopping.map(({ scale }) => scale.L))).toBeLessThan(0.9);
});

test("a controller that takes another's place runs as on its own, and a larger one is refused", () => {
  const policy = pretrainedPolicy(fcTlbc);
  const episode = scenarios.s3({ duration: 0.01 })(fcTlbc);
  const simulator = leanSimulatorOf(policy);
  const alone = simulator.run(episode);
  const other = (shape) => ({ kind: "network", layers: randomLayers(shape, new Random()) });
  simulator.use(other(policy.shape));
  expect(simulator.run(episode)).not.toEqual(alone);
  expect(() => simulator.use(other([6, 200, 4]))).toThrow(/does not fit/);
  simulator.use(specOf(policy));
  expect(simulator.run(episode)).toEqual(alone);
});

describe("the loss", () => {
  const loss = lossOf(fcTlbc, { weights: [1, 0, 0], switchingWeight: 0 });
  const expert = { squares: [1, 0, 0], gateChanges: 1, excess: 0, output: [179, 181], imbalances: [0.2] };
  const costing = (cost) => loss({ ...expert, squares: [cost, 0, 0] }, expert);

  test("is the share by which the cost differs, and counts a bad episode for more", () => {
    expect(costing(0.98)).toBeCloseTo(-0.02, 9);
    expect(costing(1.2)).toBeGreaterThan(2 * 0.2);
  });

  test("leaves most of the balance free, and what the expert needs, and is 1 at the limit", () => {
    const off = (share) => ({ ...expert, imbalances: [0.1, share] });
    expect(loss(off(0.69), off(0.2))).toBe(0);
    expect(loss(off(1), off(0.2))).toBeCloseTo(1, 9);
    expect(loss(off(0.95), off(0.9))).toBe(0);
  });

  test("puts the current limit and the band before any saving, and a divergence before all", () => {
    const cheap = { ...expert, squares: [0.5, 0, 0] };
    expect(loss({ ...cheap, excess: 0.01 }, expert)).toBeGreaterThan(0);
    expect(loss({ ...cheap, output: [179, 186] }, expert)).toBeGreaterThan(0);
    expect(loss(undefined, expert)).toBeGreaterThan(costing(1e5));
  });
});

test("the descent finds the bottom of a bowl", async () => {
  const start = randomLayers([2, 3, 2], new Random());
  const gradient = async (layers) => [
    layers.flatMap(({ weights, biases }) => [...weights, ...biases]).map((x) => x - 0.25),
  ];
  const [{ weights }] = await descend(start, { steps: 400, rate: 0.1, gradient });
  for (const weight of weights) expect(weight).toBeCloseTo(0.25, 2);
});

test("best is fast with a refinement, which no other recipe takes", () => {
  const { refine, ...rest } = resolveRecipe({ name: "best", refine: { lookahead: 7 } }, gridNpc);
  expect(rest).toEqual({ ...resolveRecipe("fast", gridNpc), name: "best" });
  expect(refine).toMatchObject({ lookahead: 7, evolution: 0 });
  expect(() => resolveRecipe({ refine: { evolution: 1 } })).toThrow(/only the recipe best refines/);
});

test("a stored policy of the recipe best opens whole", () => {
  const text = fixture("policy-v2-best.json");
  expect(JSON.parse(serializePolicy(parsePolicy(text)))).toEqual({ ...JSON.parse(text), version: 2 });
});
