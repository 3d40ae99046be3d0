import { readdirSync } from "node:fs";
import { expect, test } from "vitest";
import { expectFormat, workspace } from "../support.js";

const { fcsmpc, json, path } = workspace();

test("bench measures every contender, the Python peer among them", async () => {
  const results = await json("bench all --quick --peers");
  expectFormat(results);
  const timed = results.decisions.times.map(({ stack, controller }) => `${stack} ${controller}`);
  for (const stack of ["loop", "chained", "call", "plain", "python"])
    expect(timed).toEqual(expect.arrayContaining([`${stack} beam`, `${stack} policy`]));
  expect(timed).toEqual(
    expect.arrayContaining(["loop exact", "tfjs policy", "loop fast recipe", "loop paper recipe"]),
  );
  expect(results.headline).toMatchObject({
    expertNs: results.decisions.times[0].ns.median,
    ratio: results.headline.spread.median,
  });
  expect(results.training.engines.map(({ name }) => name)).toEqual([
    "simd",
    "TF.js WASM",
    "PyTorch, one thread",
  ]);
  expect(results.workers.map(({ identical }) => identical)).toEqual([true, true]);
  expect(JSON.stringify(results)).not.toMatch(/"median":null/);
  expect(readdirSync(path(results.out))).toEqual([
    "bench.json",
    "horizon-cost.svg",
    "horizon-time.svg",
    "report.html",
  ]);
});

test("an inverter's policy is timed against the exact search that taught it", async () => {
  const results = await json("bench --converter grid-npc --quick --out inverter");
  const loop = (name) => results.decisions.times.find(({ controller }) => controller === name).ns.median;
  expect(results.headline).toMatchObject({
    teacher: "exact",
    expertNs: loop("exact"),
    policyNs: loop("policy"),
  });
  expect(results.decisions.controllers.find(({ name }) => name === "exact").costRatio).toBe(1);
  expect(Object.keys(results)).toEqual(expect.arrayContaining(["tail", "horizon", "closedLoop", "training"]));
  expect(JSON.stringify(results)).not.toMatch(/"median":null/);
  const refused = await fcsmpc("bench --converter grid-npc --peers");
  expect([refused.code, refused.stderr]).toEqual([2, expect.stringMatching(/has no inverters/)]);
});
