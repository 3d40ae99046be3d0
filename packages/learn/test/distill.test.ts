import { createExpert, defineConverter, fcTlbc, npcBuck, scenarios, simulate } from "@fcsmpc/expert";
import { Random } from "@fcsmpc/expert/internal";
import { beforeAll, describe, expect, test } from "vitest";
import { logitsOf } from "../../core-as/test/support.js";
import { distill, evaluate, resolveRecipe, serializePolicy } from "../src/index.js";
import { randomLayers } from "../src/internal.js";
import { demonstrate } from "../src/train/data/demonstrations.js";
import { randomEpisodes } from "../src/train/data/episodes.js";
import { collectDisagreements } from "../src/train/imitation/disagreements.js";
import { prune } from "../src/train/network/prune.js";
import { fitScaling, fold, scaleRows } from "../src/train/network/scaling.js";
import { classWeights, cosineDecay } from "../src/train/network/student.js";
import { small } from "./support.js";

const quiet = async () => {};
const { data } = resolveRecipe(small);
const take = (iterator, length) => Array.from({ length }, () => iterator.next().value);

describe("the default recipe", () => {
  let policy;
  beforeAll(async () => {
    ({ policy } = await distill({ converter: fcTlbc }));
  });

  test("controls as well as the expert on 20 unseen episodes", async () => {
    const { summary } = await evaluate(policy);
    expect(summary).toMatchObject({ episodes: 20, diverged: 0, currentViolations: { policy: 0 } });
    expect(summary.agreement).toBeGreaterThanOrEqual(0.95);
    expect(summary.costRatio).toBeLessThanOrEqual(1.02);
    expect(summary.extraOvershoot).toBeLessThanOrEqual(1);
  });

  test("brings the converter up from a cold start", () => {
    for (let seed = 0; seed < 20; seed++) {
      const { metrics } = simulate(fcTlbc, policy, scenarios.s3({ seed, start: "cold", duration: 0.1 }));
      expect(Math.abs(metrics.sseVo)).toBeLessThan(0.02 * 180);
      expect(metrics.rippleVcf + Math.abs(metrics.sseVcf)).toBeLessThan(25);
      expect(metrics.currentViolations).toBe(0);
    }
  });
});

test("the same seed gives the same bytes, and another seed does not", async () => {
  const text = async (seed) =>
    serializePolicy((await distill({ converter: npcBuck, recipe: { ...small, widening: 2 }, seed })).policy);
  expect(await text(7)).toBe(await text(7));
  expect(JSON.parse(await text(8)).layers).not.toEqual(JSON.parse(await text(7)).layers);
});

test("DAgger keeps to its budget, counts each round, and adds only disagreements unless asked", async () => {
  const { policy, rounds, samples, history } = await distill({ converter: fcTlbc, recipe: small });
  expect(rounds.map(({ added, addedAgreeing }) => [added, addedAgreeing])).toEqual([
    [400, 800],
    [401, 802],
  ]);
  expect(samples.train).toBe(12_000 + 3 * 801);
  expect(history.map(({ round }) => round).join("")).toBe("0".repeat(12) + "1".repeat(5) + "2".repeat(5));

  const expert = createExpert(fcTlbc);
  const episodes = randomEpisodes(fcTlbc, data, "check", 1);
  const { dataset } = await collectDisagreements(
    policy,
    expert,
    episodes,
    { disagreements: 300, agreeing: 0 },
    new Random(),
    quiet,
  );
  expect(dataset.labels).toHaveLength(300);
  expect(expert.decideRows(dataset.features)).toEqual(dataset.labels);
  expect(policy.decideRows(dataset.features).filter((mode, i) => mode === dataset.labels[i])).toHaveLength(0);
});

test("the episodes keep the shares of the three subsets, and no two streams share one", () => {
  const shares = { ...data, nominal: 0.2, operatingPoint: 0.3, coldStarts: 0.1, harsh: 0 };
  const [train, held] = ["train", "test"].map((stream) =>
    take(randomEpisodes(fcTlbc, shares, stream, 1), 200),
  );
  const tenths = (is) => Math.round(train.filter(is).length / 20);
  expect(
    ["nominal", "operating-point", "parameter"].map((name) => tenths((episode) => episode.name === name)),
  ).toEqual([2, 3, 5]);
  expect([tenths(({ start }) => start === "cold"), tenths(({ scale }) => scale)]).toEqual([1, 5]);
  expect(new Set([...train, ...held].map(({ profile }) => JSON.stringify(profile))).size).toBe(400);
});

