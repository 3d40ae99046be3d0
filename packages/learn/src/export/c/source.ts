// The controller's source file, in either dialect.

import { modelOf } from "@fcsmpc/expert/internal";
import { VERSION } from "../../generated/version.js";
import type { Policy } from "../../policy/policy.js";
import type { Dialect } from "./dialect.js";
import { type GuardWork, guardOf } from "./guard.js";
import { inputLines } from "./sector.js";
import type { Step } from "./step.js";
import { indented, range, stringLiteral, Tables, TYPE_BYTES, widened } from "./text.js";

/** Of the 32 floating-point registers of a Cortex-M4, those that inputs and logits can have. */
const REGISTERS = 28;

/** The last hidden layer feeds the logits at once, unless those are too wide or too many to share the registers. */
export const isFusedIn = ({ types, banks: [layers] }: Dialect): boolean =>
  !widened(types) && layers[0].weights[0].length + layers[layers.length - 1].weights.length <= REGISTERS;

/** The forward pass. A hidden layer's inputs are spelt out if they are few, so that they stay in registers. */
function forwardPass(dialect: Dialect, tables: Tables): string[] {
  const { types, banks, symmetry, activation, accumulate } = dialect;
  const [layers] = banks;
  // The banks' rows follow each other in each table.
  const row = symmetry ? `bank * ${layers[0].weights.length} + unit` : "unit";
  const output = layers[layers.length - 1];
  const eachMode = (statement: (mode: number) => string): string[] =>
    range(output.weights.length).map(statement);
  const lines = [
    ...inputLines(dialect, tables),
    ...eachMode((mode) => `${types.sum} logit${mode} = output_biases${symmetry ? "[bank]" : ""}[${mode}];`),
  ];
  // A unit that is off adds nothing, and about half of them are.
  const feed = (h: string): string[] => [
    `  const ${types.value} h = ${h};`,
    "  if (h <= 0) continue;",
    ...eachMode((mode) => `  ${accumulate(`logit${mode}`, `output_weights[${row}][${mode}]`, "h")}`),
  ];
  for (const [index, { weights, biases }] of layers.slice(0, -1).entries()) {
    tables.add(
      types.weight,
      `weights${index}`,
      banks.flatMap((bank) => bank[index].weights),
    );
    tables.add(
      types.sum,
      `biases${index}`,
      biases.length > 1 ? biases : banks.flatMap((bank) => bank[index].biases[0]),
    );
    const isLast = index === layers.length - 2;
    const isFused = isLast && isFusedIn(dialect);
    const [loop, h] = [
      `for (unit = 0; unit < ${weights.length}; unit++) {`,
      `sum > 0 ? ${activation(index)} : 0`,
    ];
    lines.push(
      ...(isFused ? [] : [`${types.value} hidden${index}[${weights.length}];`]),
      loop,
      `  const ${types.weight} *w = weights${index}[${row}];`,
      `  ${types.sum} sum = biases${index}${biases.length > 1 ? "[previous]" : ""}[${row}];`,
      ...(index === 0
        ? weights[0].map((_, i) => `  ${accumulate("sum", `w[${i}]`, `x${i}`)}`)
        : [
            `  for (i = 0; i < ${weights[0].length}; i++) ${accumulate("sum", "w[i]", `hidden${index - 1}[i]`)}`,
          ]),
      ...(isFused ? feed("sum") : [`  hidden${index}[unit] = ${h};`]),
      "}",
      ...(isLast && !isFused ? [loop, ...feed(`hidden${index}[unit]`), "}"] : []),
    );
  }
  const outputs = banks.map((bank) => bank[bank.length - 1]);
  tables.add(
    types.weight,
    "output_weights",
    outputs.flatMap(({ weights }) => weights[0].map((_, unit) => weights.map((each) => each[unit]))),
  );
  tables.add(
    types.sum,
    "output_biases",
    symmetry ? outputs.map(({ biases }) => biases[0]) : output.biases[0],
  );
  return [
    ...lines,
    `const ${types.sum} logits[$_MODES] = {${eachMode((mode) => `logit${mode}`).join(", ")}};`,
  ];
}

