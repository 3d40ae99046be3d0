import { readdirSync } from "node:fs";
import { expect, test } from "vitest";
import { expectFormat, workspace } from "../support.js";

const { json, path } = workspace();

test("on the drive, the trade-off says that neither the horizon nor the expert gains much", async () => {
  const results = await json("tradeoff --converter npc-drive");
  expectFormat(results);
  expect([...new Set(results.points.map(({ horizon }) => horizon ?? "pwm"))]).toEqual([1, 3, 10, "pwm"]);
  expect(results.summary).toEqual([
    expect.stringMatching(/ideal PWM is about as good or better from/),
    expect.stringMatching(/N = 1 is about as good or better from/),
  ]);
  expect(readdirSync(path(results.out))).toEqual(["report.html", "tradeoff-thd.svg", "tradeoff.json"]);
});
