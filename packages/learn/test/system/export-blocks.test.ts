// What is simulated is what is exported: each kind of block, as its kernel runs it and as its C does.
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { runBlocks, SET_POINT } from "@fcsmpc/core-as/internal";
import { defineConverter, fcTlbc, gridLcl, scenarios, simulate } from "@fcsmpc/expert";
import { hintsOf, modelOf, Random } from "@fcsmpc/expert/internal";
import { beforeAll, describe, expect, test } from "vitest";
import { parse } from "yaml";
import { rowsOf } from "../../src/export/rollouts.js";
import { pretrainedPolicy } from "../../src/index.js";
import { encoded, example, exported, installed, rough } from "./exports.js";

const design = (name) =>
  defineConverter(parse(readFileSync(new URL(`../fixtures/designs/${name}.yaml`, import.meta.url), "utf8")));

const SUBJECTS = {
  "feedforward, pi": async () => pretrainedPolicy(fcTlbc),
  "trip, ramp, feedforward, pi": () =>
    rough(
      defineConverter(
        { ranges: { vref: [160, 220] }, softStart: 0.1, protection: { overVoltage: 500, overCurrent: 200 } },
        fcTlbc,
      ),
    ),
  "pi, sharing": () => rough(defineConverter({ outerLoop: { feedforward: false } }, design("two-phase-bus"))),
  "clarke, pll, park": async () => pretrainedPolicy(gridLcl),
  "clarke, pll, park, gridObserver": async () => installed("lcl-site"),
  "clarke, pll, pi, park": async () => installed("front-end"),
  "clarke, oscillator, park": () => rough(example("lc-inverter")),
  "clarke, rotor, park": () => rough(example("pmsm")),
  "clarke, dq, references": async () => installed("traction"),
  "clarke, dq, feedforward, pi, references": async () => installed("servo"),
  "clarke, fluxObserver, references": async () => installed("induction"),
};

const PERIODS = 3000;
/** The set-point of a converter that takes one, in V. */
const SET_TO = 200;

/** A program that prints the features which the step makes of each row of inputs. */
function probeOf({ converter }, format) {
  const { hasStruct, inputs } = hintsOf(converter).firmware();
  const { features, layout, blocks } = modelOf(converter);
  const [type, suffix] = format === "c" ? ["float", ""] : ["int32_t", "_fixed"];
  const phases = blocks.flatMap((block) => block.phases ?? []).map(({ current }) => current);
  const n = layout.states;
  const made = features.map(({ name }, i) => {
    if (hasStruct) return `state.z[${i}]`;
    if (i >= n) return name === "iref" || name === "vref" ? `state.${name}` : `m[${i - 1}]`;
    return phases.includes(name) ? `m[${i}] + before.trim[${phases.indexOf(name)}]` : `m[${i}]`;
  });
  return `#include <stdio.h>
#include "fcsmpc_policy.h"
int main(void) {
  ${type} m[${inputs.flatMap(({ signals }) => signals).length}];
  fcsmpc_state state, before;
  for (fcsmpc_reset(&state); before = state, fread(m, sizeof m, 1, stdin) == 1;) {
    ${converter.ranges.vref ? `fcsmpc_set_reference${suffix}(&state, ${encoded(format, [[SET_TO]])});` : ""}
    if (fcsmpc_step${suffix}(&state, ${hasStruct ? "(const void *)m" : `m, m[${n}], m[${n + 1}]`}) < 0) return 1;
    printf("${made.map(() => "%.9g").join(" ")}\\n", ${made.map((value) => `(double)(${value})`).join(", ")});
  }
}
`;
}

describe.each(Object.keys(SUBJECTS))("%s", (kinds) => {
  let policy;
  let rows;
  beforeAll(async () => {
    policy = await SUBJECTS[kinds]();
    const { converter } = policy;
    const { features, layout, period, frequency } = modelOf(converter);
    const { trace } = simulate(
      converter,
      policy,
      scenarios.s2({ start: "cold", duration: PERIODS * period }),
    );
    const random = new Random("blocks");
    // Noise, a lasting error in the first state, and a sag with a jump of phase: enough to move every integrator and clamp.
    rows = rowsOf(trace, features.length).map((z, step) => {
      const disturbed = z.map(
        (value, i) => value + features[i].rating * (random.uniform(-0.01, 0.01) + (i === 0 ? 0.02 : 0)),
      );
      // A direction has no length to disturb.
      for (const [i, { unit }] of features.entries()) if (!unit) disturbed[i] = z[i];
      if (layout.source !== undefined && step > PERIODS / 2) disturbed[layout.source] *= 0.6;
      const angle = 2 * Math.PI * frequency * period * step;
      return hintsOf(converter)
        .firmware()
        .inputs.flatMap(({ valuesAt }) => valuesAt(disturbed, [Math.cos(angle), Math.sin(angle)]));
    });
  });

  test.each(["c", "c-fixed"])("give the same features as %s", async (format) => {
    const { features, blocks } = modelOf(policy.converter);
    expect([...new Set(blocks.map(({ kind }) => kind))].join(", ")).toBe(kinds);
    const inputs = hintsOf(policy.converter)
      .firmware()
      .inputs.flatMap(({ signals }) => signals);
    const expected = runBlocks(
      blocks,
      { inputs: [...inputs, SET_POINT], outputs: features.map(({ name }) => name) },
      rows.map((row) => [...row, SET_TO]),
    );

    const { cwd, run } = await exported(policy, { format });
    writeFileSync(join(cwd, "probe.c"), probeOf(policy, format));
    run("gcc -std=c99 -o probe probe.c fcsmpc_policy.c");
    const lines = String(run("./probe", { input: encoded(format, rows) }))
      .trim()
      .split("\n");
    expect(lines).toHaveLength(PERIODS);
    const one = format === "c" ? 1 : 65_536;
    const errors = lines.flatMap((line, step) =>
      line.split(" ").map((text, i) => Math.abs(text / one - expected[step][i]) / features[i].rating),
    );
    expect(Math.max(...errors)).toBeLessThan(2e-4);
  });
});
