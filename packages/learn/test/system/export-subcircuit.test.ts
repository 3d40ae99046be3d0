// The controller as a subcircuit, in ngspice: against the library on fixed inputs, and in closed loops.
import { execFileSync } from "node:child_process";
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { runBlocks, SET_POINT } from "@fcsmpc/core-as/internal";
import { fcTlbc, scenarios, simulate } from "@fcsmpc/expert";
import { modelOf, Random } from "@fcsmpc/expert/internal";
import { expect, test } from "vitest";
import { exportPolicy, parsePolicy, pretrainedPolicy, serializePolicy } from "../../src/index.js";

const read = (path) => readFileSync(new URL(path, import.meta.url), "utf8");
const stored = (path, edit = (text) => text) => parsePolicy(edit(read(path)));
const CLI = "../../../cli/test/fixtures";
const diodeBuck = () => stored("../fixtures/policy-v3-diode-buck.json");

/** The results of a deck's `.meas` lines, by name. */
function measured(files, deck) {
  const cwd = mkdtempSync(join(tmpdir(), "fcsmpc-spice-"));
  try {
    for (const [name, text] of Object.entries(files)) writeFileSync(join(cwd, name), text);
    const printed = String(execFileSync("ngspice", ["-b", deck], { cwd, stdio: "pipe", timeout: 240_000 }));
    return Object.fromEntries(
      Array.from(printed.matchAll(/^(\w+) *= +(\S+)/gm), ([, name, value]) => [name, Number(value)]),
    );
  } finally {
    rmSync(cwd, { recursive: true });
  }
}

/** The gates and any other nodes in the middle of each period, for a row of inputs a period. ngspice keeps its defaults. */
async function responseTo(policy, rows, { parameters = "", nodes = [], prefix = "fcsmpc" } = {}) {
  const { period, switches } = policy.converter;
  const { files } = await exportPolicy(policy, { format: "spice", prefix });
  const [inputs, gates] = [rows[0].map((_, i) => `m${i}`), switches.map((_, i) => `g${i}`)];
  const watched = [...gates, ...nodes];
  const deck = [
    "fixed inputs",
    `.include ${prefix}_policy.lib`,
    // Each input moves on after a fifth of the period, which a controller that holds its samples cannot see.
    ...inputs.flatMap((node, i) => [
      `V${node} ${node} 0 PWL(`,
      ...rows.map((row, k) => `+ ${Math.max(k - 0.7, 0) * period} ${row[i]} ${(k + 0.2) * period} ${row[i]}`),
      "+ )",
    ]),
    `X1 ${[...inputs, ...gates].join(" ")} ${prefix}_policy ${parameters}`,
    `.tran ${period} ${rows.length * period}`,
    ...rows.flatMap((_, k) =>
      watched.map((node, i) => `.meas tran at${k}_${i} FIND v(${node}) AT=${(k + 0.5) * period}`),
    ),
    ".end",
  ];
  const results = measured({ ...files, "deck.cir": deck.join("\n") }, "deck.cir");
  return rows.map((_, k) => watched.map((_, i) => Number(results[`at${k}_${i}`].toFixed(4)) + 0));
}

/** The library's blocks and decisions on the same rows, from a reset. */
function libraryOn(policy, rows, setPoint = policy.converter.vref) {
  const { features, blocks } = modelOf(policy.converter);
  const names = {
    inputs: [...policy.converter.states.map(({ name }) => name), "vin", "io", SET_POINT],
    outputs: features.map(({ name }) => name),
  };
  const unguarded = policy.withoutGuard();
  const inputs = rows.map((row) => [...row, setPoint]);
  let mode = 0;
  return runBlocks(blocks, names, inputs).map((z) => {
    const given = (each) => (each.featureNames.length > z.length ? [...z, mode] : z);
    const wanted = unguarded.decide(given(unguarded));
    mode = policy.decide(given(policy));
    return {
      mode,
      isGuarded: mode !== wanted,
      features: Object.fromEntries(names.outputs.map((name, i) => [name, z[i]])),
    };
  });
}

