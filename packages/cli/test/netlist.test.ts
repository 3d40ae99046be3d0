import { existsSync, mkdirSync, readFileSync, rmSync } from "node:fs";
import { expect, test } from "vitest";
import { loadConfig, serializeConfig } from "../dist/config/config.js";
import { workspace } from "./support.js";

const { fcsmpc, path, write } = workspace();
const example = (name) => readFileSync(new URL(`../../../examples/configs/${name}`, import.meta.url), "utf8");

test("a netlist lies beside its config in any encoding, and the complete config stands without it", async () => {
  mkdirSync(path("board"));
  const flags = { config: write("board/sepic.yaml", example("sepic.yaml")), set: ["components.l2=200uH"] };
  const configs = [];
  for (const encoding of ["utf8", "latin1", "utf16le"]) {
    write("board/sepic.cir", Buffer.from(example("sepic.cir").replaceAll(/(\d)u/g, "$1µ"), encoding));
    configs.push(await loadConfig(flags));
  }
  expect(configs).toEqual(Array(3).fill(configs[0]));
  expect(configs[0].converter).toMatchObject({
    components: { L1: 220e-6, L2: 200e-6 },
    nominal: { vin: 24, R: 18 },
  });
  rmSync(path("board/sepic.cir"));
  const complete = serializeConfig(configs[0]);
  expect(complete).toMatch(/^version: 2/);
  expect((await loadConfig({ config: write("complete.yaml", complete) })).converter).toEqual(
    configs[0].converter,
  );
  await expect(loadConfig(flags)).rejects.toThrow(/sepic.cir: there is no such file/);
});

test("init starts from a netlist, and says what it guessed", async () => {
  write("my sepic.cir", example("sepic.cir"));
  const { code, stderr } = await fcsmpc("init own.yaml --vref 36V --netlist", ["my sepic.cir"]);
  expect([code, stderr.replaceAll(/\s+/g, " ")]).toEqual([
    0,
    expect.stringMatching(/input Vin; the load Rload; the pair S1 and S2/),
  ]);
  expect((await loadConfig({ config: path("own.yaml") })).converter).toMatchObject({
    name: "my sepic",
    vref: 36,
  });
});

test("init says that the controller may switch faster than the netlist, and offers its frequency", async () => {
  const stage = "Vin in 0 12\nS1 in sw g 0 SW\nD1 0 sw D\nL1 sw out 47u\nC1 out 0 100u\nR1 out 0 2.5";
  write(
    "pulsed.cir",
    `Buck\n${stage}\nVg g 0 PULSE(0 1 0 1n 1n 4u 10u)\n.model SW SW(ron=10m vt=0.5)\n.model D D\n`,
  );
  const { stdout, stderr } = await fcsmpc("init - --vref 5V --netlist pulsed.cir");
  expect(stdout).toMatch(/^period: 2 us.*^# {3}switchingFrequency: 100 kHz$/ms);
  expect(stderr.replaceAll(/\s+/g, " ")).toContain(
    "it switches at 100 kHz, and the controller may at up to 250 kHz",
  );
});

test("init writes a netlist of some levels and phases, and replaces none", async () => {
  expect(await fcsmpc("init ladder.yaml --levels 3 --phases 2")).toMatchObject({ code: 0 });
  const { converter } = await loadConfig({ config: path("ladder.yaml") });
  expect(converter.states.map(({ name }) => name)).toEqual(["iL1", "iL2", "vC1", "vC2", "vo"]);
  expect(converter.modes).toHaveLength(16);
  write("kept.cir", "mine");
  expect(await fcsmpc("init kept.yaml --phases 2")).toMatchObject({ code: 2 });
  expect([readFileSync(path("kept.cir"), "utf8"), existsSync(path("kept.yaml"))]).toEqual(["mine", false]);
});
