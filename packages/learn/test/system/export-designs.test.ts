// The exports of converters whose design comes from their averaged model.
import { readFileSync } from "node:fs";
import {
  createEnvironment,
  createExpert,
  defineConverter,
  npcBuck,
  scenarios,
  simulate,
} from "@fcsmpc/expert";
import { modelOf, profileThrough, Random } from "@fcsmpc/expert/internal";
import * as ort from "onnxruntime-web";
import { beforeAll, describe, expect, test } from "vitest";
import { parse } from "yaml";
import { runNetlist } from "../../../expert/test/system/ngspice.js";
import { rowsOf } from "../../src/export/rollouts.js";
import { distill, exportPolicy, resolveRecipe, spiceNetlist } from "../../src/index.js";
import { loadTfjs } from "../../src/internal.js";
import { preferring, small } from "../support.js";
import { departures, encoded, exported, firmware, withSteps } from "./exports.js";

ort.env.wasm.numThreads = 1;

const read = (name) =>
  parse(readFileSync(new URL(`../fixtures/designs/${name}.yaml`, import.meta.url), "utf8"));
const [cuk, sepic, battery, fourSwitch] = ["cuk", "sepic", "battery", "four-switch"].map(read);

/** The same circuit with a state's sign turned. */
function reversed(design, state) {
  const turned = (row, terms) =>
    Object.entries(terms).map(([term, k]) => [term, (row === state) === (term === state) ? k : -k]);
  const modes = design.modes.map(({ equations, ...mode }) => ({
    ...mode,
    equations: Object.fromEntries(
      Object.entries(equations).map(([row, terms]) => [row, Object.fromEntries(turned(row, terms))]),
    ),
  }));
  return { ...design, modes };
}

const DESIGNS = {
  "a Cuk converter with a reversed inductor": reversed(cuk, "i1"),
  "a SEPIC, whose second current follows io": sepic,
  "a battery that takes and gives": { ...battery, ranges: { ...battery.ranges, P: ["-150 W", "150 W"] } },
  "a four-switch converter whose first mode is unused": {
    ...fourSwitch,
    modes: fourSwitch.modes.toReversed(),
  },
  "a feedforward of its own": { ...battery, currentGain: { perIo: 2.2137, perIoOverVin: -4.9 } },
  "two phases that share a load of either direction": read("two-phase-bus"),
  "64 modes, some unused": {
    ...battery,
    switches: [],
    modes: Array.from({ length: 64 }, (_, i) => ({
      name: `m${i}`,
      equations: { iL: { vin: 1, vo: -i / 63 }, vo: { iL: i / 63, io: -1 } },
    })),
    unusedModes: ["m0", "m31", "m33", "m63"],
  },
};

async function compiled(policy, format) {
  const build = await exported(policy, { format });
  build.run(
    "gcc -std=c99 -O1 -Wall -Wextra -Werror -pedantic -I. -o harness fcsmpc_policy.c fcsmpc_selftest.c",
    {
      more: [firmware("harness.c")],
    },
  );
  if (format === "c-fixed") build.run("gcc -std=c99 -mgeneral-regs-only -c fcsmpc_policy.c");
  return build;
}

