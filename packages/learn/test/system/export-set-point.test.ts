// The set-point, the soft start and the trips of the compiled C, on a plant of its own.
import { beforeAll, describe, expect, test } from "vitest";
import { distill } from "../../src/index.js";
import { adjustableBuck, exported, firmware } from "./exports.js";

let policy;
beforeAll(async () => {
  ({ policy } = await distill({ converter: adjustableBuck(), recipe: { hidden: [8] } }));
});

describe.each(["c", "c-fixed"])("%s", (format) => {
  let trials;
  const named = (name, count) => {
    const found = trials.filter((trial) => trial.name === name);
    expect(found).toHaveLength(count);
    return found;
  };
  beforeAll(async () => {
    const { run } = await exported(policy, { format });
    run("gcc -std=c99 -Wall -Wextra -Wconversion -pedantic -Werror -c fcsmpc_policy.c fcsmpc_selftest.c");
    run("gcc -std=c99 -O2 -I. -o buck fcsmpc_policy.o fcsmpc_selftest.o", {
      more: [firmware("buck.c"), "-lm"],
    });
    trials = String(run("./buck"))
      .trim()
      .split("\n")
      .map((line) => JSON.parse(line));
  });

  test("holds each set-point within 3%", () => {
    const errors = named("held", 40).map(({ setPoint, lowest, highest, faults }) =>
      faults > 0 ? Infinity : Math.max(1 - lowest / setPoint, highest / setPoint - 1),
    );
    console.log(format, "largest error", Math.max(...errors));
    expect(Math.max(...errors)).toBeLessThan(0.03);
  });

  test("starts with at most 5% overshoot", () => {
    const overshoots = named("start", 19).map(({ setPoint, highest, faults }) =>
      faults > 0 ? Infinity : highest / setPoint - 1,
    );
    console.log(format, "largest overshoot", Math.max(...overshoots));
    expect(Math.min(...overshoots)).toBeGreaterThan(0);
    expect(Math.max(...overshoots)).toBeLessThan(0.05);
  });

  test.each([
    ["overCurrent", 0, 3],
    ["overVoltage", 1, 7],
  ])("%s acts at the first sample beyond its level, and latches", (name, state, level) => {
    const [{ atFault, beforeFault }] = named(name, 1);
    expect([beforeFault[state] <= level, atFault[state] > level]).toEqual([true, true]);
    expect(named("latched", 2).map(({ faults }) => faults)).toEqual([5000, 5000]);
  });

  test("underVoltage lasts as long as its cause, and then the ramp begins again", () => {
    expect(named("underVoltage", 1)[0].faults).toBe(5000);
    const [{ faults, highest, lowest, peakCurrent }] = named("restart", 1);
    // Half a millisecond of the ramp is 1.25 V, and it charges the capacitor with 0.5 A.
    expect(faults).toBe(0);
    expect(Math.abs(highest - lowest - 1.25)).toBeLessThan(0.1);
    expect(peakCurrent).toBeLessThan(1.1);
  });
});
