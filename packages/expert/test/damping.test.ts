import { expect, test } from "vitest";
import { rings } from "../src/describe/dc/damping.js";
import { decayRate, linearizedCorners } from "../src/describe/dc/small-signal.js";
import { createExpert, defineConverter, designFaults, fcTlbc, npcBuck, simulate } from "../src/index.js";
import { specEpisodes } from "../src/judge/tour.js";
import { product, spectralRadius } from "../src/math/matrix.js";
import { Random } from "../src/math/random.js";
import { stage } from "./stages.js";

test("the spectral radius is that of the eigenvalues which a matrix was built from", () => {
  const random = new Random("radius");
  for (let i = 0; i < 50; i++) {
    const [radius, angle, real, k] = [
      [0.5, 1.5],
      [0, 3],
      [-1.5, 1.5],
      [-20, 20],
    ].map(([low, high]) => random.uniform(low, high));
    const [cos, sin] = [radius * Math.cos(angle), radius * Math.sin(angle)];
    const shear = (by) => [
      [1, 0, by],
      [0, 1, 0],
      [0, 0, 1],
    ];
    const matrix = product(
      shear(k),
      product(
        [
          [cos, -sin, 0],
          [sin, cos, 0],
          [0, 0, real],
        ],
        shear(-k),
      ),
    );
    expect(spectralRadius(matrix)).toBeCloseTo(Math.max(radius, Math.abs(real)), 5);
  }
  expect(
    spectralRadius([
      [0, 1],
      [0, 0],
    ]),
  ).toBe(0);
});

test.each([
  ["dies away", 1, 12],
  ["grows", 0.22, 70],
])("a filter's ringing %s in the switched circuit as fast as the averaged model says", (_, vCf, kp) => {
  const converter = stage("filter", {
    ranges: { vin: [48, 48], R: [1.6, 1.6], components: 0 },
    weights: { vCf, vo: 0 },
    outerLoop: { kp, ki: 0 },
    damping: false,
  });
  const predicted = decayRate(converter, linearizedCorners(converter));
  // One time constant lies between two windows of three cycles each.
  const [window, apart] = [210, Math.round(1 / Math.abs(predicted * converter.period))];
  const { signals } = simulate(converter, createExpert(converter), {
    duration: (apart + window) * converter.period,
    profile: { t: [0], vin: [48], R: [1.6] },
    start: [7.5, 1.9, predicted > 0 ? 56 : 52, 12],
  }).trace;
  const [first, last] = [0, apart].map((from) => {
    const values = signals.vCf.slice(from, from + window);
    return Math.max(...values) - Math.min(...values);
  });
  expect(Math.log(first / last) * Math.sign(predicted)).toBeCloseTo(1, 0.4);
  expect(predicted > 0).toBe(vCf === 1);
});

const failures = (converter) => [
  ...new Set(
    specEpisodes(converter)
      .flatMap((episode) => simulate(converter, createExpert(converter), episode, { trace: false }).checks)
      .flatMap(({ passed, name }) => (passed ? [] : name)),
  ),
];

test("damped gains hold a second output stage, whose inductor is no parallel phase", () => {
  const usual = stage("secondStage", { damping: false });
  expect(Object.keys(usual.weights)).not.toContain("total");
  expect(usual.outerLoop.sharing).toBeUndefined();
  expect(failures(usual)).toContain("swing");
  expect(failures(stage("secondStage"))).toEqual([]);
});

test("damping changes the gains only of a circuit that rings, and by default only if it cannot work", () => {
  const gains = (name, changes) => {
    const { weights, outerLoop } = stage(name, changes);
    return { weights, outerLoop };
  };
  for (const name of ["buck", "lead"])
    expect(gains(name, { damping: true })).toEqual(gains(name, { damping: false }));
  expect(gains("zeta")).toEqual(gains("zeta", { damping: false }));
  // Its own loop is slow enough for the usual weights.
  const slow = { outerLoop: { kp: 0.2, ki: 100 } };
  expect(gains("secondStage", slow)).toEqual(gains("secondStage", { ...slow, damping: false }));
});

test("a stored design that shares its current with a filter's inductor still opens", () => {
  const design = stage("secondStage", { damping: false });
  expect(
    defineConverter({ ...design, weights: { total: 8 }, outerLoop: { sharing: 3e4 } }).weights.total,
  ).toBe(8);
});

test("only a resonance that lacks damping rings", () => {
  expect([fcTlbc, npcBuck, stage("buck"), stage("lead")].map(rings)).toEqual([false, false, false, false]);
  expect(rings(stage("zeta"))).toBe(true);
});

test("a coupling capacitor that one period empties is the circuit's fault", () => {
  expect(designFaults(stage("sepic"))).toEqual([
    expect.stringMatching(/one period moves vCc by \d+.* Add capacitance/),
  ]);
  expect(designFaults(stage("sepic", { components: { Cc: "22uF" } }))).toEqual([]);
});
