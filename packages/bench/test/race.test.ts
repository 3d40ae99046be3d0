import { Decider } from "@fcsmpc/core-as";
import { fcTlbc, gridNpc, scenarios } from "@fcsmpc/expert";
import { modelOf, Random, signalNames } from "@fcsmpc/expert/internal";
import { pretrainedPolicy } from "@fcsmpc/learn";
import { randomLayers } from "@fcsmpc/learn/internal";
import fc from "fast-check";
import { expect, test } from "vitest";
import { recordStates } from "../src/suites/setting.js";
import { batchOf, plainPolicy } from "../src/timing/contenders.js";
import { race, spreadOf } from "../src/timing/race.js";

test("a spread is the median between its quartiles", () => {
  expect(spreadOf([9, 1, 5, 3, 7])).toEqual({ low: 3, median: 5, high: 7 });
  expect(spreadOf([1, 2])).toEqual({ low: 1.25, median: 1.5, high: 1.75 });
});

test("contenders take turns, the warm-up is dropped, and a ratio is taken within each round", async () => {
  const order = [];
  const scripted = (name, times) => async () => {
    order.push(name);
    return times.shift();
  };
  const contenders = { a: scripted("a", [999, 999, 20, 40, 90]), b: scripted("b", [1, 1, 10, 10, 45]) };
  const times = await race(contenders, { rounds: 3, turnMs: 1, tick: async () => {} });
  expect(order.join("")).toBe("abbaabbaab");
  expect([times.of("a").median, times.of("b").median, times.ratio("a", "b").median]).toEqual([40, 10, 2]);
});

test("what is timed gives the policy's own decisions", () => {
  const policy = pretrainedPolicy(fcTlbc);
  const rows = recordStates(fcTlbc, policy, [scenarios.s3({ duration: 0.01 })]);
  const expected = policy.decideRows(rows);
  for (const chained of [false, true]) {
    const batch = batchOf(policy, rows);
    batch.decide(0, 200, chained);
    batch.decide(200, 300, chained);
    expect(batch.modes).toEqual(expected);
  }
  expect(
    expected.map((_, row) => plainPolicy(policy.layers).decide(rows.subarray(6 * row, 6 * row + 6))),
  ).toEqual(expected);
});

test("the plain network keeps to the allowed transitions, as the kernel does", () => {
  const { allowed } = modelOf(gridNpc);
  const names = [...signalNames(gridNpc), "previousMode"];
  const inputs = names.length - 1;
  const layers = randomLayers([inputs + 27, 16, 27], new Random("plain"));
  const kernel = new Decider({ kind: "network", layers, previousMode: true, allowed }, names);
  const plain = plainPolicy(layers, { readsPreviousMode: true, allowed });
  const signals = fc.array(fc.integer({ min: -3, max: 3 }), { minLength: inputs, maxLength: inputs });
  fc.assert(
    fc.property(signals, fc.nat(26), (values, previous) => {
      const mode = plain.decide([...values, previous]);
      expect(allowed[previous][mode]).toBe(true);
      expect(mode).toBe(kernel.decide([...values, previous]));
    }),
    { seed: 1 },
  );
});