/** A run's measurements. For a while vo is far too low and then too high, and the currents lie around their limits. */
function shakenRows(policy) {
  const { converter } = policy;
  const { states, period, limits } = converter;
  const { trace } = simulate(converter, policy, scenarios.steady({ duration: 150 * period }));
  const random = new Random("subcircuit", 1);
  const output = modelOf(converter).layout.output;
  return Array.from({ length: 150 }, (_, k) =>
    [...states, { name: "vin" }, { name: "io" }].map(({ name, unit }, i) => {
      const value = trace.signals[name][k];
      if (k < 40 || k >= 110) return value * random.uniform(0.99, 1.01);
      if (i === output) return value * (k < 75 ? 0.1 : 1.15);
      return unit === "A" ? limits.current[random.below(2)] * random.uniform(0.6, 1.2) : value;
    }),
  );
}

/** The shipped boost with a second hidden layer, which passes the first one's units on in another order. */
function deepPolicy() {
  const file = JSON.parse(serializePolicy(pretrainedPolicy(fcTlbc)));
  const [first, last] = file.layers;
  const weights = first.biases.map((_, i) => first.biases.map((_, unit) => Number(unit === (i + 1) % 4)));
  const rows = [last.weights[3], ...last.weights.slice(0, 3)];
  file.layers = [first, { weights, biases: [-0.1, 0.1, -0.2, 0] }, { ...last, weights: rows }];
  file.recipe.hidden = [4, 4];
  return parsePolicy(file);
}

const SUBJECTS = {
  "the shipped boost": { make: () => pretrainedPolicy(fcTlbc) },
  "a boost with the previous mode, a guard and a delay": {
    make: () => stored("../fixtures/policy-v1-hardware.json"),
    delay: 1,
  },
  "a diode buck with a soft start, a guard and a delay": { make: diodeBuck, delay: 1 },
  "a buck with another set-point": { make: () => stored(`${CLI}/policy-v3-set-point.json`), setPoint: 5.02 },
  "a buck with a set-point beyond its range": {
    make: () =>
      stored(`${CLI}/policy-v3-set-point.json`, (text) => text.replace(/("softStart": *)[\d.]+/, "$10.0002")),
    setPoint: 9,
  },
  "two opposed phases with an unused mode and a guard": { make: () => stored(`${CLI}/policy-v2-power.json`) },
  "two phases with sharing": { make: () => stored(`${CLI}/second-release/policies/phases.json`).withGuard() },
  "a network with two hidden layers": { make: deepPolicy },
  "a five-level buck": { make: () => stored(`${CLI}/release/policies/five-level.json`) },
};

test.each(Object.keys(SUBJECTS))(
  "on fixed inputs, the subcircuit decides as the library: %s",
  async (name) => {
    const { make, delay = 0, setPoint } = SUBJECTS[name];
    const policy = make();
    const rows = shakenRows(policy);
    const steps = libraryOn(policy, rows, setPoint);
    const parameters = setPoint ? `vref=${setPoint}` : "";
    const { switches, modes: table } = policy.converter;
    const { blocks, features } = modelOf(policy.converter);
    const phases = blocks.flatMap((block) => block.phases ?? []);
    const made = [
      ["iref", "x1.iref"],
      ...(policy.featureNames.includes("vref") ? [["vref", "x1.reference"]] : []),
      ...phases.map(({ current }, k) => [current, `x1.trimmed${k}`]),
    ];
    const response = await responseTo(policy, rows, { parameters, nodes: made.map(([, node]) => node) });
    const modes = [...Array(delay).fill(0), ...steps.map(({ mode }) => mode)].slice(0, rows.length);
    expect(response.map((row) => row.slice(0, switches.length))).toEqual(modes.map((i) => table[i].gates));
    for (const [i, [feature]] of made.entries()) {
      const gaps = steps.map((step, k) =>
        Math.abs(response[k][switches.length + i] - step.features[feature]),
      );
      // A hold settles only as exactly as the solver integrates, so its error follows the size of a jump.
      const { rating } = features.find((each) => each.name === feature);
      expect(Math.max(...gaps) / rating, feature).toBeLessThan(1e-4);
    }
    if (name.includes("sharing")) expect(phases).toHaveLength(2);
    expect(new Set(modes).size).toBeGreaterThan(1);
    if (policy.guard) expect(steps.some(({ isGuarded }) => isGuarded)).toBe(true);
  },
);

