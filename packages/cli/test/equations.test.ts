import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { loadConfig } from "../dist/config/config.js";
import { fixture, workspace } from "./support.js";

const { fcsmpc, write } = workspace();
const config = (name) => fixture(`equations/${name}.yaml`);
const simulate = async (flags, more = []) => {
  const { code, stderr } = await fcsmpc(`simulate --scenario steady --duration 1ms ${flags}`, more);
  return { code, stderr: stderr.replaceAll(/\s+/g, " ") };
};

test.each([
  [{ config: config("load-sign") }, /the load takes its current from vo/],
  [{ config: config("wrong-storage") }, /the storage of vo, "L", is in H, .* needs F/],
  [
    { converter: "npc-drive", set: ["nominal.frequency=25Hz"] },
    /25 Hz, .* fixed at 49.6 Hz.* parameters.wr,/,
  ],
  [{ converter: "grid-npc", set: ["spec.fundamental=2V"] }, /spec.fundamental .* must be in A, not V/],
  [{ converter: "npc-buck", set: ["components.Lq=1mH"] }, /components has an unknown key "Lq"/],
])("%o is refused", async (flags, message) => {
  await expect(loadConfig(flags)).rejects.toThrow(message);
});

test.each([
  ["components.Lq", "--config", [config("unused-component")]],
  ["parameters.Rg", "--converter grid-npc --set parameters.Rg=5", []],
])("an unused %s gives a warning", async (key, flags, more) => {
  expect((await simulate(flags, more)).stderr).toContain(`warning: ${key} has no effect`);
});

test("a stored policy opens with equations that are now refused, and warns of them", async () => {
  const stored = readFileSync(fixture("second-release/policies/lc-inverter.json"), "utf8");
  write("old.json", stored.replace("il - io", "il + io").replace(/"storage": ?"C"/, '"storage": "L"'));
  expect(await simulate("--controller old.json")).toEqual({
    code: 0,
    stderr: expect.stringMatching(
      /warning: the storage of vo.*warning: .* does not conserve energy: the load/,
    ),
  });
});
