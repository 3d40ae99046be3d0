// A short search as C picks what the library's own search does.
import { createExpert, defineConverter, fcTlbc, gridNpc, scenarios, simulate } from "@fcsmpc/expert";
import { hintsOf, modelOf, Random } from "@fcsmpc/expert/internal";
import { describe, expect, test } from "vitest";
import { rowsOf } from "../../src/export/rollouts.js";
import { exportPolicy } from "../../src/index.js";
import { encoded, exported, firmware, searches, withSteps } from "./exports.js";

const FLAGS =
  "-std=c99 -O1 -Wall -Wextra -Wconversion -Wshadow -pedantic -Werror -fsanitize=undefined -fno-sanitize-recover -I.";

async function built(expert, format) {
  const files = await exported(expert, { format });
  files.run(`gcc ${FLAGS} -o harness fcsmpc_policy.c fcsmpc_selftest.c`, { more: [firmware("harness.c")] });
  return files;
}

/** Those of a closed loop from a cold start, and others that are far from any, with the currents beyond their limits. */
function statesOf(expert) {
  const { converter, featureNames, modeNames } = expert;
  const [{ trace }, random] = [
    simulate(converter, expert, scenarios.s3({ start: "cold", duration: 6000 * converter.period })),
    new Random("search"),
  ];
  const scattered = Array.from({ length: 2000 }, () =>
    [...hintsOf(converter).scatter(random), random.below(modeNames.length)]
      .slice(0, featureNames.length)
      .map(Math.fround),
  );
  return [...rowsOf(trace, featureNames.length), ...scattered];
}

describe.each(Object.keys(searches))("%s", (name) => {
  test.each([
    ["c", 1e-5],
    // To measure a large search in integers takes many seconds.
    ...(/lcl|midpoint|phases|traction/.test(name) ? [] : [["c-fixed", 1e-4]]),
  ])("as %s picks the library's modes but for near ties", async (format, near) => {
    const expert = searches[name]();
    const [{ features }, states] = [modelOf(expert.converter), statesOf(expert)];
    const modes = (await built(expert, format)).run("./harness", {
      input: encoded(format, states, features.length),
    });
    expect(modes).toHaveLength(states.length);
    const differing = states.flatMap((z, row) => (expert.decide(z) === modes[row] ? [] : [[z, modes[row]]]));
    const isTie = ([z, mode]) =>
      features.some(({ rating }, i) =>
        [-near, near].some((share) => expert.decide(z.with(i, z[i] + share * rating)) === mode),
      );
    expect(differing.filter((each) => !isTie(each))).toEqual([]);
    expect(differing.length).toBeLessThan(0.01 * states.length);
  });
});

test.each(["c", "c-fixed"])("with its step as %s in the loop, the boost meets its spec", async (format) => {
  const expert = searches["the boost, N = 2, with a delay and a penalty"]();
  const { converter, featureNames } = expert;
  const files = await built(expert, format);
  const scenario = scenarios.s2({ duration: 0.3 });
  const { checks, metrics } = withSteps(files, (step) =>
    simulate(converter, { featureNames, decide: (z) => step(encoded(format, [z], 6)) }, scenario),
  );
  expect(checks.filter(({ passed }) => !passed)).toEqual([]);
  expect(metrics.jMean / simulate(converter, expert, scenario).metrics.jMean).toBeCloseTo(1, 1);
  expect(files.files["fcsmpc_policy.h"]).toMatch(/The search's verdict: (PASS|FAIL)/);
});

test("in fixed point, a motor with 0.6 mVs passes its self-test", async () => {
  const drone = defineConverter({
    bridge: "two-level",
    period: "10 us",
    machine: { type: "synchronous", polePairs: 7, Rs: 0.11, Ld: 60e-6, Lq: 60e-6, flux: "0.6 mVs" },
    nominal: { vin: 12, torque: 0.08, speed: "9000 rpm" },
  });
  const { run } = await exported(createExpert(drone, { horizon: 1 }), { format: "c-fixed" });
  run(`gcc ${FLAGS} -DFCSMPC_SELFTEST_MAIN -o selftest fcsmpc_policy.c fcsmpc_selftest.c`);
  expect(() => run("./selftest")).not.toThrow();
});

test.each([
  [createExpert(fcTlbc), "c", /N = 5 takes about \d+ instructions a decision.*Set expert.horizon to 2/],
  [createExpert(gridNpc, { horizon: 3 }), "c-fixed", /N = 3 takes about \d{6} instructions/],
  [createExpert(fcTlbc, { horizon: 2 }), "onnx", /a search exports as c or c-fixed/],
])("a search that cannot be exported is refused: %#", async (expert, format, message) => {
  await expect(exportPolicy(expert, { format })).rejects.toThrow(message);
});
