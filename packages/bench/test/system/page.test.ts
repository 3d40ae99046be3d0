import { createExpert, fcTlbc, npcBuck, simulate } from "@fcsmpc/expert";
import { distill, pretrainedPolicy, serializePolicy } from "@fcsmpc/learn";
import { expect, test } from "vitest";
import { episodeOf } from "../../page/model/episode.js";
import { downloaded, drawn, drop, site, textOf } from "./site.js";
import { multilevelBuck } from "./topologies.js";

const open = site();

test("a seeded rollout gives the same bytes as in Node", async () => {
  const page = await open();
  await page.getByLabel("Event").selectOption("random steps");
  await page.locator("#seed").fill("7");
  await page.getByLabel("Cold start").check();
  await page.getByLabel("Component error").press("ArrowLeft");
  await page.getByLabel("Input vin").press("Home");
  await page.getByLabel("Horizon N").press("ArrowRight");
  const [, ...lines] = (await downloaded(page, "Download waveforms")).trim().split("\n");
  const rows = lines.map((line) => line.split(",").map(Number).slice(1));

  const search = { horizon: 6, beamWidth: 15 };
  const episode = episodeOf(fcTlbc, {
    vin: 80,
    R: 36,
    error: -1,
    event: "random steps",
    seed: 7,
    cold: true,
    ...search,
  });
  const columns = [createExpert(fcTlbc, search), pretrainedPolicy(fcTlbc)].flatMap((controller) => {
    const { signals, modes } = simulate(fcTlbc, controller, episode).trace;
    return [signals.iL, signals.vCf, signals.vo, modes];
  });
  expect(rows).toEqual(Array.from(columns[0], (_, k) => columns.map((column) => column[k])));
});

test("each control redraws the waveforms and the metrics, from the keyboard", async () => {
  const page = await open();
  const picture = () =>
    page
      .locator("canvas")
      .first()
      .evaluate((canvas: HTMLCanvasElement) => canvas.toDataURL());
  for (const [label, key] of [
    ["Beam width K", "Home"],
    ["Horizon N", "Home"],
    ["Input vin", "End"],
    ["Load R", "End"],
    ["Component error", "End"],
    ["Event", "ArrowDown"],
    ["Cold start", "Space"],
  ]) {
    // At K = 1 the horizon changes nothing.
    if (label === "Horizon N") await page.getByLabel("Beam width K").press("End");
    await drawn(page);
    const [metrics, waveform] = [await textOf(page, "#tiles"), await picture()];
    await page.getByLabel(label).press(key);
    await drawn(page);
    expect(await textOf(page, "#tiles"), label).not.toBe(metrics);
    expect((await picture()) === waveform, label).toBe(false);
  }
});

test.each([fcTlbc, npcBuck])(
  "the schematic of $name follows the cursor through a zoom",
  async (converter) => {
    const page = await open();
    await page.getByLabel("Converter").selectOption(`${converter.name} (pretrained)`);
    const rows = (await downloaded(page, "Download waveforms")).split("\n").slice(1);
    const panels = page.getByRole("group", { name: "Waveforms" });
    await page.mouse.move(0, 0);
    await panels.press("+");
    expect(await textOf(page, ".waveforms-status")).toBe("25.00 to 75.00 ms");
    const paths = new Map<string, string>();
    for (let sample = 2500; sample < 2512; sample++) {
      await panels.press(".");
      const { name } = converter.modes[Number(rows[sample].split(",")[4])];
      expect(await page.locator("figcaption").first().innerText()).toBe(`expert: ${name}`);
      paths.set(name, await page.locator("#schematics svg").first().innerHTML());
    }
    expect(paths.size).toBeGreaterThan(1);
    expect(new Set(paths.values()).size).toBe(paths.size);
    await page
      .locator(".u-over")
      .first()
      .hover({ position: { x: 2, y: 20 } });
    expect(await textOf(page, "#cursor-time")).toMatch(/^t = 25\.\d+ ms$/);
  },
);

test("the map shows each controller's decision, and where they differ", async () => {
  const page = await open();
  const map = page.getByRole("application");
  await map.press("ArrowUp");
  await map.press("ArrowDown");
  const [byExpert, byPolicy] = [createExpert(fcTlbc), pretrainedPolicy(fcTlbc)].map(
    (controller) => controller.modeNames[controller.decide([7.5, 90, 180, 7.5, 120, 5])],
  );
  expect(await textOf(page, "#map-readout")).toBe(`At 0 A and 0 V: expert ${byExpert}, policy ${byPolicy}`);

  const share = async () => Number((await textOf(page, "#map-share")).match(/[\d.]+/));
  const taught = await share();
  await page.getByLabel("Horizon N").press("Home");
  await drawn(page);
  expect(await share()).toBeGreaterThan(taught);
  const regions = await map.innerHTML();
  await page.getByLabel("Modes of").selectOption("policy");
  expect(await map.innerHTML()).not.toBe(regions);
  await page.getByLabel("Capacitor").selectOption("vo");
  await drawn(page);
  expect(await map.textContent()).toContain("vo error (V)");
});

