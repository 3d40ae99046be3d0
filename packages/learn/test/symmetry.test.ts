// A network that learns one sector. The turns here are written out afresh, from the modes' names and the angle.
import { readFileSync } from "node:fs";
import { Decider } from "@fcsmpc/core-as";
import {
  createReferenceExpert,
  defineConverter,
  fcTlbc,
  gridLcl,
  gridNpc,
  npcDrive,
  scenarios,
  simulate,
} from "@fcsmpc/expert";
import { modelOf, PHASES, Random } from "@fcsmpc/expert/internal";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { rowsOf } from "../src/export/rollouts.js";
import {
  compactPolicy,
  distill,
  exportPolicy,
  parsePolicy,
  pretrainedPolicy,
  resolveRecipe,
  serializePolicy,
} from "../src/index.js";
import { networkSpec, symmetryOf } from "../src/policy/symmetry.js";
import { createTrainer } from "../src/train/network/engine.js";
import { randomLayers } from "../src/train/network/initialize.js";
import { splitIntoBanks } from "../src/train/network/sectors.js";
import { small } from "./support.js";

const INVERTERS = [gridLcl, gridNpc, npcDrive];
const NEGATED = { N: "P", O: "O", P: "N" };

/** A mode, or a row of features, so many sectors further on. */
function turnedMode({ modeNames }, mode, sectors) {
  let name = modeNames[mode];
  for (let k = 0; k < sectors; k++) name = [1, 2, 0].map((phase) => NEGATED[name[phase]]).join("");
  return modeNames.indexOf(name);
}
function turnedRow(controller, z, sectors) {
  const [cos, sin] = [Math.cos, Math.sin].map((part) => part((sectors * Math.PI) / 3));
  return controller.featureNames.map((name, i) => {
    if (name.endsWith("Alpha")) return cos * z[i] - sin * z[i + 1];
    if (name.endsWith("Beta")) return sin * z[i - 1] + cos * z[i];
    return name === "previousMode" ? turnedMode(controller, z[i], sectors) : z[i];
  });
}

const visited = (controller, periods = 1500) => {
  const { converter, featureNames } = controller;
  const { trace } = simulate(
    converter,
    controller,
    scenarios.s3({ seed: 3, duration: periods * converter.period }),
  );
  return rowsOf(trace, featureNames.length).filter((_, row) => row % 5 === 0);
};

describe.each(INVERTERS)("$name", (converter) => {
  const policy = compactPolicy(converter).withoutGuard();
  const states = visited(policy);

  test("its best sequence costs the same in every sector", () => {
    const expert = createReferenceExpert(converter, { horizon: 3 });
    for (const [i, z] of states.entries()) {
      const [here, there] = [z, turnedRow(policy, z, i % 6)].map((row) => expert.plan(row));
      expect(there.cost / here.cost).toBeCloseTo(1, 8);
    }
  });

  test("its compact policy gives the same scores in every sector", () => {
    for (const [i, z] of states.entries()) {
      const [here, there] = [z, turnedRow(policy, z, i % 6)].map((row) => policy.logits(row));
      const size = Math.max(...here.filter(Number.isFinite).map(Math.abs));
      for (const [mode, logit] of here.entries()) {
        const other = there[turnedMode(policy, mode, i % 6)];
        expect(other === logit || Math.abs(other - logit) < 1e-3 * size).toBe(true);
      }
    }
  });

  test("the first sector is that in which the bridge's mean voltage lies between 0° and 60°", () => {
    const { trace } = simulate(converter, policy, scenarios.steady({ duration: 0.1 }));
    const { boundaries } = symmetryOf(converter);
    const modes = rowsOf(trace, boundaries[0].length).flatMap((z, step) =>
      String(boundaries.map((row) => row.reduce((sum, k, i) => sum + k * z[i], 0) < 0)) === "false,false,true"
        ? policy.modeNames[trace.modes[step]]
        : [],
    );
    const [alpha, beta] = [0, 1].map((axis) =>
      modes.reduce(
        (sum, name) =>
          sum +
          [...name].reduce((part, level, phase) => part + "NOP".indexOf(level) * PHASES[phase][axis], 0),
        0,
      ),
    );
    expect(modes.length / trace.modes.length).toBeCloseTo(1 / 6, 2);
    expect((Math.atan2(beta, alpha) * 180) / Math.PI).toSatisfy((degrees) => degrees > 25 && degrees < 35);
  });

  test("behind a guard it takes the best-scoring mode that the guard allows", () => {
    // A plain network that scores the modes in the same order must be overruled in the same way.
    const margin = 0.7 * converter.limits.current[1];
    const guarded = policy.withGuard({ margin });
    const file = JSON.parse(serializePolicy(pretrainedPolicy(converter).withGuard({ margin })));
    const overruled = states
      .filter((_, i) => i % 8 === 0)
      .filter((z) => {
        const biases = Array.from(policy.logits(z), (logit) => Math.max(logit, -1e6));
        file.layers[1] = { weights: file.layers[1].weights.map((row) => row.map(() => 0)), biases };
        expect(guarded.decide(z)).toBe(parsePolicy(file).decide(z));
        return guarded.decide(z) !== policy.decide(z);
      });
    expect(overruled.length).toBeGreaterThan(0);
  });
});

