import { once } from "node:events";
import { existsSync, readdirSync, readFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { beforeAll, describe, expect, test } from "vitest";
import { readFixture } from "../../expert/test/support.js";
import { expectFormat, fixture, quickRecipe, workspace } from "./support.js";

const { fcsmpc, json, path, start, write } = workspace();
const read = (name) => readFileSync(path(name), "utf8");

describe("distill", () => {
  let first;
  beforeAll(async () => {
    first = await fcsmpc("distill --seed 3", quickRecipe);
  });

  test("prints the table, and writes four files to a new folder", () => {
    expect(first.code).toBe(0);
    expect(first.stdout).toMatch(/s1 expert +s1 policy +s2 expert +s2 policy +s3 expert +s3 policy/);
    expect(readdirSync(path("runs/distill-1"))).toEqual([
      "config.yaml",
      "metrics.json",
      "policy.json",
      "report.html",
    ]);
  });

  test("runs again from its own config, to the same bytes", async () => {
    const { out } = await json("distill --config runs/distill-1/config.yaml");
    expect(out).toMatch(/distill-2$/);
    for (const name of ["policy.json", "metrics.json", "config.yaml"])
      expect(read(`${out}/${name}`)).toBe(read(`runs/distill-1/${name}`));
  });

  test("reports what simulate measures from the policy file", async () => {
    const { metrics } = await json("simulate --controller runs/distill-1/policy.json --scenario s3 --seed 1");
    const stored = JSON.parse(read("runs/distill-1/metrics.json"));
    expectFormat(stored);
    expect(metrics).toEqual(stored.scenarios[2].policy.metrics);
  });

  test("holds the policy against PI and PWM at its own frequency", async () => {
    const { pwm: compared } = JSON.parse(read("runs/distill-1/metrics.json"));
    expect(compared.pwm.frequency / compared.policy.frequency).toBeCloseTo(1, 1);
    expect(compared.conclusion).toMatch(/^At the same switching frequency of .*PWM wins on the ripple of vo/);
    expect(first.stdout).toMatch(/The policy against PI and PWM/);
    expect(read("runs/distill-1/report.html")).toContain("vo as the load steps up");
    const carrier = `--carrier ${compared.settings.frequency}`;
    const { pwm, checks } = await json("simulate --controller pwm --scenario steady --duration 0.2", carrier);
    expect(pwm).toEqual(compared.settings);
    const [low, high] = checks.find(({ name }) => name === "band").measured;
    expect(high - low).toBeCloseTo(compared.pwm.outputRipple, 2);
  });

  test("holds the policy against the short searches", () => {
    const { baselines, unseen } = JSON.parse(read("runs/distill-1/metrics.json"));
    expect(baselines.policy.costRatio).toBeCloseTo(unseen.summary.costRatio, 9);
    const [one, two] = baselines.searches.map(({ costRatio }) => costRatio);
    expect([one > 2, two > 1, two < 1.05]).toEqual([true, true, true]);
    for (const text of [first.stdout.replaceAll("\n", " "), read("runs/distill-1/report.html")])
      expect(text).toContain("The long horizon bought almost nothing");
  });

  test("refuses to overwrite, before any work", async () => {
    expect(await fcsmpc("distill --out runs/distill-1")).toMatchObject({
      code: 2,
      stderr: expect.stringMatching(/^error: .*--force/),
    });
  });
});

test("decide gives the reference modes", async () => {
  const states = fileURLToPath(new URL("../../expert/test/fixtures/buck-decisions.csv", import.meta.url));
  for (const [controller, column] of Object.entries({ expert: "beamMode", exact: "exactMode" })) {
    const { stdout } = await fcsmpc(`decide --converter npc-buck --controller ${controller}`, [states]);
    expect(stdout).toBe(["mode", ...readFixture("buck-decisions").map((row) => row[column]), ""].join("\n"));
  }
});

test("a trace has a row a period, and decide gives its modes back", async () => {
  await json("simulate --controller pretrained --scenario s3 --duration 100ms --trace trace.csv");
  const [header, ...rows] = read("trace.csv").trim().split("\n");
  expect([header, rows.length, rows[3].split(",")[0]]).toEqual([
    "t,iL,vCf,vo,iref,vin,io,mode",
    5000,
    "0.00006",
  ]);
  expect((await json("decide --controller pretrained trace.csv")).modes).toEqual(
    rows.map((row) => row.split(",")[7]),
  );
});

test("s1 as a file gives s1's metrics", async () => {
  write("s1.csv", "t,vin,R\n0,120,36\n0.2,100,36\n0.3,130,36\n0.4,130,24\n");
  expect((await json("simulate --scenario s1.csv --duration 1")).metrics).toEqual(
    (await json("simulate")).metrics,
  );
});

test("the printed converter is flagged", async () => {
  const { stdout, stderr } = await fcsmpc("simulate --converter fc-tlbc-as-printed --json");
  expect(stderr).toMatch(/warning: .*does not conserve energy: in mode OP/);
  expect(JSON.parse(stdout).warnings).toHaveLength(1);
});

test("a version 1 config opens whole", async () => {
  const { loadConfig } = await import("../src/config/config.js");
  const { version, expert, recipe, seed, ...converter } = (await import("yaml")).parse(
    readFileSync(fixture("config-v1.yaml"), "utf8"),
  );
  expect(version).toBe(1);
  expect(await loadConfig({ config: fixture("config-v1.yaml") })).toMatchObject({
    converter,
    expert,
    recipe,
    seed,
  });
});

test("a policy's config may come from stdin, which can be read only once", async () => {
  const child = start("simulate --controller pretrained --duration 1ms --config -");
  child.stdin.end("seed: 2\n");
  expect((await once(child, "exit"))[0]).toBe(0);
});

describe("failures", () => {
  const policy = readFileSync(new URL("../../learn/test/fixtures/policy-v1.json", import.meta.url), "utf8");
  write("boost.json", policy);
  write("cut.json", policy.slice(0, 2000));
  write("nan.csv", "iL,vCf,vo,iref,vin,io\n7,90,180,7,120,5\n7,NaN,180,7,120,5\n");
  write("typo.yaml", "expert:\n  horizn: 3\n");
  write("empty.yaml", "");
  write("broken.yaml", "seed: 1\nseed: 2\n");

  test.each([
    ["decide nan.csv", /nan.csv: line 3: vCf: "NaN" is not a finite number/],
    ["simulate --set components.L=0", /components.L must be above 0/],
    ["distill --set components.C=-1e-6", /components.C must be above 0/],
    ["simulate --set expert.horizon=100000", /horizon must be at most 64/],
    ["simulate --config typo.yaml", /typo.yaml: .*unknown key "horizn": did you mean "horizon"/],
    ["simulate --config broken.yaml", /broken.yaml: .*line 2/],
    ["simulate --config empty.yaml", /empty.yaml: the file is empty/],
    ["simulate --config typo.yaml --config broken.yaml", /Only one config/],
    ["simulate --scenario s2 --interpolate", /--interpolate is for a table/],
    ["simulate --controller pwm --spice run.cir", /--spice replays one mode a period/],
    ["simulate --controller pwm --carrier 1MHz", /--carrier: .*from 50 to 25000 Hz/],
    ["simulate --carrier 10kHz", /--carrier is for --controller pwm/],
    ["export pwm --format c", /only simulate takes it/],
    ["export run/search.yaml --format c", /fcsmpc export exact --config run.search.yaml --format c$/m],
    ["export boost.json --format c --clock 170mhz", /170MHz, with a capital M/],
    ["simulate --trace -", /cannot go to stdout/],
    ["stress boost.json --set expert.horizon=1", /a policy keeps the expert/],
    ["export boost.json --format c --set hardware.esr=0.1", /only --guard takes other hardware/],
    ["init mine.json", /name it .yaml/],
    ["simulate --controller cut.json", /cut.json: the policy file is truncated/],
    ["simulate --controller boost.json --converter npc-buck", /made for another converter/],
    ["simulate --controller expret", /did you mean "expert"/],
    ["simulate --scenario missing.csv", /missing.csv: there is no such file/],
    ["simulate --duration 0", /duration must be above 0/],
    ["distill --hidden 0", /whole number from 1/],
  ])("%s exits with 2", async (args, message) => {
    const { code, stdout, stderr } = await fcsmpc(args);
    expect([code, stdout, stderr.trim().split("\n").length]).toEqual([2, "", 1]);
    expect(stderr).toMatch(message);
  });

  test("a run that diverges exits with 1, says when, and keeps its trace", async () => {
    const stuck = JSON.parse(policy);
    stuck.layers[1].biases[2] = 1e9;
    write("stuck.json", JSON.stringify(stuck));
    const { code, stdout, stderr } = await fcsmpc("simulate --controller stuck.json --trace stuck.csv");
    expect([code, stdout, existsSync(path("stuck.csv"))]).toEqual([1, "", true]);
    expect(stderr).toMatch(/diverged at t = 0.04578 s/);
  });
});
