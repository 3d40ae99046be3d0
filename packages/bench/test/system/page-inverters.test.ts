import { createExpert, gridLcl, gridNpc, modeNames, simulate } from "@fcsmpc/expert";
import { distill, resolveRecipe, serializePolicy } from "@fcsmpc/learn";
import { expect, test } from "vitest";
import { episodeOf } from "../../page/model/episode.js";
import { figure } from "../../src/view/index.js";
import { downloaded, drawn, drop, judged, site, textOf } from "./site.js";

const open = site();

test("an inverter shows its phases, its spectrum, and the THD and the run that Node gives", async () => {
  const page = await open();
  await page
    .getByLabel("Converter")
    .selectOption(await textOf(page, "#subject option:has-text('grid-lcl (pretrained)')"));
  await page.getByLabel("Event").selectOption("grid sag");
  await page.getByLabel("Quadrature irefQ").press("End");
  const [head, ...rows] = (await downloaded(page, "Download waveforms")).trim().split("\n");

  const expert = createExpert(gridLcl);
  const settings = { ...gridLcl.nominal, ...expert.settings, irefQ: 7.64, error: 0, seed: 1, cold: false };
  const { trace, metrics } = simulate(
    gridLcl,
    expert,
    episodeOf(gridLcl, { ...settings, event: "grid sag" }),
  );
  const column = head.split(",").indexOf("expert_igBeta");
  expect(rows.map((row) => Number(row.split(",")[column]))).toEqual([...trace.signals.igBeta]);
  expect(Math.hypot(trace.signals.vgAlpha[2500], trace.signals.vgBeta[2500])).toBeCloseTo(0.7 * 326.6, 1);
  expect(await textOf(page, "#tiles")).toContain(
    `THD of ig (% of fundamental)\nexpert\n${figure(metrics.thdPercent)}`,
  );
  expect(await page.locator(".waveforms-head b").allInnerTexts()).toEqual([
    "ic a, b, c (A)",
    "vc a, b, c (V)",
    "ig a, b, c (A)",
    "mode",
  ]);
  expect(await textOf(page, ".waveforms-spectrum")).toMatch(
    /expert: largest [\d.]+% at \d+ Hz.*2 steady cycles/s,
  );

  await page.mouse.move(0, 0);
  await page.getByRole("group", { name: "Waveforms" }).press(".");
  expect(await page.locator("figcaption").first().innerText()).toBe(
    `expert: ${modeNames(gridLcl)[trace.modes[2500]]}`,
  );
  await page.getByLabel("Vector").selectOption("ic");
  await drawn(page);
  expect(await page.getByRole("application").textContent()).toContain("icBeta error (A)");
});

test("an inverter's policy file opens on a narrow screen, with its verdict and its recipe", async () => {
  const converter = { ...gridNpc, name: "mine" };
  const recipe = { hidden: [8], epochs: 4, data: { samples: 4000, heldOut: 200 }, dagger: { rounds: 0 } };
  const file = serializePolicy((await distill({ converter, recipe })).policy);
  const page = await open({ viewport: { width: 360, height: 740 } });
  await drop(page, "mine.json", file);
  await judged(page);
  expect(await textOf(page, "#verdict-line")).not.toContain("cannot be checked");
  expect(await textOf(page, "#schematics")).toMatch(/expert: [NOP]{3}.*policy: [NOP]{3}/s);
  expect(await page.getByLabel("Hidden units").inputValue()).toBe(
    String(resolveRecipe("fast", converter).hidden),
  );
  expect(await page.locator("main").innerHTML()).not.toMatch(/NaN|undefined|Infinity/);
  await page.locator("#verdict-line").click();
  await page.getByText("All metrics").click();
  expect(await textOf(page, "#verdict-table")).toMatch(/pass|FAIL/);
  const hiddenWidths = await page
    .locator("#verdict-table .scroll, #all-metrics .scroll")
    .evaluateAll((tables) => tables.map((table) => table.scrollWidth - table.clientWidth));
  expect(hiddenWidths).toEqual([0, 0]);
  expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBe(360);
});

test("the verdict is of the expert as it is set", async () => {
  const page = await open();
  await page.getByLabel("Converter").selectOption("grid-lcl (pretrained)");
  await judged(page);
  expect(await textOf(page, "#verdict-line")).toMatch(/^PASS/);
  await page.getByLabel("Horizon N").press("Home");
  expect(await textOf(page, "#verdict-line")).not.toMatch(/^PASS/);
  await judged(page);
  expect(await textOf(page, "#verdict-line")).toMatch(/^FAIL.* under the expert\./);
  expect(await textOf(page, "#verdict-expert")).toMatch(/exact search with N = 1\.$/);
});

test("a cursor past the end of a shorter run moves to that end", async () => {
  const page = await open();
  await page.getByLabel("Converter").selectOption("grid-lcl (pretrained)");
  await drawn(page);
  const plot = page.locator(".u-over").first();
  const width = await plot.evaluate((node) => node.clientWidth);
  await plot.hover({ position: { x: width - 2, y: 20 } });
  await page.mouse.move(0, 0);
  await page.getByLabel("Frequency").press("End");
  await drawn(page);
  expect(await textOf(page, "#schematics")).toMatch(/expert: [NP]{3}.*policy: [NP]{3}/s);
  // Ten cycles at 55 Hz.
  expect(await textOf(page, "#cursor-time")).toBe("t = 181.76 ms");
});
