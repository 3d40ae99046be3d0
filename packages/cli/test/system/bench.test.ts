import { readdirSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { expect, test } from "vitest";
import { expectFormat, fixture, workspace } from "../support.js";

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
  const chained = (name) =>
    results.decisions.times.find(({ stack, controller }) => stack === "chained" && controller === name);
  expect(results.headline.latency).toMatchObject({
    expertNs: chained("beam").ns.median,
    policyNs: chained("policy").ns.median,
    ratio: chained("policy").againstBeam.median,
  });
  expect(results.headline).toMatchObject(results.headline.throughput);
  expect(results.problems.decisions[0]).toMatchObject({ name: "paper", inT: { median: 1 } });
  expect(new Set(results.problems.decisions.map(({ converter }) => converter))).toEqual(
    new Set(["fc-tlbc", "four-level-boost", "five-level-buck", "grid-lcl", "grid-npc", "npc-drive", "ipmsm"]),
  );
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

const timedIn = ({ tail }) => tail.controllers.map(({ description }) => description);

test("a netlist with no policy has its searches timed beside its period", async () => {
  const config = [
    "--config",
    fileURLToPath(new URL("../../../../examples/configs/sepic.yaml", import.meta.url)),
  ];
  const results = await json("bench --quick --set expert.horizon=3", config);
  expect(timedIn(results)).toEqual(["beam N=3 K=15", "exact N=3"]);
  expect(results.tail.deadlineNs).toBeCloseTo(2500);
  expect([results.headline, results.closedLoop]).toEqual([undefined, undefined]);
  const refused = await fcsmpc("bench closedLoop", config);
  expect([refused.code, refused.stderr]).toEqual([2, expect.stringMatching(/closedLoop needs a policy/)]);
});

test("--policy takes none, or a file with a converter of its own", async () => {
  const alone = await json("bench tail --quick --policy none --set expert.beamWidth=4");
  expect(timedIn(alone)).toEqual(["beam N=5 K=4", "exact N=5"]);
  const own = await json("bench tail --quick --policy", [fixture("release/policies/buck-hardware.json")]);
  expect(own.converter).toBe("npc-buck");
  expect(own.tail.controllers.map(({ name }) => name)).toContain("policy");
});
