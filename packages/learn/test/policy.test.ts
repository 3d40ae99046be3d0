import { readFileSync } from "node:fs";
import {
  fcTlbc,
  fcTlbcAsPrinted,
  gridLcl,
  gridNpc,
  InputError,
  npcBuck,
  npcDrive,
  scenarios,
  simulate,
} from "@fcsmpc/expert";
import fc from "fast-check";
import { expect, test } from "vitest";
import { logitsOf } from "../../core-as/test/support.js";
import {
  evaluate,
  exportPolicy,
  fcTlbcPolicy,
  gridLclPolicy,
  gridNpcPolicy,
  npcBuckPolicy,
  npcDrivePolicy,
  parsePolicy,
  pretrainedPolicy,
  serializePolicy,
  stress,
} from "../src/index.js";

const frozen = readFileSync(new URL("fixtures/policy-v1.json", import.meta.url), "utf8");
const edited = (edit) => {
  const file = JSON.parse(frozen);
  edit(file);
  return JSON.stringify(file);
};

test("a version 1 file opens whole, and decides by the weights that it shows", () => {
  const policy = parsePolicy(frozen);
  expect(JSON.parse(serializePolicy(policy))).toMatchObject(JSON.parse(frozen));
  const layers = JSON.parse(frozen).layers.map(({ weights, biases }) => ({
    weights: weights.flat(),
    biases,
  }));
  const state = [7.5, 91, 180, 7.9, 120, 5];
  expect([...policy.logits(state)]).toEqual(logitsOf(layers, state).map((logit) => expect.closeTo(logit, 2)));
});

test("a version 1 file with hardware, the previous mode and a guard opens whole", () => {
  const text = readFileSync(new URL("fixtures/policy-v1-hardware.json", import.meta.url), "utf8");
  const policy = parsePolicy(text);
  expect(JSON.parse(serializePolicy(policy))).toMatchObject(JSON.parse(text));
  expect([policy.readsPreviousMode, policy.guard.delayed]).toEqual([true, true]);
});

test("writing and reading loses nothing", () => {
  const policy = pretrainedPolicy(npcBuck);
  const again = parsePolicy(`\uFEFF${serializePolicy(policy)}`);
  expect([again.layers, again.origin, again.converter]).toEqual([policy.layers, policy.origin, npcBuck]);
});

test("a file cut anywhere is called truncated", () => {
  fc.assert(
    fc.property(fc.integer({ min: 1, max: frozen.length - 2 }), (length) => {
      expect(() => parsePolicy(frozen.slice(0, length))).toThrow(/truncated/);
    }),
    { seed: 1 },
  );
});

test.each([
  [(file) => file.layers[0].weights.pop(), /layer 1 needs 6 × \d+ weights/],
  [(file) => file.layers[1].biases.splice(0, 1, null), /layers.1.biases.0 must be a finite number/],
  [(file) => file.layers[1].biases.splice(0, 1, 1e60), /must be a finite number/],
  [(file) => file.modeNames.reverse(), /modeNames are not those of its converter/],
  [(file) => Object.assign(file, { version: 99 }), /version 99.*upgrade/],
  [(file) => Object.assign(file, { format: "other" }), /not a policy file/],
])("a damaged file is refused (%#)", (edit, message) => {
  expect(() => parsePolicy(edited(edit))).toThrow(message);
  expect(() => parsePolicy(edited(edit))).toThrow(InputError);
});

test("a policy refuses another converter, but not its own within tolerance", () => {
  const run = (converter) => () => simulate(converter, parsePolicy(frozen), scenarios.s1({ duration: 1e-3 }));
  const withL = (L) => ({ ...fcTlbc, name: "mine", components: { ...fcTlbc.components, L } });
  for (const other of [
    npcBuck,
    fcTlbcAsPrinted,
    withL(2e-3),
    { ...fcTlbc, vref: 200 },
    { ...fcTlbc, period: 1e-5 },
  ]) {
    expect(run(other)).toThrow(/made for another converter/);
  }
  expect(run(withL(1.2e-3))).not.toThrow();
});

test.each([
  { converter: fcTlbc, most: 0.99 },
  { converter: npcBuck, most: 1 },
])(
  "the shipped policy for $converter.name costs no more than $most times the expert",
  async ({ converter, most }) => {
    const { summary } = await evaluate(pretrainedPolicy(converter));
    expect(summary.costRatio).toBeLessThanOrEqual(most);
    expect(summary.currentViolations.policy).toBe(0);
  },
);

test("a policy that diverges gets a time, and no figures", async () => {
  const stuck = parsePolicy(edited((file) => file.layers[1].biases.splice(2, 1, 1e9)));
  const { summary, comparisons } = await evaluate(stuck, { scenarios: [scenarios.s1()] });
  expect(comparisons[0].policy).toEqual({ divergedAt: expect.closeTo(0.04578, 8) });
  expect(summary).toMatchObject({ diverged: 1, costRatio: null, agreement: null });
});

test("a policy cannot be changed through its properties", () => {
  const guarded = pretrainedPolicy(fcTlbc).withGuard();
  const text = serializePolicy(guarded);
  guarded.layers[1].biases.fill(9);
  for (const list of [guarded.guard.limit, guarded.converter.limits.current, guarded.origin.range.iL])
    expect(() => list.fill(0)).toThrow(TypeError);
  expect(serializePolicy(guarded)).toBe(text);
});

test("what is no policy, and an unknown option, are refused by name", async () => {
  const shipped = pretrainedPolicy(fcTlbc);
  for (const use of [evaluate, stress, (value) => exportPolicy(value, { format: "c" })])
    await expect(use(JSON.parse(serializePolicy(shipped)))).rejects.toThrow(/not a policy/);
  await expect(evaluate(shipped, { scenario: [] })).rejects.toThrow(/did you mean "scenarios"/);
  expect(() => simulate(fcTlbc, shipped, scenarios.s1(), { traces: false })).toThrow(/did you mean "trace"/);
});

test("each shipped policy is the same alone as by its converter", () => {
  const alone = [fcTlbcPolicy(), npcBuckPolicy(), gridLclPolicy(), gridNpcPolicy(), npcDrivePolicy()];
  const byConverter = [fcTlbc, npcBuck, gridLcl, gridNpc, npcDrive].map(pretrainedPolicy);
  expect(alone.map(serializePolicy)).toEqual(byConverter.map(serializePolicy));
});
