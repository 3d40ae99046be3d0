import { readFileSync } from "node:fs";
import { gridLcl } from "@fcsmpc/expert";
import { expect, test } from "vitest";
import { VERSION } from "../src/generated/version.js";
import { exportPolicy, parsePolicy, pretrainedPolicy } from "../src/index.js";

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
