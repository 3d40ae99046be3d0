import { readdirSync, readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { expectFormat, fixture, workspace } from "../support.js";

const { fcsmpc, json, path } = workspace();

test.each(["fc-tlbc", "npc-buck"])("the shipped policy for %s passes", async (converter) => {
  const { passed, failureRate } = await json(`stress pretrained --converter ${converter}`);
  expect([passed, failureRate.failures]).toEqual([true, 0]);
  expect(failureRate.bound).toBeLessThan(3e-3);
});

test("a policy that knows of no delay fails on hardware, and its worst cases replay exactly", async () => {
  const run = (workers) =>
    fcsmpc(
      `stress pretrained --preset hardware --guard --episodes 5 --out on${workers} --workers ${workers} --json`,
    );
  const [{ code, stdout }, alone] = [await run(2), await run(1)];
  expect(code).toBe(1);
  expectFormat(JSON.parse(stdout));
  const { worst } = JSON.parse(stdout);
  expect(JSON.parse(alone.stdout).worst).toEqual(worst);
  expect(readdirSync(path("on2"))).toEqual(expect.arrayContaining(["heat-map.svg", "report.html"]));
  for (const [who, controller] of Object.entries({ policy: "pretrained --guard", expert: "expert" })) {
    const { metrics } = await json(
      `simulate --controller ${controller} --config on2/config.yaml --scenario on2/worst-2.json`,
    );
    expect(metrics.jMean).toBe(worst[1][who].cost);
  }
});

test("a version 1 scenario file opens whole", async () => {
  const { metrics } = await json("simulate --scenario", [fixture("scenario-v1.json")]);
  expect(metrics.effAvg).toBeLessThan(0.999);
});

test("under the whole preset the policy is within 1.05× of the expert", async () => {
  // Whatever its verdict: with no --stress, its capacitor's mean strays at the lightest load.
  const { unseen } = JSON.parse((await fcsmpc("distill --preset hardware --workers 2 --json")).stdout);
  expect(unseen.summary.costRatio).toBeLessThanOrEqual(1.05);
  expect(unseen.summary.currentViolations.policy).toBe(0);
});

test("a longer horizon gives a lower cost at a low switching frequency", async () => {
  const results = await json("tradeoff");
  const { points } = results;
  expectFormat(results);
  const best = (N) =>
    Math.min(
      ...points.filter(({ horizon, frequency }) => horizon === N && frequency < 10e3).map(({ cost }) => cost),
    );
  expect(best(8)).toBeLessThan(best(2));
  expect(best(2)).toBeLessThan(best(1));
});

test("a trip fails the test with its cause", async () => {
  const { code, stdout } = await fcsmpc(
    "stress --episodes 2 --set protection.overVoltage=6.05 --out tight --json",
    [fixture("policy-v3-set-point.json")],
  );
  const results = JSON.parse(stdout);
  expectFormat(results);
  expect([code, results.version, results.verdict.rows[0].policy.trip.fault]).toEqual([1, 3, "overVoltage"]);
});

test("a load of constant power is mapped, replayed, sampled and benchmarked", async () => {
  const policy = [fixture("policy-v2-power.json")];
  const results = JSON.parse((await fcsmpc("stress --episodes 2 --out bus --json", policy)).stdout);
  expectFormat(results);
  const powers = results.map.map(({ P }) => P);
  expect([results.version, Math.min(...powers), Math.max(...powers)]).toEqual([2, -150, 150]);
  const { metrics } = await json("simulate --scenario bus/worst-1.json --controller", policy);
  expect(metrics.jMean).toBe(results.worst[0].policy.cost);

  await json("dataset --config bus/config.yaml --samples 2000 --out bus.csv");
  const [head, ...rows] = readFileSync(path("bus.csv"), "utf8").trim().split("\n");
  const loads = rows.map((row) => Number(row.split(",")[head.split(",").indexOf("io")]));
  expect([Math.min(...loads) < -2.5, Math.max(...loads) > 2.5]).toEqual([true, true]);
  // The benchmark refuses a twin that decides otherwise than the kernel.
  expect((await json("bench decisions tail --quick --policy", policy)).headline.costRatio).toBeLessThan(1.1);
});
