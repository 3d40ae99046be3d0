import { readFileSync } from "node:fs";
import { createExpert, designFaults, energyFaults, fcTlbc } from "@fcsmpc/expert";
import { expect, test } from "vitest";
import { benchmarkTables, describeHeadline } from "../src/index.js";
import { fiveLevelBuck, fourLevelBoost } from "../src/suites/flying-capacitor.js";
import { isWithinReach, usualStates } from "../src/suites/setting.js";
import { summarize } from "../src/suites/tail.js";
import { describeNoise } from "../src/view/index.js";

const released = JSON.parse(
  readFileSync(new URL("../../cli/test/fixtures/results/bench-v1.json", import.meta.url), "utf8"),
);

test("the tail is of each state's median, so one pause of the system does not count", () => {
  const { slowest, slowestPercent } = summarize([
    [10, 30],
    [900, 32],
    [12, 34],
  ]);
  expect([slowestPercent.median, slowest.median]).toEqual([22, 32]);
});

test("the headline quotes the latency, and a released result its throughput", () => {
  const latency = { expertNs: 500, policyNs: 50, ratio: 10, spread: { median: 10, low: 9, high: 11 } };
  expect(describeHeadline({ ...released.headline, latency })).toMatch(
    /^The policy decides 10× .* in latency: 50 ns a decision.* In throughput.* 22\.5×/,
  );
  expect(describeHeadline(released.headline)).toMatch(
    /^The policy decides 22\.5× .* in throughput: 24\.2 ns/,
  );
  expect(JSON.stringify(benchmarkTables(released))).not.toMatch(/NaN|undefined|null/);
});

test("a quick run is called noisy if the rounds disagree about either ratio", () => {
  const within = (percent: number) => ({ spread: { median: 100, low: 100 - percent, high: 100 + percent } });
  const noise = (throughput: number, latency: number) =>
    describeNoise({ ...released.headline, ...within(throughput), latency: within(latency) });
  const caution = expect.stringContaining("too large");
  expect([noise(4, 4), noise(6, 4), noise(4, 6)]).toEqual([undefined, caution, caution]);
});

test.each([fourLevelBoost, fiveLevelBuck])("a ladder conserves energy, and its design is sound", (make) => {
  const converter = make();
  expect([...energyFaults(converter), ...designFaults(converter)]).toEqual([]);
});

test("an exact search is out of reach once its work has grown too far", () => {
  const rows = usualStates(fcTlbc, createExpert(fcTlbc), 2000);
  const reached = (horizon) => isWithinReach(createExpert(fcTlbc, { search: "exact", horizon }), rows);
  expect([reached(5), reached(30)]).toEqual([true, false]);
});
