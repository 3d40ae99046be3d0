import { createExpert, gridLcl, gridNpc, npcDrive, simulate } from "@fcsmpc/expert";
import { modelOf } from "@fcsmpc/expert/internal";
import { expect, test } from "vitest";
import { runNetlist } from "../../../expert/test/system/ngspice.js";
import { spiceNetlist } from "../../src/index.js";
import { example } from "./exports.js";

const LOSSES = { windingResistance: 0.2, switchResistance: 0.05, esr: 0.3 };
const DEAD = { ...LOSSES, deadTime: 1e-6 };
const GRID = { vin: [750, 720], vg: [326.6, 280], irefQ: [0, 7], frequency: [50, 51] };
const CASES = {
  "grid-lcl": [gridLcl, GRID, { A: 25.456, V: 326.6 }],
  "grid-npc": [gridNpc, GRID, { A: 25.456 }],
  "lc-inverter": [example("lc-inverter"), { vin: [520, 500], R: [10, 20] }, { A: 15, V: 150 }],
};

test.each(
  Object.keys(CASES).flatMap((name) => [
    [name, "ideal", {}],
    [name, "with resistances", LOSSES],
    [name, "with dead time too", DEAD],
  ]),
)("the plant of %s, %s, follows ngspice", (name, label, hardware) => {
  const [converter, inputs, ratings] = CASES[name];
  const { period, components } = converter;
  const scale = Object.fromEntries(Object.keys(components).map((key, i) => [key, i % 2 ? 0.95 : 1.05]));
  const episode = {
    duration: 300 * period,
    profile: { t: [0, 150 * period], ...inputs },
    angle: 1,
    scale,
    hardware,
  };
  const { trace } = simulate(converter, createExpert(converter), episode);
  const rows = runNetlist(spiceNetlist(converter, episode, trace.modes, "out.txt"), "out.txt").slice(1, 300);
  expect(rows).toHaveLength(299);
  const { features, layout } = modelOf(converter);
  const gaps = features
    .slice(0, layout.states)
    .map(
      ({ name, unit }, i) =>
        Math.max(...rows.map((row, k) => Math.abs(row[i + 1] - trace.signals[name][k + 1]))) / ratings[unit],
    );
  console.log(name, label, Math.max(...gaps));
  // In this one run, currents cross zero within a dead time, and the plant keeps their sign. Each can cost ⅔·vin·deadTime/L.
  const crossing =
    name === "lc-inverter" && hardware.deadTime
      ? ((2 / 3) * 520 * hardware.deadTime) / components.L / ratings.A
      : 0;
  expect(Math.max(...gaps)).toBeLessThan(1e-3 + crossing);
});

const SITE = { vg: [326.6, 290], irefQ: [0, 7], unbalance: [0.02, 0.1], phase: [0.2, 0.5] };

test.each([
  ["npc-link", {}, { iref: [25, -25], vin: [750, 750] }, {}],
  ["npc-link", {}, { iref: [-25, 10], vin: [750, 750] }, LOSSES],
  ["lcl-site", { preset: undefined }, { ...SITE, gridInductance: [9e-3, 9e-3] }, LOSSES],
  ["front-end", {}, { P: [8e3, -8e3] }, {}],
  [
    "front-end",
    { bridge: "three-level", grid: { inductance: 2e-3, harmonics: { 2: 0.01, 3: 0.02, 11: 0.02 } } },
    { ...SITE, P: [-8e3, 8e3] },
    {},
  ],
])("the plant of %s with %j follows ngspice", (name, changes, inputs, hardware) => {
  const converter = example(name, changes);
  const model = modelOf(converter);
  const scale = Object.fromEntries(model.components.map(({ name }, i) => [name, i % 2 ? 0.95 : 1.05]));
  const episode = {
    duration: 300 * model.period,
    profile: { t: [0, 150 * model.period], ...inputs },
    angle: 1,
    scale,
    hardware,
  };
  const { trace } = simulate(converter, createExpert(converter), episode);
  const rows = runNetlist(spiceNetlist(converter, episode, trace.modes, "out.txt"), "out.txt").slice(1, 300);
  expect(rows).toHaveLength(299);
  const sizes = { A: 16, V: 326.6 };
  const drawn = [
    ...model.features.slice(0, model.layout.states),
    ...(model.link ? [{ name: "vin", unit: "V" }] : []),
  ];
  for (const [i, { name, unit }] of drawn.entries()) {
    const gap = Math.max(...rows.map((row, k) => Math.abs(row[i + 1] - trace.signals[name][k + 1])));
    // The midpoint moves by only a few volts, so it is held to a hundredth of that.
    expect(gap, name).toBeLessThan(name === "vn" ? 0.05 : 1e-3 * sizes[unit]);
  }
});

test("an inverter that is wired otherwise has no netlist", () => {
  const damped = example("lc-inverter", {
    components: { L: 2.4e-3, C: 40e-6, Rd: 100 },
    states: [
      { name: "il", unit: "A", storage: "L", equation: "v - vo" },
      { name: "vo", unit: "V", storage: "C", equation: "il - vo/Rd - io" },
    ],
  });
  for (const converter of [npcDrive, damped])
    expect(() => spiceNetlist(converter, { duration: 1e-3, profile: { t: [0] } }, [0])).toThrow(
      /is wired otherwise/,
    );
});