describe.each(Object.keys(DESIGNS))("%s", (name) => {
  let [converter, policy, episode, states] = [];
  beforeAll(async () => {
    converter = defineConverter(DESIGNS[name]);
    // One recipe for all, whatever their number of modes.
    policy = (await distill({ converter, recipe: resolveRecipe(small) })).policy.withGuard();
    const { vin, R, P = [] } = converter.ranges;
    const points = [
      {},
      { R: R[1], P: P[0] },
      { vin: vin[0], R: R[0], P: P[1] },
      { vin: vin[1], R: R[1], P: P[0] },
    ];
    episode = {
      duration: 4000 * converter.period,
      profile: profileThrough(converter, points, 1000 * converter.period),
    };
    // Half of the states have a current beyond its limits, and follow any mode.
    const random = new Random("states");
    const reach = 1.2 * converter.limits.current[1];
    states = rowsOf(simulate(converter, policy, episode).trace, policy.featureNames.length).map((z, row) => {
      const moved = row % 2 ? z.with(0, Math.fround(random.uniform(-reach, reach))) : z;
      return policy.readsPreviousMode ? moved.with(-1, row % converter.modes.length) : moved;
    });
  });

  test.each(["c", "c-fixed"])("as %s, the step agrees with the simulator in closed loop", async (format) => {
    const build = await compiled(policy, format);
    const encode = (rows) => encoded(format, rows, converter.states.length + 3);
    // The step has a sharing loop of its own, so it takes the plain currents. The policy takes those that the simulator trims.
    const plain = { ...converter, outerLoop: { ...converter.outerLoop, sharing: undefined } };
    const environment = createEnvironment(converter);
    let [seen, agreeing] = [environment.reset(episode), 0];
    const { trace } = withSteps(build, (step) => {
      function decide(z) {
        const mode = step(encode([z]));
        if (mode === policy.decide([...seen, ...z.slice(seen.length)])) agreeing++;
        seen = environment.step(mode).features;
        return mode;
      }
      return simulate(plain, { featureNames: policy.featureNames, decide }, episode);
    });
    expect(agreeing / 4000).toBeGreaterThan(0.98);
    if (converter.ranges.P)
      expect(Math.max(trace.signals.iref[1900], trace.signals.io[1900])).toBeLessThan(-2);

    const modes = [...build.run("./harness", { input: encode(states) })];
    expect(modes.filter((mode) => converter.unusedModes?.includes(policy.modeNames[mode]))).toEqual([]);
    if (format === "c") expect(departures(policy, states, modes)).toEqual([]);
    expect(modes.filter((mode, row) => mode === policy.decide(states[row])).length / 4000).toBeGreaterThan(
      0.98,
    );
  });

  test("the graphs pick the network's modes", async () => {
    const oneHot = (z) => [
      ...z.slice(0, -1),
      ...policy.modeNames.map((_, mode) => Number(mode === z.at(-1))),
    ];
    const inputs = Float32Array.from(states.flatMap((z) => (policy.readsPreviousMode ? oneHot(z) : z)));
    const shape = [states.length, policy.shape[0]];
    const session = await ort.InferenceSession.create(
      (await exportPolicy(policy, { format: "onnx" })).files["policy.onnx"],
    );
    const { mode } = await session.run({ features: new ort.Tensor(inputs, shape) });
    const [{ files }, tf] = [await exportPolicy(policy, { format: "tfjs" }), await loadTfjs()];
    const {
      modelTopology,
      weightsManifest: [{ paths, weights }],
    } = JSON.parse(files["model.json"]);
    const weightData = Uint8Array.from(files[paths[0]]).buffer;
    const model = await tf.loadLayersModel(
      tf.io.fromMemory({ modelTopology, weightSpecs: weights, weightData }),
    );
    for (const modes of [mode.data, model.predict(tf.tensor2d(inputs, shape)).argMax(1).dataSync()])
      expect(departures(policy.withoutGuard(), states, Array.from(modes, Number))).toEqual([]);
    model.dispose();
  });

  test("the guard holds the current of a network that would only raise it", () => {
    const { legs, steadyFeatures, equations } = modelOf(converter);
    const z = steadyFeatures({ vin: converter.nominal.vin, conductance: 0, sink: 0 });
    const rises = equations().coefficients.map(
      ([row]) => legs[0].current[0] * row.reduce((sum, k, i) => sum + k * z[i], 0),
    );
    const greedy = preferring(policy, rises);
    const short = scenarios.steady({ duration: 150 * converter.period });
    const [guarded, bare] = [greedy, greedy.withoutGuard()].map(
      (each) => simulate(converter, each, short).metrics,
    );
    expect(guarded.peakCurrent).toBeLessThan(converter.limits.current[1]);
    expect(bare.peakCurrent).toBeGreaterThan(converter.limits.current[1]);
  });
});

test("a constant power follows ngspice, from a cold start and in both directions", () => {
  const profile = { t: [0, 4e-3], vin: [120, 120], R: [80, 80], P: [300, -200] };
  const episode = { duration: 6e-3, profile, start: "cold", hardware: { esr: 0.05 } };
  const { trace } = simulate(npcBuck, createExpert(npcBuck), episode);
  const rows = runNetlist(spiceNetlist(npcBuck, episode, trace.modes, "out.txt"), "out.txt").slice(1, 300);
  expect(rows).toHaveLength(299);
  expect(Math.max(...rows.map((row, k) => Math.abs(row[1] - trace.signals.iL[k + 1])))).toBeLessThan(
    1e-3 * 20,
  );
  expect(Math.max(...rows.map((row, k) => Math.abs(row[3] - trace.signals.vo[k + 1])))).toBeLessThan(
    1e-3 * 80,
  );
});
