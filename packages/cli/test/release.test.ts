// A program or a file of the release keeps working. Never regenerate these fixtures: add to them at a release.
import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { loadConfig } from "../dist/config/config.js";
import { exportedNames, flags, results } from "./release-probes.js";
import { loopProbes, uncorrected } from "./second-release-probes.js";
import { expectFields, fixture, workspace } from "./support.js";

const released = (name, release = "release") =>
  JSON.parse(readFileSync(fixture(`${release}/${name}.json`), "utf8"));
const missing = (before, now) => before.filter((name) => !now.includes(name));

const RELEASES = ["release", "second-release"];

test.each(RELEASES)("every name of the %s is still exported", async (release) => {
  expect(missing(released("names", release), await exportedNames())).toEqual([]);
});

test.each(RELEASES)("every command and flag of the %s is still taken", (release) => {
  expect(missing(released("flags", release), flags())).toEqual([]);
});

/** What these leave out now follows from their averaged model, and their recipe from their number of modes. */
const OWN_TOPOLOGIES = ["microgrid", "five-level", "two-phase-buck", "four-level-boost"].map(
  (name) => `${name}.yaml`,
);

test.each(OWN_TOPOLOGIES)("%s keeps its circuit, and what it spells out", async (name) => {
  const { converter } = await loadConfig({ config: fixture(`release/configs/${name}`) });
  const { weights, limits, outerLoop, ...kept } = released("results")[name].converter;
  expect(converter).toMatchObject(kept);
});

test("the released policies and configs give the same results, to the last digit", async () => {
  const before = released("results");
  const spelt = OWN_TOPOLOGIES.map((name) => {
    const { kind, states, weights, limits, outerLoop, ranges } = before[name].converter;
    return [name, { kind, states, weights, limits, outerLoop, ranges, recipe: before[name].recipe }];
  });
  const now = await results(Object.fromEntries(spelt));
  // The one correction: an efficiency above 1, which came from stored energy.
  for (const { metrics } of Object.values(before))
    if (metrics?.effAvg > 1) metrics.effAvg = expect.closeTo(1, 4);
  expect(now).toMatchObject(before);
});

test.each(Object.entries(released("results", "second-release")))(
  "%s gives the results of the second release, to the last digit",
  async (name, before) => {
    expect(uncorrected(await loopProbes[name]())).toMatchObject(uncorrected(before));
  },
);

const { json } = workspace();

test.each(Object.entries(released("printed")))(
  "`%s --json` has every released field",
  async (command, before) => {
    expectFields(await json(command), before);
  },
);
