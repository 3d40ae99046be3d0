import { expect, test } from "vitest";
import { modelOf } from "../src/describe/converter.js";
import { builtInConverters, createExpert, scenarios, simulate } from "../src/index.js";
import { assumptionsOf } from "../src/judge/assumptions.js";
import { Random } from "../src/math/random.js";
import { supplied } from "../src/plant/source.js";
import { stage } from "./stages.js";

const lead = stage("lead");
const rating = lead.limits.current[1];

test("a source charges a filter with the converter's rated current, and the sensor reads that ramp", () => {
  const expert = createExpert(lead);
  const read = [];
  const place = expert.featureNames.indexOf("vin");
  const decide = (features) => read.push(features[place]) && expert.decide(features);
  const { trace, checks } = simulate(
    lead,
    { featureNames: expert.featureNames, decide },
    { duration: 4e-3, profile: { t: [0, 1e-4], vin: [167, 233], R: [50, 50] } },
  );
  const { vin, vCf, iLf } = trace.signals;
  // Halfway up the ramp, the load takes 200 W from 200 V.
  const half = vin.findIndex((value) => value >= 200);
  const mean = iLf.slice(half - 200, half + 200).reduce((sum, value) => sum + value) / 400;
  expect(mean).toBeCloseTo(rating + 1, 1);
  expect(vCf[half]).toBeCloseTo(200, 0);
  expect(read[half]).toBeCloseTo(vin[half], 3);
  expect(vin.at(-1)).toBe(233);
  expect(checks.filter(({ passed }) => !passed)).toEqual([]);
  expect(assumptionsOf(lead)).toContain(
    `a vin that changes by at most ${(rating / 0.22).toPrecision(3)} V/ms`,
  );
});

test("a cold start finds the filter charged", () => {
  const { signals } = simulate(lead, createExpert(lead), scenarios.startup({ duration: 1e-3 })).trace;
  expect([signals.vCf[0], signals.vo[0]]).toEqual([200, 0]);
  expect(Math.max(...signals.iLf.map(Math.abs))).toBeLessThan(rating);
});

test("vin steps wherever a switch stands between it and each resonance", () => {
  for (const converter of [
    ...Object.values(builtInConverters),
    ...["sepic", "zeta", "wideBand"].map((name) => stage(name)),
  ])
    expect(modelOf(converter).vinSlew).toBeUndefined();
});

test("the ramp is a rate limiter, and leaves the load's steps where they are", () => {
  const random = new Random("ramps");
  for (let trial = 0; trial < 30; trial++) {
    let start = 0;
    const wanted = Array.from({ length: 6 }, (_, sink) => {
      start += sink && 1 + random.below(12);
      return { start, vin: random.uniform(10, 20), conductance: 0, sink };
    });
    const given = [...supplied({ vinSlew: 2, period: 0.5 }, wanted.values())];
    expect(given.every((each, i) => i === 0 || each.start > given[i - 1].start)).toBe(true);
    for (let step = 0, { vin } = wanted[0]; step < start + 12; step++) {
      const [asked, got] = [wanted, given].map((list) => list.findLast((each) => each.start <= step));
      vin += Math.max(-1, Math.min(asked.vin - vin, 1));
      expect(got.vin).toBeCloseTo(vin, 9);
      expect(got.sink).toBe(asked.sink);
    }
  }
});
