import { existsSync, mkdirSync, readFileSync } from "node:fs";
import { parsePolicy, verify } from "@fcsmpc/learn";
import { expect, test } from "vitest";
import { fixture, quickRecipe, workspace } from "../support.js";

const { fcsmpc, json, path, write } = workspace();
const read = (name) => readFileSync(path(name), "utf8");
/** A design with the settings that the release derived for it. */
const config = (name) => {
  const { converter } = JSON.parse(readFileSync(fixture(`release/policies/${name}.json`), "utf8"));
  return [write(`${name}.json`, JSON.stringify(converter))];
};

test("distill tells of an expert that fails before it trains, writes the policy, and exits 1", async () => {
  const { code, stdout, stderr } = await fcsmpc(
    `distill --out swinging ${quickRecipe} --config`,
    config("microgrid"),
  );
  expect([code, existsSync(path("swinging/policy.json"))]).toEqual([1, true]);
  expect(stderr).toMatch(/the expert fails the spec.*\d% /s);
  expect(stdout).toMatch(
    /^FAIL\..*vo, steady: [\d.]+ to [\d.]+ V.*The\sfault\sis\sthe\sexpert's.*feedforward/s,
  );
  expect(read("swinging/report.html")).toMatch(/<\/dl>\s*<div class="verdict fail">/);
});

test("a policy that is too small to learn is the policy's fault", async () => {
  const { code, stdout } = await fcsmpc(`distill --json --hidden 1 ${quickRecipe}`);
  const { passed, verdict } = JSON.parse(stdout);
  expect([code, passed]).toEqual([1, false]);
  expect(new Set(verdict.rows.flatMap(({ fault }) => fault ?? []))).toEqual(new Set(["policy"]));
});

test.each([
  ["microgrid", "band"],
  ["five-level", "balance"],
])("a released policy for %s gets the default spec, and fails on %s", async (name, check) => {
  const { passed, rows } = await verify(
    parsePolicy(readFileSync(fixture(`release/policies/${name}.json`), "utf8")),
  );
  expect([passed, rows.some(({ expert, fault }) => fault === "expert" && expert.name === check)]).toEqual([
    false,
    true,
  ]);
});

test("stress fails a policy that follows its expert into a limit cycle", async () => {
  const { code, stdout } = await fcsmpc("stress --episodes 2", [fixture("release/policies/microgrid.json")]);
  expect(code).toBe(1);
  expect(stdout).toMatch(/^FAIL. The converter does not meet its spec under the expert and the policy/);
});

test("simulate warns under any controller, and of an input that is far from its range", async () => {
  for (const controller of ["expert", "exact", fixture("release/policies/microgrid.json")]) {
    const { warnings } = await json("simulate --scenario steady --config", config("microgrid"), [
      "--controller",
      controller,
    ]);
    expect(warnings).toContainEqual(expect.stringMatching(/the spec is not met: vo, steady: 3\d/));
  }
  expect((await json("simulate --scenario steady")).warnings).toEqual([]);
  const { warnings } = await json("simulate --scenario", [
    write("probe.csv", "t,vin,io\n0,1.2,0.5\n0.001,1.2,0.5\n"),
  ]);
  expect(warnings).toContainEqual(expect.stringMatching(/vin reaches 1.200 V, far outside/));
});

test("a spec travels in the policy and the config, and those of version 2 open whole", async () => {
  mkdirSync(path("tight"));
  write("tight/search.yaml", "");
  const { stderr } = await fcsmpc(
    `distill --out tight ${quickRecipe} --set spec.band=2% --set spec.settling=20ms`,
  );
  expect(stderr).toMatch(/left from an earlier run.*search.yaml/);
  expect(JSON.parse(read("tight/policy.json"))).toMatchObject({
    version: 3,
    verdict: { summary: expect.any(Array) },
    converter: { spec: { band: "2%", settling: 0.02 } },
  });
  expect(read("tight/config.yaml")).toMatch(/^version: 2/);
  const frozen = [
    ["--controller", fixture("policy-v2.json")],
    ["--config", fixture("config-v2.yaml")],
  ];
  for (const flags of frozen) {
    const { checks } = await json("simulate", flags);
    expect(checks.flatMap(({ name, limit }) => (/band|settling/.test(name) ? limit : []))).toEqual([
      3.6, 0.02,
    ]);
  }
});