test("the kernel is a plain network on the turned features, for any width", () => {
  fc.assert(
    fc.property(
      fc.constantFrom(...INVERTERS),
      fc.integer({ min: 1, max: 26 }),
      fc.nat(),
      (converter, units, seed) => {
        const random = new Random("symmetric", seed);
        const { features, modes, allowed } = modelOf(converter);
        const controller = compactPolicy(converter);
        const banks = modes.map(() => randomLayers([features.length, units, modes.length], random));
        const decider = new Decider(networkSpec(converter, banks.flat(), true), controller.featureNames);
        const z = [...features.map(() => random.uniform(-9, 9)), random.below(modes.length)];
        const { boundaries } = symmetryOf(converter);
        const isFirst = (row) =>
          boundaries.every((line, i) => line.reduce((sum, k, j) => sum + k * row[j], 0) < 0 === (i === 2));
        const sectors = [0, 1, 2, 3, 4, 5].find((k) => isFirst(turnedRow(controller, z, k)));
        const turned = turnedRow(controller, z, sectors);
        const layerOf = ({ weights, biases }, x) =>
          Array.from(biases, (bias, unit) =>
            x.reduce((sum, value, i) => sum + value * weights[i * biases.length + unit], bias),
          );
        const [hidden, output] = banks[turned.at(-1)];
        const scores = layerOf(
          output,
          layerOf(hidden, turned.slice(0, -1)).map((sum) => Math.max(0, sum)),
        );
        const logits = decider.logits(z);
        expect([...logits]).toEqual(
          modes.map((_, mode) =>
            allowed?.[z.at(-1)][mode] === false
              ? -Infinity
              : expect.closeTo(scores[turnedMode(controller, mode, sectors)], 4),
          ),
        );
        expect(decider.decide(z)).toBe(logits.indexOf(Math.max(...logits)));
      },
    ),
    { seed: 1, numRuns: 30 },
  );
});

test.each(["simd", "tfjs"])(
  "on %s, the banks' gradients add up to that of the network that they were split from",
  async (engine) => {
    const [random, analog, modes, count] = [new Random("banks"), 5, 4, 60];
    const shared = randomLayers([analog + modes, 6, modes], random);
    // No sample has the last previous mode.
    const rows = Array.from({ length: count }, (_, i) => [
      ...Array.from({ length: analog }, () => random.below(3) - 1),
      ...Array.from({ length: modes }, (_, mode) => Number(mode === ((i * i) % 7) % 3)),
    ]);
    const samples = {
      inputs: Float32Array.from(rows.flat()),
      labels: Uint8Array.from(rows, () => random.below(modes)),
      weights: new Float32Array(count).fill(1),
    };
    const batch = Int32Array.from(rows.keys());
    const whole = (await createTrainer("simd", shared, samples)).gradient(batch);
    const banked = (await createTrainer(engine, splitIntoBanks(shared), samples, true)).gradient(batch);
    expect(banked.loss).toBeCloseTo(whole.loss, 5);
    for (const [layer, length] of [
      [0, analog * 6],
      [1, 6 * modes],
    ])
      for (let i = 0; i < length; i++)
        expect(
          [0, 2, 4, 6].reduce((sum, first) => sum + banked.layers[first + layer].weights[i], 0),
        ).toBeCloseTo(whole.layers[layer].weights[i], 5);
  },
);