test("an under-voltage rests the gates and starts afresh, and the other trips latch", async () => {
  const policy = diodeBuck();
  const stretch = (changes = {}) =>
    Array(8).fill(Object.values({ iL: 0, vo: 3, vin: 12, io: 0.6, ...changes }));
  const afresh = (rows) => [0, ...libraryOn(policy, rows).map(({ mode }) => mode)].slice(0, -1);
  const working = (rows) => afresh(rows).map((mode) => [...policy.converter.modes[mode].gates, 0]);
  const [first, second] = [stretch(), stretch({ vo: 1 })];
  expect(working(second)).toContainEqual([1, 0]);
  for (const beyond of [{ vo: 6.6 }, { iL: 3.1 }, { iL: -3.1 }]) {
    const rows = [...first, ...stretch({ vin: 7.9 }), ...second, stretch(beyond)[0], ...stretch()];
    const response = await responseTo(policy, rows, { prefix: "own", nodes: ["own_fault", "x1.reference"] });
    expect(response.map((row) => row.slice(0, 2))).toEqual([
      ...working(first),
      ...Array(8).fill([0, 1]),
      ...working(second),
      ...Array(9).fill([0, 1]),
    ]);
    // The soft start begins again at the measured output, with 5 V in 1,000 periods.
    expect(response[16][2]).toBeCloseTo(1.005, 4);
  }
});

test("names stay text, and a state may be named as a node of SPICE", async () => {
  const path = "../fixtures/policy-v1-hardware.json";
  const name = JSON.stringify("a\u2028.end ; $ {x} é \\\\");
  const odd = stored(path, (text) => text.replace('"fc-tlbc"', () => name).replaceAll('"vCf"', '"gnd"'));
  const { files } = await exportPolicy(odd, { format: "spice" });
  for (const text of Object.values(files)) expect(text).toMatch(/^[ -~\n]*$/);
  const rows = shakenRows(stored(path)).slice(0, 30);
  expect(await responseTo(odd, rows)).toEqual(await responseTo(stored(path), rows));
});

const LOADS = ["light", "heavy", "released"];

/** The closed loop that the export writes, and the span of vo in steady state that its verdict states. */
async function closedLoop(policy) {
  const { files, verdict } = await exportPolicy(policy, { format: "spice" });
  const [, low, high] = /under the policy, vo spans (\S+) to (\S+) V/.exec(verdict.summary[0]).map(Number);
  const results = measured(files, "fcsmpc_loop.cir");
  console.log(policy.converter.name, [low, high], results);
  expect(verdict.passed).toBe(true);
  for (const load of LOADS) {
    expect(results[`${load}_lowest`], load).toBeGreaterThan(low);
    expect(results[`${load}_highest`], load).toBeLessThan(high);
  }
  return results;
}

test("the shipped boost stays within its verdict's span after each step of the load", async () => {
  const { heavy_dip, released_peak } = await closedLoop(pretrainedPolicy(fcTlbc));
  const profile = { t: [0, 0.02, 0.04], vin: [120, 120, 120], R: [100, 10, 100] };
  const { vo } = simulate(fcTlbc, pretrainedPolicy(fcTlbc), { duration: 0.06, profile }).trace.signals;
  // Where in its ripple a step finds the converter is chance, and that ripple is some 2 V.
  expect(Math.abs(heavy_dip - Math.min(...vo))).toBeLessThan(3);
  expect(Math.abs(released_peak - Math.max(...vo))).toBeLessThan(3);
});

/** The diode buck's band: 3% of 5 V. */
const BAND = [4.85, 5.15];

test("a diode buck with its delay stays in its band through a step of the load, and with no load", async () => {
  const results = await closedLoop(diodeBuck());
  for (const load of LOADS) {
    expect(results[`${load}_dip`], load).toBeGreaterThan(BAND[0]);
    expect(results[`${load}_peak`], load).toBeLessThan(BAND[1]);
  }
  // With no load there is no ripple, and nothing lowers the output.
  expect(results.released_highest - results.released_lowest).toBeLessThan(1e-3);
  expect(results.released_lowest).toBeGreaterThan(5);
  expect(results.tripped).toBeLessThan(1e-3);
});

test("it starts softly and holds that band in a schematic with a MOSFET and a Schottky diode", async () => {
  const { files } = await exportPolicy(diodeBuck(), { format: "spice" });
  const results = measured({ ...files, "own.cir": read("../fixtures/designs/own-buck.cir") }, "own.cir");
  console.log(results);
  expect(Math.abs(results.halfway - 2.5)).toBeLessThan(0.15);
  expect(results.lowest).toBeGreaterThan(BAND[0]);
  expect(results.highest).toBeLessThan(BAND[1]);
  // The under-voltage trip acted while the input came up.
  expect(results.tripped).toBeCloseTo(1, 2);
});
