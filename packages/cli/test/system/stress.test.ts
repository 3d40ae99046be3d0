import { readdirSync } from "node:fs";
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
  const { unseen } = await json("distill --preset hardware --workers 2");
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
