import { readFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { builtInInverters, gridLcl, npcDrive, scenarios, simulate } from "@fcsmpc/expert";
import { evaluate, parsePolicy, pretrainedPolicy, verify } from "@fcsmpc/learn";
import { describe, expect, test } from "vitest";
import { loadConfig } from "../../src/config/config.js";
import { fixture, workspace } from "../support.js";

const { fcsmpc, json, path, write } = workspace();
const example = (name) =>
  fileURLToPath(new URL(`../../../../examples/configs/${name}.yaml`, import.meta.url));
const brief = [
  "data.samples=60000",
  "epochs=16",
  "dagger.rounds=2",
  "dagger.budget=6000",
  "dagger.epochs=8",
  "dagger.screened=0",
]
  .map((setting) => `--set recipe.${setting}`)
  .join(" ");

test("the default recipe gives grid-lcl a policy within its spec, also with every component 10% off", async () => {
  await json("distill --converter grid-lcl --out lcl");
  const policy = parsePolicy(readFileSync(path("lcl/policy.json"), "utf8"));
  const steady = scenarios.steady()(gridLcl);
  const { metrics } = simulate(gridLcl, policy, steady);
  expect(metrics.thdPercent).toBeLessThanOrEqual(3.5);
  expect(metrics.deviceFreq).toBeLessThanOrEqual(1600);
  for (let bits = 0; bits < 32; bits++) {
    const scale = Object.fromEntries(
      Object.keys(gridLcl.components).map((name, i) => [name, (bits >> i) & 1 ? 1.1 : 0.9]),
    );
    const off = simulate(gridLcl, policy, { ...steady, scale }, { trace: false }).metrics;
    expect(off.thdPercent).toBeLessThan(5);
    expect(off.fundamentalErrorPercent).toBeLessThan(3);
  }
});

describe.each(builtInInverters)("the shipped policy for $name", (inverter) => {
  test("meets the spec across the ranges", async () => {
    expect((await verify(pretrainedPolicy(inverter))).passed).toBe(true);
  });

  test.each(["s1", "sag", "startup"])("comes through %s within its spec", async (scenario) => {
    const { metrics, warnings } = await json(
      `simulate --controller pretrained --guard --converter ${inverter.name} --scenario ${scenario}`,
    );
    // A step may take a current past the training data for a single period.
    const lasting = warnings.filter(
      (warning) => !/training data: [^,;]* in 1 periods, [^,;]*$/.test(warning),
    );
    expect([lasting, metrics.currentViolations, metrics.forbiddenTransitions]).toEqual([[], 0, 0]);
  });
});

test.each([
  ["grid-lcl", 2.9, 1600],
  ["npc-drive", 5.3, 300],
])(
  "the shipped policy for %s keeps its THD below %d percent, at under %d Hz",
  async (name, thd, frequency) => {
    const { metrics } = await json(
      `simulate --controller pretrained --converter ${name} --scenario steady --duration 2`,
    );
    expect(metrics.thdPercent).toBeLessThan(thd);
    expect(metrics.deviceFreq).toBeLessThan(frequency);
  },
);

test("the drive's policy costs less than its expert, and never makes a forbidden transition", async () => {
  const { summary, comparisons } = await evaluate(pretrainedPolicy(npcDrive));
  expect(summary.costRatio).toBeLessThan(1);
  expect(new Set(comparisons.map(({ policy }) => policy.metrics.forbiddenTransitions))).toEqual(new Set([0]));
});

test.each(["lc-inverter", "pmsm"])(
  "%s distils on hardware, and repeats from its own config",
  async (name) => {
    const { unseen } = await json(`distill --out ${name} --preset hardware --guard ${brief} --config`, [
      example(name),
    ]);
    expect(unseen.summary.costRatio).toBeLessThan(1.15);
    const [given, written] = [
      { config: example(name), preset: "hardware" },
      { config: path(`${name}/config.yaml`) },
    ];
    const [first, again] = await Promise.all([given, written].map((flags) => loadConfig(flags)));
    expect([again.converter, again.expert]).toEqual([first.converter, first.expert]);
  },
);

test("stress maps an inverter, and its worst case replays exactly", async () => {
  const { worst, mapAxes, passed } = await json(
    "stress pretrained --converter grid-npc --episodes 20 --out stressed",
  );
  expect([passed, mapAxes.map(({ name }) => name)]).toEqual([true, ["iref", "irefQ"]]);
  const { metrics } = await json(
    "simulate --controller pretrained --config stressed/config.yaml --scenario stressed/worst-1.json",
  );
  expect(metrics.jMean * (1 + (3.24 * metrics.gateChanges) / metrics.jSum)).toBe(worst[0].policy.cost);
});

test("a trace has the features, and decide gives its modes back", async () => {
  await json("simulate --converter grid-npc --scenario startup --trace trace.csv");
  const [header, ...rows] = readFileSync(path("trace.csv"), "utf8").trim().split("\n");
  expect(header).toBe("t,igAlpha,igBeta,irefAlpha,irefBeta,vgAlpha,vgBeta,vin,previousMode,mode");
  expect((await json("decide --converter grid-npc trace.csv")).modes).toEqual(
    rows.map((row) => row.split(",").at(-1)),
  );
});

test("a table gives some set-points, and the others stay nominal", async () => {
  write("steps.csv", "t [ms];iref [A]\n0;25,456\n100;-25,456\n200;-25,456\n");
  expect(
    Math.abs((await json("simulate --converter grid-npc --scenario steps.csv")).metrics.powerInAvg),
  ).toBeLessThan(500);
  write("much.csv", "t,iref\n0,25\n0.05,200\n0.1,200\n");
  expect((await json("simulate --converter grid-npc --scenario much.csv")).warnings[0]).toMatch(
    /from t = 0.05.* the reference cannot be reached/,
  );
});

test.each([
  ["distill --converter grid-lcl --set nominal.vin=500V", 2, /the DC link is too low for the grid/],
  ["simulate --converter grid-npc --set nominal.vin=500V", 0, /the DC link is too low for the grid/],
  ["distill --converter npc-drive --set nominal.iref=900A", 2, /the reference cannot be reached/],
  ["simulate --converter grid-lcl --duration 10ms", 0, /too short for a THD/],
  ["simulate --converter grid-lcl --set vref=400", 2, /unknown key "vref"/],
])("%s says what is wrong", async (command, code, message) => {
  expect(await fcsmpc(command)).toMatchObject({ code, stderr: expect.stringMatching(message) });
});

test.each(builtInInverters)(
  "init writes $name, with its derived settings commented or not",
  async (inverter) => {
    const { stdout } = await fcsmpc(`init - --converter ${inverter.name}`);
    expect((await loadConfig({ config: write("as-written.yaml", stdout) })).converter).toEqual(inverter);
    const { converter } = await loadConfig({
      config: write("all.yaml", stdout.replace(/^# (?=\w+:( #.*)?$| {2})/gm, "")),
    });
    expect({ ...converter, spec: inverter.spec }).toEqual(inverter);
  },
);

test("version 2 of an inverter's policy, config and scenario open whole", async () => {
  const [policy, config, scenario] = [
    "policy-v2-inverter.json",
    "config-v2-inverter.yaml",
    "scenario-v2.json",
  ].map(fixture);
  expect((await loadConfig({ config })).converter).toEqual(
    JSON.parse(readFileSync(policy, "utf8")).converter,
  );
  const { metrics } = await json("simulate --controller", [
    policy,
    "--config",
    config,
    "--scenario",
    scenario,
  ]);
  expect(metrics.thdPercent).toBeCloseTo(5.166133345308502, 9);
});
