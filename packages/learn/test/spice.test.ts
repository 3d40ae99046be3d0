import { readFileSync } from "node:fs";
import { createExpert, defineConverter, gridLcl, readNetlist, simulate } from "@fcsmpc/expert";
import { hintsOf } from "@fcsmpc/expert/internal";
import { expect, test } from "vitest";
import { VERSION } from "../src/generated/version.js";
import { exportPolicy, parsePolicy, pretrainedPolicy, spiceNetlist } from "../src/index.js";

function stored(name, edit = () => {}) {
  const file = JSON.parse(readFileSync(new URL(`fixtures/policy-v3-${name}.json`, import.meta.url), "utf8"));
  edit(file);
  return parsePolicy(file);
}

const spice = (policy, options) => exportPolicy(policy, { format: "spice", ...options });

test("each file states the version and the verdict, and the prefix renames all that is global", async () => {
  const { files } = await spice(stored("diode-buck"), { prefix: "left" });
  expect(Object.keys(files)).toEqual(["left_policy.lib", "left_loop.cir"]);
  expect(files["left_policy.lib"]).toContain("\n.subckt left_policy in_iL1 in_vo in_vin in_io gate_a\n");
  for (const text of Object.values(files)) {
    for (const said of [`* fcsmpc ${VERSION}`, "verdict: PASS", "Only ngspice was run"])
      expect(text).toContain(said);
    expect(text).not.toContain("fcsmpc_");
  }
  for (const text of Object.values((await spice(stored("failed"))).files))
    expect(text).toContain("verdict: FAIL");
});

test("the files keep to what ngspice and LTspice read alike", async () => {
  for (const text of Object.values((await spice(stored("diode-buck"))).files)) {
    const code = text.replace(/^\*.*\n/gm, "");
    expect(code).not.toMatch(/[?^&|!]|==|\*\*/);
    for (const [, name] of code.matchAll(/(\w+)\(/g))
      expect(name).toMatch(/^(v|i|min|max|abs|PULSE|PWL|SW|D)$/);
    for (const [, name] of code.matchAll(/^\.(\w+)/gm))
      expect(name).toMatch(/^(subckt|ends|global|include|model|options|tran|meas|end)$/);
  }
});

test("a converter with no circuit gets the subcircuit alone, and a note", async () => {
  const { files, notes } = await spice(stored("diode-buck", (file) => delete file.converter.circuit));
  expect(Object.keys(files)).toEqual(["fcsmpc_policy.lib"]);
  expect(notes.at(-1)).toMatch(/no circuit to close the loop with/);
});

test("what has no subcircuit is refused, with a remedy", async () => {
  await expect(spice(pretrainedPolicy(gridLcl))).rejects.toThrow(/grid-lcl is an inverter: export it as c/);
  await expect(spice(stored("servo"))).rejects.toThrow(/servo is a machine: export it as c/);
  const gateless = stored("failed", ({ converter }) => {
    converter.switches = [];
    for (const mode of converter.modes) mode.gates = [];
  });
  await expect(spice(gateless)).rejects.toThrow(/npc-buck has none: give its config switches/);
  const large = stored("failed", (file) => {
    const zeros = (length) => Array(length).fill(0);
    const layer = (inputs, units) => ({
      weights: zeros(inputs).map(() => zeros(units)),
      biases: zeros(units),
    });
    file.layers = [layer(6, 501), layer(501, 4)];
    file.recipe.hidden = [501];
  });
  await expect(spice(large)).rejects.toThrow(/at most 5000 multiply-adds a decision, not 5010/);
});

/** An inverting converter whose inductor is written against its current, with names like those of our own elements. */
const inverting = () =>
  readNetlist(
    "inverting\nVin in 0 12\nS1 in sw g 0 sw\nL1 0 x 150u Rser=40m\nRser_L1 x y 10m\nVsink y z 0\nR_Vsink z sw 1m\nDS1 out sw d\nC1 out 0 330u\nRload out 0 15",
    { input: "Vin", load: "Rload", pairs: { a: ["S1", "DS1"] } },
    { period: 2.5e-6, vref: 15, preset: "hardware" },
  );

const episode = { duration: 1e-3, profile: { t: [0], vin: [12], R: [15] } };

test("no element of the user's can have the name of one of ours", () => {
  const text = spiceNetlist(defineConverter(inverting().design), episode, [0, 1, 0]);
  const names = text
    .split(".control")[0]
    .toLowerCase()
    .match(/^[a-z]\w*/gm);
  expect(names).toEqual(expect.arrayContaining(["rser_l1", "r_rser_l1", "ds1", "d_ds1", "vsink", "v_vsink"]));
  expect(names).toEqual([...new Set(names)]);
});

test("the notes, the verdict and the subcircuit say which way a current counts", async () => {
  const { design, notes } = inverting();
  expect(notes.filter((note) => note.startsWith("iL1 is negative"))).toHaveLength(1);
  const converter = defineConverter(design);
  const { trace, checks } = simulate(converter, createExpert(converter), episode);
  const { signal, measured } = checks.find(({ name }) => name === "current");
  expect(signal).toBe("-iL1");
  expect(measured[1]).toBeCloseTo(-Math.min(...trace.signals.iL1), 1);
  expect(hintsOf(converter).firmware().polarity[0]).toMatch(/^iL1 .* is negative .* those of -iL1/);
  const { files } = await spice(stored("diode-buck"));
  expect(files["fcsmpc_policy.lib"]).toContain("vo and io are taken as positive");
  expect(files["fcsmpc_policy.lib"]).not.toContain("is negative");
});