describe("training", () => {
  const quick = {
    ...small,
    hidden: [8],
    epochs: 8,
    data: { samples: 12_000, stride: 1, heldOut: 500 },
    dagger: { rounds: 1, budget: 400, epochs: 4, screened: 0 },
  };
  const options = { converter: gridLcl, expert: { horizon: 5, switchingWeight: 200 } };

  test("learns more with symmetry than without, from the same data, and its file gives it back", async () => {
    const [plain, compact] = [
      await distill({ ...options, recipe: quick }),
      await distill({ ...options, recipe: { ...quick, symmetry: true, widening: 2 } }),
    ];
    expect(compact.accuracy.test).toBeGreaterThan(plain.accuracy.test + 0.02);
    const text = serializePolicy(compact.policy);
    expect([JSON.parse(text).version, compact.policy.shape]).toEqual([3, [11, 8, 8]]);
    expect(parsePolicy(text).layers).toEqual(compact.policy.layers);
  });

  test("starts from a policy with symmetry or without, and keeps the symmetry of the first", async () => {
    const { hidden, ...recipe } = quick;
    const from = compactPolicy(gridLcl);
    const kept = await distill({ ...options, recipe, from });
    const gained = await distill({
      ...options,
      recipe: { ...recipe, symmetry: true },
      from: pretrainedPolicy(gridLcl),
    });
    expect([kept, gained].map(({ policy }) => policy.layers.length)).toEqual([16, 16]);
    expect(Math.min(kept.accuracy.test, gained.accuracy.test)).toBeGreaterThan(0.8);
    await expect(distill({ ...options, from, recipe: { symmetry: false } })).rejects.toThrow(
      /symmetry must be true/,
    );
  });
});

test("it is the default only for a converter that no earlier release could read", () => {
  const newer = defineConverter({ spec: { swing: { vc: "80%" } } }, gridLcl);
  expect(resolveRecipe({}, gridLcl)).not.toHaveProperty("symmetry");
  expect(resolveRecipe({ symmetry: false }, gridLcl)).not.toHaveProperty("symmetry");
  expect(
    [{}, { symmetry: false }, { hidden: [8, 8] }].map((changes) => resolveRecipe(changes, newer).symmetry),
  ).toEqual([true, false, undefined]);
});

test.each([
  [fcTlbc, {}, /no three-phase bridge/],
  [defineConverter({ limits: { current: [-60, 70] } }, gridLcl), {}, /changes limits.current/],
  [gridLcl, { hidden: [8, 8] }, /one hidden layer/],
])("it is refused with the cause", (converter, changes, cause) => {
  expect(() => resolveRecipe({ ...changes, symmetry: true }, converter)).toThrow(cause);
});

test("what cannot have it says so", async () => {
  expect(() => compactPolicy(fcTlbc)).toThrow(/no compact policy ships for fc-tlbc/);
  await expect(exportPolicy(compactPolicy(gridLcl), { format: "tfjs" })).rejects.toThrow(/Export it as onnx/);
  const file = JSON.parse(serializePolicy(compactPolicy(gridLcl)));
  expect(() => parsePolicy({ ...file, layers: file.layers.slice(2) })).toThrow(/needs 16 layers/);
});

test("the frozen policy with symmetry opens whole, and keeps its decisions", () => {
  const text = readFileSync(new URL("fixtures/policy-v3-symmetry.json", import.meta.url), "utf8");
  const policy = parsePolicy(text);
  expect(JSON.parse(serializePolicy(policy))).toEqual(JSON.parse(text));
  const { metrics } = simulate(
    policy.converter,
    policy,
    scenarios.s3({ seed: 1, duration: 0.2, start: "cold" }),
  );
  expect([metrics.gateChanges, metrics.jSum]).toEqual([1784, 1361267.6029456903]);
});