test.each([true, false])(
  "folded layers give on raw features what the trained ones give on scaled (%s)",
  async (errorInputs) => {
    const dataset = await demonstrate(createExpert(npcBuck), { ...data, samples: 2000 }, "train", 1, quiet);
    const scaling = fitScaling(npcBuck, dataset, errorInputs);
    const layers = randomLayers([6, 9, 4], new Random());
    const [inputs, folded] = [scaleRows(npcBuck, scaling, dataset), fold(npcBuck, scaling, layers)];
    for (let at = 0; at < 12_000; at += 606) {
      const expected = logitsOf(layers, inputs.subarray(at, at + 6));
      expect(logitsOf(folded, dataset.features.subarray(at, at + 6))).toEqual(
        expected.map((logit) => expect.closeTo(logit, 3)),
      );
    }
  },
);

test("pruning drops a unit that another can stand in for, and changes no decision", () => {
  const random = new Random("prune");
  const layers = randomLayers([3, 5, 4], random);
  for (let i = 0; i < 3; i++) layers[0].weights[5 * i + 4] = 2 * layers[0].weights[5 * i + 1];
  layers[0].biases[4] = 2 * layers[0].biases[1];
  const inputs = new Float32Array(3000).map(() => random.uniform(-3, 3));
  const pruned = prune(layers, inputs, 4);
  const margins = (network, at) =>
    logitsOf(network, inputs.subarray(at, at + 3)).map((logit, _, all) => logit - all[0]);
  expect(pruned[0].biases).toHaveLength(4);
  for (let at = 0; at < 300; at += 3)
    expect(margins(pruned, at)).toEqual(margins(layers, at).map((m) => expect.closeTo(m, 4)));
});

test("class weights are inverse to the frequency, and the decay is a cosine", () => {
  const dataset = { labels: Uint8Array.of(0, 0, 0, 0, 2), modeNames: ["a", "b", "c"] };
  expect([...classWeights(dataset, 1)]).toEqual([0.625, 0.625, 0.625, 0.625, 2.5]);
  expect([...classWeights(dataset, 0)]).toEqual([1, 1, 1, 1, 1]);
  for (const x of [0, 0.3, 0.5, 0.9, 1])
    expect(cosineDecay(x)).toBeCloseTo((1 + Math.cos(Math.PI * x)) / 2, 10);
});

test("progress only rises, and a signal stops the run", async () => {
  const fractions = [];
  await distill({ converter: fcTlbc, recipe: small, onProgress: ({ fraction }) => fractions.push(fraction) });
  expect(fractions).toEqual(fractions.toSorted((a, b) => a - b));
  expect([fractions[0], fractions.at(-1)]).toEqual([0, 1]);
  const abort = new AbortController();
  const onProgress = ({ stage }) => stage === "training" && abort.abort();
  await expect(
    distill({ converter: fcTlbc, recipe: small, onProgress, signal: abort.signal }),
  ).rejects.toMatchObject({ name: "AbortError" });
});

test.each([
  [{ recipe: { epoch: 3 } }, /unknown key "epoch": did you mean "epochs"/],
  [{ recipe: "slow" }, /must be "fast" or "best" or "paper"/],
  [{ recipe: { hidden: [8, 8], engine: "simd" } }, /simd engine trains one hidden layer/],
  [{ recipe: { data: { samples: 1e9 } } }, /data.samples must be at most/],
  [{ seed: 1.5 }, /seed must be a whole number/],
  [{ hidden: 8 }, /unknown key "hidden"/],
])("%j is refused", async (options, message) => {
  await expect(distill({ converter: fcTlbc, ...options })).rejects.toThrow(message);
});

test("a converter whose expert loses the output is refused before training", async () => {
  const mode = (name, fromInput, toOutput) => ({
    name,
    equations: { iL: { vin: fromInput, vo: -toOutput }, vo: { iL: toOutput, io: -1 } },
  });
  const converter = defineConverter({
    period: "4us",
    components: { L: "47uH", C: "330uF" },
    vref: 24,
    nominal: { vin: 24, R: 6 },
    ranges: { vin: [18, 36], R: [5, 50] },
    states: [
      { name: "iL", unit: "A", storage: "L" },
      { name: "vo", unit: "V", storage: "C" },
    ],
    modes: [mode("charge", 1, 0), mode("pass", 1, 1), mode("discharge", 0, 1), mode("freewheel", 0, 0)],
    unusedModes: [],
  });
  await expect(distill({ converter, recipe: small })).rejects.toThrow(
    /under the expert, .* the output ends at/,
  );
});
