import { runBlocks, SET_POINT } from "@fcsmpc/core-as/internal";
import { createSimulator, type Trace } from "@fcsmpc/expert";
import { modelOf, profileThrough, Simulator, unitVector } from "@fcsmpc/expert/internal";
import { VERSION } from "../../generated/version.js";
import type { PolicyOrSearch } from "../../policy/policy.js";
import { rowsOf } from "../rollouts.js";
import type { Dialect } from "./dialect.js";
import type { Step } from "./step.js";
import { isTripped, supervisionCheck } from "./supervision-test.js";
import { indented, Tables } from "./text.js";

/** Features as the controller takes them, and its mode. */
export interface Vector {
  z: number[];
  mode: number;
}

const GATES_CHECK = `  for (i = 0; i < $_MODES * $_SWITCHES; i++) {
    failures += $_gates[i / $_SWITCHES][i % $_SWITCHES] != gates[i / $_SWITCHES][i % $_SWITCHES];
  }
`;

const NAN_CHECK = `  {
    const uint32_t not_a_number = 0x7fc00000u;
    float z[$_FEATURES];
    memcpy(z, inputs[0], sizeof z);
    memcpy(&z[1], &not_a_number, sizeof z[1]);
    failures += $_decide(z) != $_FAULT;
  }
`;

const TESTED_STEPS = 16;
/** A feature may differ from the simulator's by this share of its rating, or by so many steps of a fixed-point number. */
const TOLERANCE = { share: 1e-3, steps: 4 };

/** The step on the inputs of a cold start, against the simulator's own blocks on the same. */
function stepsCheck(
  controller: PolicyOrSearch,
  dialect: Dialect,
  { inputs, kept, hasStruct }: Step,
  tables: Tables,
): string[] {
  const { converter, featureNames } = controller;
  const { suffix, types, encode } = dialect;
  const model = modelOf(converter);
  const { features, blocks, period, frequency, vref = 0 } = model;
  const profile = profileThrough(converter, [{}], 0);
  const [{ trace }] = Simulator.unjudged(createSimulator(converter, controller), {
    duration: TESTED_STEPS * period,
    start: "cold",
    profile,
  });
  const signals = inputs.flatMap((input) => input.signals);
  // A frame that is off the reference's makes both set-points count.
  const measured = rowsOf(trace as Trace, features.length)
    .map((z, step) =>
      inputs.flatMap(({ valuesAt }) => valuesAt(z, unitVector(2 + 2 * Math.PI * frequency * period * step))),
    )
    .filter((row) => !isTripped(model, signals, row));
  const made = features.filter(({ name }) => Object.hasOwn(kept, name));
  const expected = runBlocks(
    blocks,
    { inputs: [...signals, SET_POINT], outputs: made.map(({ name }) => name) },
    measured.map((row) => [...row, vref]),
  );
  tables.add(
    types.value,
    "measured",
    measured.map((row) => row.map(encode)),
  );
  tables.add(
    types.value,
    "expected",
    expected.map((row) => row.map(encode)),
  );
  const least = types.value === "float" ? 0 : TOLERANCE.steps;
  tables.add(
    types.value,
    "tolerances",
    made.map(({ rating }) => Math.max(encode(TOLERANCE.share * rating), least)),
  );
  tables.add(
    "uint_least8_t",
    "places",
    made.map((feature) => features.indexOf(feature)),
  );

  const given = (signal: string): string => `m[${signals.indexOf(signal)}]`;
  const values = inputs.map(({ signals: [first, ...others] }) => {
    if (others.length === 0) return given(first);
    return hasStruct ? `{${[first, ...others].map(given).join(", ")}}` : `&${given(first)}`;
  });
  const [before, after]: string[][] = [[], []];
  for (const [j, { name }] of features.entries()) {
    const field = Object.hasOwn(kept, name) ? kept[name] : undefined;
    if (field && "after" in field) after.push(`  z[${j}] = state.${field.after};`);
    else before.push(`  z[${j}] = ${given(name)}${field ? ` + state.${field.added}` : ""};`);
  }
  if (featureNames.length > features.length)
    before.push(`  z[${features.length}] = (${types.value})state.previous_mode;`);
  return [
    "/* The first periods of a cold start: a step must make the simulator's features, and give the mode for those. */",
    `for (i = 0; i < ${measured.length}; i++) {`,
    `  const ${types.value} *m = measured[i];`,
    ...(hasStruct ? [`  const $_inputs in = {${values.join(", ")}};`] : []),
    `  ${types.value} z[$_FEATURES];`,
    "  int j, mode;",
    ...before,
    `  mode = $_step${suffix}(&state, ${hasStruct ? "&in" : values.join(", ")});`,
    ...after,
    `  failures += mode == $_FAULT || mode != $_decide${suffix}(z) || mode != state.previous_mode;`,
    `  for (j = 0; j < ${made.length}; j++) {`,
    "    failures += z[places[j]] > expected[i][j] + tolerances[j] || z[places[j]] < expected[i][j] - tolerances[j];",
    "  }",
    "}",
    ...supervisionCheck(model, dialect, signals, `$_step${suffix}(&state, ${values.join(", ")})`),
  ];
}

export function selfTestOf(
  controller: PolicyOrSearch,
  dialect: Dialect,
  step: Step,
  vectors: readonly Vector[],
): string {
  const { switches, modes } = modelOf(controller.converter);
  const { suffix, types } = dialect;
  const isFloat = types.value === "float";
  const tables = new Tables();
  tables.add(
    types.value,
    "inputs",
    vectors.map(({ z }) => z),
  );
  tables.add(
    "uint_least8_t",
    "modes",
    vectors.map(({ mode }) => mode),
  );
  const steps = stepsCheck(controller, dialect, step, tables);
  const hasGates = switches.length > 0;
  if (hasGates)
    tables.add(
      "uint_least8_t",
      "gates",
      modes.map(({ gates }) => gates),
    );
  return `/* Generated by fcsmpc ${VERSION}: test vectors, to run on your own board with your own compiler flags. */
#include "$_policy.h"
${isFloat ? "\n#include <string.h>\n" : ""}
${tables.source}int $_selftest(void) {
  int failures = 0, i;
  $_state state;
  for (i = 0; i < ${vectors.length}; i++) failures += $_decide${suffix}(inputs[i]) != modes[i];
${hasGates ? GATES_CHECK : ""}
  $_reset(&state);
${indented(steps)}
${isFloat ? NAN_CHECK : ""}  return failures;
}

#ifdef $_SELFTEST_MAIN
int main(void) {
  return $_selftest() != 0;
}
#endif
`;
}