/** The statements that find the best mode that may be picked, and the condition that mode i is such. `previous` names the last mode, in the logits' order. */
function choiceAmong(
  allowed: boolean[][] | undefined,
  tables: Tables,
  previous: string,
): { isAllowed?: string; argmax: string[] } {
  if (!allowed) return { argmax: ["for (i = 1; i < $_MODES; i++) if (logits[i] > logits[best]) best = i;"] };
  const [used] = allowed;
  // An unused mode may follow no mode, not even itself.
  if (allowed.every((row) => row.every((may, mode) => may === used[mode]))) {
    tables.add("uint_least8_t", "used", used.map(Number));
    return {
      isAllowed: "used[i]",
      argmax: [
        `best = ${used.indexOf(true)};`,
        "for (i = best + 1; i < $_MODES; i++) if (used[i] && logits[i] > logits[best]) best = i;",
      ],
    };
  }
  // A bit for each mode that may follow. Only a three-level bridge has such a table, and its 27 modes fit.
  tables.add(
    "uint32_t",
    "allowed",
    allowed.map((row) => row.reduce((bits, may, mode) => bits + Number(may) * 2 ** mode, 0)),
  );
  const isAllowed = `(allowed[${previous}] >> i & 1u)`;
  return {
    isAllowed,
    argmax: [
      `best = ${previous}; /* to stay is always allowed */`,
      `for (i = $_MODES - 1; i >= 0; i--) if (${isAllowed} && logits[i] >= logits[best]) best = i;`,
    ],
  };
}

/** The text, the bytes of its constants, the bytes of the arrays on its stack, and its guard's work. */
export function sourceOf(
  policy: Policy,
  dialect: Dialect,
  step: Step,
): { text: string; constantBytes: number; stackBytes: number; guardWork?: GuardWork } {
  const { converter, featureNames, modeNames, shape } = policy;
  const { suffix, types, unusable } = dialect;
  const { features, switches, modes, allowed } = modelOf(converter);
  const analog = features.length;
  const remembers = featureNames.length > analog;
  const tables = new Tables();
  if (switches.length > 0)
    tables.add(
      "uint_least8_t",
      "$_gates",
      modes.map(({ gates }) => gates),
      "const",
    );
  const forward = forwardPass(dialect, tables);
  const { isAllowed, argmax } = choiceAmong(allowed, tables, dialect.symmetry ? "bank" : "previous");
  const guard = guardOf(dialect, tables, isAllowed);
  const check = unusable ? [`for (i = 0; i < $_FEATURES; i++) if (${unusable("z[i]")}) return $_FAULT;`] : [];
  const last = `z[${analog}]`;
  const previous = [
    `if (${last} < 0 || ${last} >= $_MODES || (${types.value})(int)${last} < ${last}) return $_FAULT;`,
    `const int previous = (int)${last};`,
  ];
  const row = [...step.features, ...(remembers ? [`(${types.value})state->previous_mode`] : [])];

  const text = `/* Generated by fcsmpc ${VERSION}: see $_policy.h. */
#include "$_policy.h"
${types.value === "float" ? "\n#include <string.h>\n" : ""}
${tables.source}const char *const $_mode_names[$_MODES] = {${modeNames.map(stringLiteral).join(", ")}};

${dialect.helpers}
${step.helpers}${guard.functions}static int pick(const ${types.value} z[], int *intervened) {
  int i, unit, best = 0;
${indented([...check, ...(remembers ? previous : []), ...forward, ...argmax, ...guard.statements])}
  return ${dialect.symmetry ? "back[best]" : "best"};
}

int $_decide${suffix}(const ${types.value} z[]) {
  int intervened = 0;
  return pick(z, &intervened);
}

void $_reset($_state *state) {
${indented(step.reset)}
  state->previous_mode = 0;
  state->interventions = 0;
}

int $_step${suffix}($_state *state, ${step.parameters}) {
${indented(step.prepare)}
  const ${types.value} z[$_FEATURES] = {${row.join(", ")}};
  int intervened = 0;
  const int mode = pick(z, &intervened);
  if (mode == $_FAULT) return mode;
${indented(step.advance)}
  state->previous_mode = mode;
  state->interventions += (uint32_t)intervened;
  return mode;
}
`;
  const names = modeNames.reduce((sum, name) => sum + new TextEncoder().encode(name).length + 1 + 4, 0);
  const values = shape.slice(1, isFusedIn(dialect) ? -2 : -1).reduce((a, b) => a + b, featureNames.length);
  return {
    text,
    guardWork: guard.work,
    constantBytes: tables.bytes + names,
    stackBytes:
      values * TYPE_BYTES[types.value] + (modeNames.length + guard.stackValues) * TYPE_BYTES[types.sum],
  };
}
