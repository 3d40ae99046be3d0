// The slow half of ../release.test.ts. Never regenerate these fixtures: add to them at a release.
import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { frozen } from "../second-release-probes.js";
import { workspace } from "../support.js";
import { comparable } from "./corrected.js";
import { callerOutput, fieldsPrinted, learningProbes } from "./release-probes.js";

const released = (name) => Object.entries(JSON.parse(readFileSync(frozen(`${name}.json`), "utf8")));
const space = workspace();

test.each(released("callers"))("the C caller %s prints what it did", async (caller, before) => {
  expect(await callerOutput(space, ...caller.split(" as "))).toEqual(before);
});

/** The boost's refinement has since gained the capacitor's balance and episodes of hopping, so only what precedes it is pinned. */
function pinned([name, before]) {
  const { losses, rounds, samples } = before;
  return [name, name === "recipe best on the boost" ? { losses, rounds, samples } : before];
}

test.each(released("learning").map(pinned))("the %s is the same, to the last digit", async (name, before) => {
  expect(comparable(await learningProbes[name]())).toMatchObject(comparable(before));
});

test.each(released("fields"))("`%s --json` has every released field", async (command, before) => {
  const now = await fieldsPrinted(space, command);
  expect(before.filter((field) => !now.includes(field))).toEqual([]);
});