test("the printed converter warns, and runs without a policy", async () => {
  const page = await open();
  await page.getByLabel("Converter").selectOption("fc-tlbc-as-printed (no policy)");
  await drawn(page);
  expect(await textOf(page, "#warnings")).toContain("does not conserve energy: in mode OP");
  expect(await textOf(page, "#tiles")).not.toContain("policy");
  expect(await page.getByRole("button", { name: "Download policy" }).isDisabled()).toBe(true);
  await page.getByRole("button", { name: "Benchmark" }).click();
  await page.getByText("has no policy yet: train or open one").waitFor();
});

test.each([
  [2, multilevelBuck("<img src=x>", 1)],
  [8, multilevelBuck("<img src=x>", 4, 3)],
])(
  "a dropped policy brings its own converter of %i states, whose names stay text",
  async (states, converter) => {
    const recipe = {
      hidden: [5],
      epochs: 4,
      data: { samples: 2000, heldOut: 100, stride: 1 },
      dagger: { rounds: 0 },
    };
    const file = serializePolicy((await distill({ converter, recipe, expert: { horizon: 2 } })).policy);
    const page = await open({ viewport: { width: 360, height: 740 }, colorScheme: "dark" });
    await drop(page, "mine.json", file);
    expect(await page.locator("canvas").count()).toBe(states + 1);
    expect(await page.getByLabel("Load R").getAttribute("aria-valuetext")).toBe("2.5 Ω");
    expect(await textOf(page, "#schematics")).toMatch(/expert: <i>\d+\na = [01]/);
    expect(await page.locator("img, i").count()).toBe(0);
    expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBe(360);
    expect(await downloaded(page, "Download policy")).toBe(file);
  },
);

test("a run that diverges says when, and shows no NaN", async () => {
  const file = JSON.parse(serializePolicy(pretrainedPolicy(fcTlbc)));
  // Always mode NO, which shorts the inductor: 120 A/ms up to the bound of 5500 A.
  file.layers.at(-1).biases = [0, 0, 1e9, 0];
  const page = await open();
  await drop(page, "short.json", JSON.stringify(file));
  expect(await textOf(page, "#run-faults")).toMatch(/^Under the policy, the run diverged at t = 0\.045\d+ s/);
  await page.getByRole("group", { name: "Waveforms" }).press(".");
  expect(await textOf(page, "#schematics")).toContain("policy: diverged");
  expect(await page.locator("main").innerHTML()).not.toMatch(/NaN|undefined|Infinity/);
});

test("a policy that loses its output between two steps is named, and its expert is not", async () => {
  const file = JSON.parse(serializePolicy(pretrainedPolicy(npcBuck)));
  // Always the first mode, which cuts off the source.
  file.layers.at(-1).biases[0] = 1e9;
  const page = await open();
  expect(await textOf(page, "#run-faults")).toBe("");
  await drop(page, "off.json", JSON.stringify(file));
  const faults = await textOf(page, "#run-faults");
  expect(faults).toMatch(/^Under the policy, vo does not settle within 2\.40* V of 80 V: .* it is 0 V\.$/m);
  expect(faults).not.toContain("expert");
  expect(await page.locator("#run-unjudged").isVisible()).toBe(true);
  await page.getByLabel("Event").selectOption("none");
  await drawn(page);
  expect(await page.locator("#run-unjudged").isVisible()).toBe(false);
});

test("a bad file gets a plain message, and a good one clears it", async () => {
  const page = await open();
  const good = serializePolicy(pretrainedPolicy(npcBuck));
  await drop(page, "cut.json", good.slice(0, 500));
  expect(await textOf(page, "#file-fault")).toContain("Cannot open cut.json: the policy file is truncated");
  const [chooser] = await Promise.all([
    page.waitForEvent("filechooser"),
    page.getByRole("button", { name: "Open policy" }).press("Enter"),
  ]);
  await chooser.setFiles({ name: "buck.json", mimeType: "application/json", buffer: Buffer.from(good) });
  await expect
    .poll(() => page.getByLabel("Converter").inputValue(), { timeout: 10_000 })
    .toBe("npc-buck (buck.json)");
  expect(await textOf(page, "#file-fault")).toBe("");
});

test("a browser without SIMD gets a plain message", async () => {
  const page = await open({}, () => {
    WebAssembly.Module = new Proxy(WebAssembly.Module, {
      construct() {
        throw new WebAssembly.CompileError("invalid value type 's128'");
      },
    });
  });
  expect(await textOf(page, "#startup")).toContain("needs WebAssembly with SIMD");
  expect(await page.locator("main").isVisible()).toBe(false);
});
