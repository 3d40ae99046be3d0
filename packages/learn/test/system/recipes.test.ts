import { readFileSync } from "node:fs";
import { fcTlbc } from "@fcsmpc/expert";
import { expect, test } from "vitest";
import { distill, parsePolicy, serializePolicy } from "../../src/index.js";

const read = (path) => readFileSync(new URL(path, import.meta.url), "utf8");

test("the paper's recipe reaches the paper's test accuracy of about 0.92", async () => {
  const { policy, accuracy, samples, history } = await distill({ converter: fcTlbc, recipe: "paper" });
  expect([samples.train, history.length]).toEqual([254_000, 540]);
  expect(Math.abs(accuracy.test - 0.92)).toBeLessThan(0.015);
  expect(serializePolicy(policy)).toBe(read("../../../bench/policies/paper.json"));
});

test("the benchmark's policy of the recipe fast regenerates to the byte", async () => {
  const path = "../../../bench/policies/fast.json";
  const { converter, origin } = parsePolicy(read(path));
  const { policy } = await distill({
    converter,
    expert: origin.expert,
    recipe: origin.recipe,
    seed: origin.seed,
  });
  expect(serializePolicy(policy)).toBe(read(path));
});
