import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { scenarios, simulate } from "@fcsmpc/expert";
import { Random } from "@fcsmpc/expert/internal";
import { beforeAll, describe, expect, test } from "vitest";
import { departures, encoded, exported, firmware, policies, rolloutStates, withSteps } from "./exports.js";

const WARNINGS = "-Wall -Wextra -Werror -pedantic";
const SOURCES = "fcsmpc_policy.c fcsmpc_selftest.c";

describe.each(Object.keys(policies))("%s", (name) => {
  let policy;
  let states;
  beforeAll(async () => {
    policy = await policies[name]();
    states = rolloutStates(policy);
  });

  describe.each(["c", "c-fixed"])("as %s", (format) => {
    const isFixed = format === "c-fixed";
    const analog = () => policy.converter.states.length + 3;
    const encode = (rows) => encoded(format, rows, analog());
    let build;
    beforeAll(async () => {
      build = await exported(policy, { format });
      build.run(`gcc -std=c99 -O2 ${WARNINGS} -I. -o harness ${SOURCES}`, { more: [firmware("harness.c")] });
    });

    test("picks the policy's modes on 100,000 states", () => {
      const modes = build.run("./harness", { input: encode(states) });
      expect(modes).toHaveLength(100_000);
      const agreement = states.filter((z, row) => policy.decide(z) === modes[row]).length / states.length;
      expect(agreement).toBeGreaterThanOrEqual(0.99);
      if (isFixed) expect(build.fixedPoint.agreement).toBeCloseTo(agreement, 2);
      else expect(departures(policy, states, modes)).toEqual([]);
    });

    test("keeps the cost within 1.01× with its own outer loop in the closed loop", () => {
      const costs = [0, 0];
      // One other decision changes the switching pattern, and moves a short episode's cost by up to 6%.
      for (let seed = 0; seed < 24; seed++) {
        const drawn = scenarios.s3({ seed })(policy.converter);
        // Ten operating points in a short run, and the integrator starts empty on both sides.
        const profile = {
          ...drawn.profile,
          t: drawn.profile.t.map((time) => time / 10),
          R: drawn.profile.R.toSorted((a, b) => b - a),
        };
        const episode = {
          ...drawn,
          duration: drawn.duration / 10,
          profile,
          start: policy.converter.outerLoop.feedforward ? "steady" : "cold",
        };
        withSteps(build, (step) => {
          const compiled = { featureNames: policy.featureNames, decide: (z) => step(encode([z])) };
          for (const [i, controller] of [compiled, policy].entries())
            costs[i] += simulate(policy.converter, controller, episode).metrics.jMean;
        });
      }
      expect(costs[0] / costs[1]).toBeLessThanOrEqual(1.01);
    });

    test("is clean under the sanitizers at extreme inputs, and gives a mode or the fault", () => {
      build.run(
        `gcc -std=c99 -O1 -fsanitize=undefined,address,float-cast-overflow -fno-sanitize-recover=all -I. -o checked ${SOURCES}`,
        { more: [firmware("harness.c")] },
      );
      const random = new Random("extremes");
      const extremes = isFixed
        ? [-(2 ** 31), 2 ** 31 - 1, 0, 1, -1, 64, 2 ** 30]
        : [Number.NaN, Infinity, -Infinity, 3e38, 1e7, -1e7, 0, 1e-40, 0.5];
      const input = encode(states.slice(0, 20_000)).map((value) =>
        random.below(3) === 0 ? extremes[random.below(extremes.length)] : value,
      );
      const width = policy.featureNames.length;
      const isBad = (value, i) =>
        i < analog() ? !isFixed && !(Math.abs(value) <= 1e7) : !policy.modeNames[value];
      const modes = new Int8Array(build.run("./checked", { input }));
      expect(
        modes.filter((mode, row) =>
          input.subarray(row * width, (row + 1) * width).some(isBad) ? mode !== -1 : !policy.modeNames[mode],
        ),
      ).toHaveLength(0);
      expect(build.run("./checked step", { input })).toHaveLength(20_000);
    });

    test("needs no heap, libm or, in fixed point, any float", () => {
      build.run(
        `gcc -std=c99 -O2 ${WARNINGS} -fno-stack-protector ${isFixed ? "-mgeneral-regs-only " : ""}-c fcsmpc_policy.c`,
      );
      expect(String(build.run("nm --undefined-only fcsmpc_policy.o"))).toBe("");
    });
  });
});

test("a C++ program can hold two exports, and the self-test finds a wrong weight", async () => {
  const policy = await policies["a converter with odd names"]();
  const [{ cwd, run }, other] = [
    await exported(policy, { format: "c", prefix: "left" }),
    await exported(policy, { format: "c-fixed", prefix: "right" }),
  ];
  const program = `#include <cstdio>\n#include "left_policy.h"\n#include "right_policy.h"
int main() { std::printf("%d %d %s", left_selftest(), right_selftest(), right_mode_names[1]); }`;
  writeFileSync(join(cwd, "main.cpp"), program);
  const more = [
    `-I${other.cwd}`,
    ...["policy", "selftest"].map((part) => join(other.cwd, `right_${part}.c`)),
  ];
  const build = () => {
    run(`gcc -std=c99 ${WARNINGS} -c left_policy.c left_selftest.c`, { more });
    run(`g++ ${WARNINGS} -o both main.cpp left_policy.o left_selftest.o right_policy.o right_selftest.o`, {
      more: [more[0]],
    });
    return String(run("./both"));
  };
  expect(build()).toBe(`0 0 ${policy.modeNames[1]}`);
  const source = readFileSync(join(cwd, "left_policy.c"), "utf8");
  writeFileSync(join(cwd, "left_policy.c"), source.replace(/(output_biases\[2\] = \{)[^,]+/, "$11e6f"));
  expect(build()).toMatch(/^[1-9]\d* 0 /);
});

test("the self-test finds a wrong gate", async () => {
  const { cwd, run } = await exported(await policies["the default policy"](), { format: "c" });
  const selfTest = () => run(`gcc -DFCSMPC_SELFTEST_MAIN -o check ${SOURCES}`) && run("./check");
  selfTest();
  const path = join(cwd, "fcsmpc_policy.c");
  writeFileSync(path, readFileSync(path, "utf8").replace(/(fcsmpc_gates\[4\]\[2\] = \{\s+\{)1/, "$10"));
  expect(selfTest).toThrow(/Command failed: .\/check/);
});
