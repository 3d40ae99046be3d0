import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { createExpert, gridNpc, scenarios } from "@fcsmpc/expert";
import type { Page } from "playwright-core";
import { afterAll, expect, it, onTestFinished } from "vitest";
import { launchChromium } from "../../../bench/test/system/chromium.js";
import { type DistillReport, renderDistillReport } from "../../src/report/distill-report.js";
import { traceAll } from "../../src/report/traces.js";
import { HOSTILE, hostileReport, sampleReport } from "../report-sample.js";

const browser = await launchChromium();
const folder = mkdtempSync(join(tmpdir(), "fcsmpc-report-"));
afterAll(async () => {
  await browser.close();
  rmSync(folder, { recursive: true });
});

/** Opens a report offline. The test fails on any console message, error, dialog or other request. */
async function open(report: DistillReport, width = 1200): Promise<Page> {
  const url = pathToFileURL(join(folder, "report.html"));
  writeFileSync(url, await renderDistillReport(report));
  const page = await browser.newPage({ offline: true, viewport: { width, height: 1100 } });
  const problems: string[] = [];
  page.on("console", (message) => problems.push(message.text()));
  page.on("pageerror", (error) => problems.push(error.message));
  page.on("dialog", (dialog) => problems.push(dialog.message()));
  page.on("request", (request) => request.url() === url.href || problems.push(request.url()));
  onTestFinished(async () => {
    await page.close();
    expect(problems).toEqual([]);
  });
  await page.goto(url.href);
  return page;
}

async function status(page: Page): Promise<string | null> {
  await page.mouse.move(0, 0);
  return page.locator(".waveforms-status").textContent();
}

const pictures = (page: Page): Promise<string[]> =>
  page.locator("canvas").evaluateAll((all: HTMLCanvasElement[]) => all.map((canvas) => canvas.toDataURL()));

async function moveTo(page: Page, panel: number, fraction: number): Promise<void> {
  const box = await page.locator(".u-over").nth(panel).boundingBox();
  if (!box) throw new Error("the panel is not visible");
  await page.mouse.move(box.x + fraction * box.width, box.y + box.height / 2);
}

it("zooms every panel when one is dragged, and resets on a double click", async () => {
  const page = await open(sampleReport());
  const before = await pictures(page);
  expect(before).toHaveLength(4);
  await moveTo(page, 1, 0.2);
  await page.mouse.down();
  await moveTo(page, 1, 0.4);
  await page.mouse.up();
  const [from, to] = (await status(page))?.match(/[\d.]+/g)?.map(Number) ?? [];
  expect([Math.round(from / 10), Math.round(to / 10)]).toEqual([20, 40]);
  expect((await pictures(page)).filter((picture) => before.includes(picture))).toHaveLength(0);
  await page.locator(".u-over").last().dblclick();
  expect((await pictures(page)).filter((picture) => before.includes(picture))).toHaveLength(4);
});

it("zooms and pans by keyboard, and keeps the zoom in another scenario", async () => {
  const page = await open(sampleReport());
  for (const key of ["+", "ArrowRight"]) await page.locator(".waveforms-panels").press(key);
  expect(await status(page)).toBe("375.00 to 875.00 ms");
  const [before] = await pictures(page);
  await page.getByRole("button", { name: "s2" }).click();
  expect((await pictures(page))[0] === before).toBe(false);
  expect(await status(page)).toBe("375.00 to 875.00 ms");
  await page.getByRole("button", { name: "Reset zoom" }).click();
  expect(await status(page)).toBe("0.00 to 1000.00 ms");
});

it("reads a single period in every panel, for the runs that are shown", async () => {
  const report = sampleReport();
  const page = await open(report);
  for (let i = 0; i < 15; i++) await page.locator(".waveforms-panels").press("+");
  expect(await status(page)).toBe("499.96 to 500.04 ms");
  await page.getByLabel("expert", { exact: true }).uncheck();
  await moveTo(page, 0, 0.5);
  const { signals, modes } = report.scenarios[0].runs[1].waveforms;
  expect(await page.locator(".waveforms-head span:visible").allTextContents()).toEqual([
    ...report.states.map(({ name, unit }) => `${signals[name][25_000].toPrecision(5)} ${unit}`),
    report.modeNames[modes[25_000]],
  ]);
});

it("keeps hostile names as text, within a phone's width", async () => {
  const page = await open(hostileReport(), 360);
  expect(await page.title()).toBe(HOSTILE);
  expect(await page.locator("img").count()).toBe(0);
  expect(await page.locator(".waveforms-head b").first().textContent()).toBe(`${HOSTILE} (${HOSTILE})`);
  expect(await page.locator(".waveforms-bar label").textContent()).toBe(HOSTILE);
  expect(await page.locator("svg text").allTextContents()).toEqual(
    expect.arrayContaining(["<b>&", "__proto__"]),
  );
  expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBe(360);
});

it("draws an inverter's phases, and the spectra of each scenario that has a steady cycle", async () => {
  const controllers = { expert: createExpert(gridNpc), policy: createExpert(gridNpc, { horizon: 1 }) };
  const shown = { long: scenarios.steady({ duration: 0.1 }), short: scenarios.steady({ duration: 0.03 }) };
  const confusion = Array.from({ length: 27 }, (_, i) => Array(27).fill(0).with(i, 5));
  const page = await open({ ...sampleReport(1), ...traceAll(gridNpc, controllers, shown), confusion });
  await moveTo(page, 0, 0);
  // The run starts on its reference, 25.456 A at the peak of phase a.
  expect(await page.locator(".waveforms-head span").first().innerText()).toBe("25.5, -12.7, -12.7 A");
  const spectrum = page.locator(".waveforms-spectrum");
  expect(await spectrum.innerText()).toMatch(/expert: largest.*policy: largest.*Over 3 steady cycles/s);
  await page.getByRole("checkbox", { name: "policy" }).uncheck();
  expect(await spectrum.innerText()).not.toContain("policy");
  await page.getByRole("button", { name: "short" }).click();
  expect(await spectrum.innerText()).toMatch(/fundamental\)\s+The run is never steady for a whole cycle/);
});
