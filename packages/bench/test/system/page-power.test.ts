import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { downloaded, drop, site } from "./site.js";

const open = site();

test("a load of constant power has a slider in watts, and its step turns the current round", async () => {
  const page = await open();
  const file = new URL("../../../cli/test/fixtures/policy-v2-power.json", import.meta.url);
  await drop(page, "bus.json", readFileSync(file, "utf8"));
  expect(await page.getByLabel("Load R").count()).toBe(0);
  await page.getByLabel("Load P").press("Home");
  expect(await page.getByLabel("Load P").getAttribute("aria-valuetext")).toBe("−150 W");
  const [head, ...rows] = (await downloaded(page, "Download waveforms")).trim().split("\n");
  const column = head.split(",").indexOf("policy_i2");
  const meanFrom = (first) =>
    rows.slice(first, first + 500).reduce((sum, row) => sum + Number(row.split(",")[column]), 0) / 500;
  // Each of two phases carries half of 150 W from 32 V.
  expect(meanFrom(900)).toBeCloseTo(-75 / 32, 1);
  expect(meanFrom(2600)).toBeCloseTo(75 / 32, 1);
  expect(await page.locator("main").innerHTML()).not.toMatch(/NaN|undefined|Infinity/);
});
