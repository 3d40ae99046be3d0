// A program or a file of the release keeps working. Never regenerate these fixtures: add to them at a release.
import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { exportedNames, flags, results } from "./release-probes.js";
import { expectFields, fixture, workspace } from "./support.js";

const released = (name) => JSON.parse(readFileSync(fixture(`release/${name}.json`), "utf8"));
const missing = (before, now) => before.filter((name) => !now.includes(name));

test("every released name is still exported", async () => {
  expect(missing(released("names"), await exportedNames())).toEqual([]);
});

test("every released command and flag is still taken", () => {
  expect(missing(released("flags"), flags())).toEqual([]);
});

test("the released policies and configs give the same results, to the last digit", async () => {
  const [now, before] = [await results(), released("results")];
  // The one correction: an efficiency above 1, which came from stored energy.
  for (const { metrics } of Object.values(before))
    if (metrics?.effAvg > 1) metrics.effAvg = expect.closeTo(1, 4);
  expect(now).toMatchObject(before);
});

const { json } = workspace();

test.each(Object.entries(released("printed")))(
  "`%s --json` has every released field",
  async (command, before) => {
    expectFields(await json(command), before);
  },
);
