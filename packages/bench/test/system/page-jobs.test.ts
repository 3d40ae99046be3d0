import { fcTlbc } from "@fcsmpc/expert";
import { distill, serializePolicy } from "@fcsmpc/learn";
import { expect, test } from "vitest";
import { recipesFor } from "../../page/model/recipes.js";
import { downloaded, drawn, judged, site, textOf } from "./site.js";

const open = site();
const PATIENCE = { timeout: 300_000 };

test.each(["simd", "tfjs"] as const)(
  "a seeded training on %s gives the same bytes as in Node",
  async (engine) => {
    const page = await open();
    const requested: string[] = [];
    page.context().on("request", (request) => requested.push(request.url()));
    const form = page.locator("#train");
    await form.getByLabel("Engine").selectOption(engine);
    await form.getByLabel("Hidden units").fill("12");
    await form.getByLabel("Recipe").selectOption("short");
    await form.getByLabel("Seed").fill("3");
    await form.getByRole("button", { name: "Train" }).click();
    const { policy } = await distill({
      converter: fcTlbc,
      recipe: { ...recipesFor(fcTlbc).short, engine, hidden: [12] },
      seed: 3,
    });
    await form.getByText(/^(Trained|Cannot)/).waitFor(PATIENCE);
    expect(await downloaded(page, "Download policy")).toBe(serializePolicy(policy));
    expect(requested.some((url) => url.endsWith(".wasm"))).toBe(engine === "tfjs");
  },
);

test.each(["Train", "Benchmark"])(
  "%s shows progress, leaves the page live, and can be cancelled",
  async (verb) => {
    const page = await open();
    const form = page.locator(`#${verb.toLowerCase()}`);
    await page.getByLabel("Recipe").selectOption("paper");
    await form.getByRole("button", { name: verb }).click();
    await expect
      .poll(async () => Number(await form.locator("progress").getAttribute("value")), PATIENCE)
      .toBeGreaterThan(0);
    const before = await textOf(page, "#tiles");
    await page.getByLabel("Load R").press("End");
    await drawn(page);
    expect(await textOf(page, "#tiles")).not.toBe(before);
    await judged(page);
    // One for the waveforms, one for the decision map, and the job's.
    expect(page.workers()).toHaveLength(3);
    await form.getByRole("button", { name: "Cancel" }).click();
    expect(await form.getByRole("status").innerText()).toBe("Cancelled.");
    await expect.poll(() => page.workers().length, PATIENCE).toBe(2);
    expect(await form.getByRole("button", { name: verb }).isEnabled()).toBe(true);
  },
);

test("a training that ends after a change of converter only joins the list", async () => {
  const page = await open();
  await page.getByLabel("Recipe").selectOption("short");
  // In one task, so that the training cannot end in between.
  await page.getByLabel("Converter").evaluate((list: HTMLSelectElement) => {
    document.forms.namedItem("train")?.requestSubmit();
    list.value = "npc-buck (pretrained)";
    list.dispatchEvent(new Event("change"));
  });
  const status = page.locator("#train").getByText(/^(Trained|Cannot)/);
  expect(await status.innerText(PATIENCE)).toContain("added to the list as fc-tlbc (trained");
  expect(await page.getByLabel("Converter").inputValue()).toBe("npc-buck (pretrained)");
  await page.getByLabel("Converter").selectOption("fc-tlbc (trained, 6-32-4, seed 1)");
  expect(await status.count()).toBe(0);
});

test("Benchmark runs every suite, names the machine, and shows only beside its own policy", async () => {
  const page = await open();
  await page.getByLabel("Quick").check();
  await page.getByRole("button", { name: "Benchmark" }).click();
  const status = page.locator("#benchmark").getByText(/^(The policy|Cannot)/);
  expect(await status.innerText(PATIENCE)).toMatch(/^The policy decides [\d.]+× as fast as the beam expert/);
  expect(await page.locator("#benchmark-results table").count()).toBe(6);
  const results = await textOf(page, "#benchmark-results");
  expect(results).toMatch(/Machine: \d+ logical cores, .*Chrome/);
  expect(results).toContain("TF.js predict");
  expect(results).not.toMatch(/NaN|Infinity/);
  await page.getByLabel("Converter").selectOption("npc-buck (pretrained)");
  expect([await status.count(), await page.locator("#benchmark-results").isVisible()]).toEqual([0, false]);
  await page.getByLabel("Converter").selectOption("fc-tlbc (pretrained)");
  expect([await status.count(), await textOf(page, "#benchmark-results")]).toEqual([1, results]);
});
