import { fcTlbc } from "@fcsmpc/expert";
import { expect, test } from "vitest";
import { distill } from "../../src/index.js";

test("the paper's recipe reaches the paper's test accuracy of about 0.92", async () => {
  const { accuracy, samples, history } = await distill({ converter: fcTlbc, recipe: "paper" });
  expect([samples.train, history.length]).toEqual([254_000, 540]);
  expect(Math.abs(accuracy.test - 0.92)).toBeLessThan(0.015);
});
