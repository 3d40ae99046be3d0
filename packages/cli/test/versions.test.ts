// What the averaged model and the load P add takes version 2, and nothing else does.
import { readFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { createExpert, defineConverter, scenarios, simulate } from "@fcsmpc/expert";
import { parsePolicy, serializePolicy, verify } from "@fcsmpc/learn";
import { Ajv } from "ajv";
import { expect, test } from "vitest";
import { parse } from "yaml";
import { loadConfig, serializeConfig } from "../dist/config/config.js";
import { readScenario, serializeScenario } from "../dist/config/scenario-file.js";
import { scenarioWarnings } from "../dist/config/scenario-warnings.js";
import { configJsonSchema } from "../dist/config/schema.js";
import { fixture, workspace } from "./support.js";

const { fcsmpc, json, write } = workspace();
const text = (name) => readFileSync(fixture(name), "utf8");
const released = JSON.parse(text("release/results.json"))["two-phase-buck.yaml"].converter;
const targeting = (state, target) => ({
  states: released.states.with(state, { ...released.states[state], target }),
});
const fitsSchema = new Ajv({ strict: false }).compile(configJsonSchema());

test.each([
  [1, {}],
  [1, { unusedModes: [] }],
  [2, { unusedModes: ["S11"] }],
  [2, { currentGain: { perIo: 0.5, perIoOverVin: 0 } }],
  [2, { weights: { ...released.weights, total: 1 } }],
  [2, { expert: { weights: { total: 1 } } }],
  [2, { outerLoop: { ...released.outerLoop, sharing: 1000 } }],
  [2, { ranges: { ...released.ranges, P: [0, 20] } }],
  [2, targeting(1, { io: 0.5 })],
])("a config takes version %d with %j, and reads back the same", async (version, changes) => {
  const config = await loadConfig({
    config: write("given.json", JSON.stringify({ ...released, ...changes })),
  });
  const written = serializeConfig(config);
  expect([parse(written).version, fitsSchema(parse(written))]).toEqual([version, true]);
  expect(serializeConfig(await loadConfig({ config: write("again.yaml", written) }))).toBe(written);
});

test("a config that allows an idle mode still does so once it is written", async () => {
  const design = new URL("../../learn/test/fixtures/designs/four-switch.yaml", import.meta.url);
  const config = write("four.yaml", readFileSync(design));
  expect((await loadConfig({ config })).converter.unusedModes).toEqual(["free"]);
  const written = serializeConfig(await loadConfig({ config }, { unusedModes: [] }));
  expect((await loadConfig({ config: write("all.yaml", written) })).converter.unusedModes).toBeUndefined();
});

test("the frozen config, policy and scenario with those fields open whole", async () => {
  const { version, expert, recipe, seed, ...converter } = parse(text("config-v2-power.yaml"));
  expect(await loadConfig({ config: fixture("config-v2-power.yaml") })).toMatchObject({
    converter,
    expert,
    recipe,
    seed,
  });
  const policy = parsePolicy(text("policy-v2-power.json"));
  expect(JSON.parse(serializePolicy(policy))).toMatchObject(JSON.parse(text("policy-v2-power.json")));
  const episode = await readScenario(fixture("scenario-v2-power.json"), policy.converter);
  expect(JSON.parse(serializeScenario(episode))).toEqual(JSON.parse(text("scenario-v2-power.json")));
  // 96 Ω take 24 W, so the bus gives 100 W back in the end.
  const { vo, io } = simulate(policy.converter, policy, episode).trace.signals;
  expect(vo.at(-1)).toBeCloseTo(48, 0);
  expect(vo.at(-1) * io.at(-1)).toBeCloseTo(-100, 0);
});

test("a scenario without P stays at version 1, and a power far outside the range gets a warning", () => {
  const held = (load) => ({ duration: 1e-3, profile: { t: [0], vin: [120], ...load } });
  expect(JSON.parse(serializeScenario(held({ R: [36] }))).version).toBe(1);
  const converter = defineConverter({ nominal: { P: 900 } });
  expect(scenarioWarnings(converter, held({ P: [900] }))).toEqual([]);
  expect(scenarioWarnings(converter, held({ P: [-9e5] }))[0]).toMatch(/the load reaches 5000 A/);
});

test("a limit on a swing takes version 3, and the frozen config with one opens whole", async () => {
  const { version, expert, recipe, seed, ...converter } = parse(text("config-v3.yaml"));
  const config = await loadConfig({ config: fixture("config-v3.yaml") });
  expect(config).toMatchObject({ converter, expert, recipe, seed });
  expect([
    version,
    parse(serializeConfig(config)).version,
    fitsSchema(parse(text("config-v3.yaml"))),
  ]).toEqual([3, 3, true]);
});

test("a limit on the interleaving takes version 3", async () => {
  const flags = { config: write("phases.json", JSON.stringify(released)) };
  const [usual, limited] = await Promise.all(
    [[], ["spec.interleaving=120%"]].map(async (set) =>
      parse(serializeConfig(await loadConfig({ ...flags, set }))),
    ),
  );
  expect(usual.version).toBeLessThan(3);
  expect([limited.version, limited.spec, fitsSchema(limited)]).toEqual([3, { interleaving: "120%" }, true]);
});

test("a set-point, a soft start and trips take version 3, and the frozen files with them open whole", async () => {
  const { version, expert, recipe, seed, ...converter } = parse(text("config-v3-set-point.yaml"));
  const config = await loadConfig({ config: fixture("config-v3-set-point.yaml") });
  expect(config).toMatchObject({ converter, expert, recipe, seed });
  expect([parse(serializeConfig(config)).version, fitsSchema(parse(serializeConfig(config)))]).toEqual([
    3,
    true,
  ]);
  const policy = parsePolicy(text("policy-v3-set-point.json"));
  expect(JSON.parse(serializePolicy(policy))).toMatchObject(JSON.parse(text("policy-v3-set-point.json")));
  const episode = await readScenario(fixture("scenario-v3.json"), policy.converter);
  expect(JSON.parse(serializeScenario(episode))).toEqual(JSON.parse(text("scenario-v3.json")));
  expect(simulate(policy.converter, policy, episode).trace.signals.vo.at(-1)).toBeCloseTo(6, 1);
});

test("a table gives the set-point, and a trip ends `simulate` with its cause", async () => {
  const run = (rows) =>
    fcsmpc([
      "simulate",
      "--json",
      "--controller",
      fixture("policy-v3-set-point.json"),
      "--scenario",
      write("set.csv", `t [ms],vin,setpoint,R\n${rows}`),
    ]);
  const { warnings, checks } = JSON.parse((await run("0,12,9,10\n10,12,9,10\n")).stdout);
  expect(warnings).toEqual([expect.stringContaining("vref reaches 9 V")]);
  expect(checks.find(({ name }) => name === "band")).toMatchObject({ target: 6, passed: true });
  const { code, stdout, stderr } = await run("0,12,4,10\n1,7,4,10\n2,7,4,10\n");
  expect([code, JSON.parse(stdout).trip.fault]).toEqual([1, "underVoltage"]);
  expect(stderr).toContain("the protection tripped at t = 0.001 s (7 V, 10 Ω, vref 4 V): vin read 7 V");
});

test.each(["fc-tlbc", "npc-buck"])(
  "what `init` writes for %s starts softly, and does not trip on the tour",
  async (name) => {
    const { stdout } = await fcsmpc(`init - --converter ${name}`);
    const { converter } = await loadConfig({ config: write("new.yaml", stdout) });
    expect(Object.keys(converter.protection)).toHaveLength(3);
    const { passed, rows } = await verify(createExpert(converter));
    expect([passed, rows.some(({ expert }) => expert.name === "startup")]).toEqual([true, true]);
    const adjustable = stdout.replace(/^# (ranges:| {2}vref:)/gm, "$1");
    const ranged = await loadConfig({ config: write("ranged.yaml", adjustable) });
    expect(ranged.converter.ranges.vref[1]).toBe(converter.vref);
  },
);

test("exporting a policy that failed gives a warning", async () => {
  const policy = write("failed.json", text("../../../learn/test/fixtures/policy-v3-failed.json"));
  const { warnings, verdict } = await json(["export", policy, "--format", "onnx"]);
  expect([verdict.passed, warnings]).toEqual([
    false,
    [expect.stringContaining("has not passed its verdict")],
  ]);
});

test("symmetry is the default in a config of version 3, and `init` asks for it", async () => {
  const symmetryOf = async (text) =>
    (await loadConfig({ config: write("inverter.yaml", text) })).recipe.symmetry;
  const plain = "converter: grid-lcl\n";
  const [first, last] = [await symmetryOf(`version: 2\n${plain}`), await symmetryOf(`version: 3\n${plain}`)];
  expect([first, last, await symmetryOf("version: 3\nconverter: fc-tlbc\n")]).toEqual([
    undefined,
    true,
    undefined,
  ]);
  const { stdout } = await fcsmpc("init - --converter grid-npc");
  expect(parse(stdout).recipe).toEqual({ symmetry: true });
  const without = await loadConfig({
    config: write("plain.yaml", `version: 3\n${plain}recipe: { symmetry: false }`),
  });
  expect(await symmetryOf(serializeConfig(without))).toBeUndefined();
});

test("compact is taken wherever pretrained is", async () => {
  const { checks } = await json("simulate --controller compact --converter npc-drive --scenario steady");
  expect(checks.find(({ name }) => name === "thd").passed).toBe(true);
  const { code, stderr } = await fcsmpc("simulate --controller compact");
  expect([code, stderr]).toEqual([2, expect.stringContaining("no compact policy ships for fc-tlbc")]);
});

test.each(["npc-link", "lcl-site", "front-end", "induction", "servo"])(
  "the example %s takes version 3, and its frozen policy opens whole",
  async (name) => {
    const config = await loadConfig({
      config: fileURLToPath(new URL(`../../../examples/configs/${name}.yaml`, import.meta.url)),
    });
    const written = serializeConfig(config);
    expect([
      parse(written).version,
      fitsSchema(parse(written)),
      config.recipe.symmetry,
      config.notes,
    ]).toEqual([3, true, true, []]);
    expect(serializeConfig(await loadConfig({ config: write("again.yaml", written) }))).toBe(written);
    const frozen = text(`../../../learn/test/fixtures/policy-v3-${name}.json`);
    const policy = parsePolicy(frozen);
    expect(JSON.parse(serializePolicy(policy))).toMatchObject(JSON.parse(frozen));
    const { checks } = simulate(config.converter, policy, scenarios.s1(), { trace: false });
    expect(checks.filter(({ passed }) => !passed)).toEqual([]);
    const episode = scenarios.s3({ duration: 0.01 })(config.converter);
    expect(JSON.parse(serializeScenario(episode)).version).toBe(3);
    expect(await readScenario(write("run.json", serializeScenario(episode)), config.converter)).toMatchObject(
      episode,
    );
  },
);
