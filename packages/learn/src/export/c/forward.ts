// The network's forward pass in C, in either dialect.
import type { NetworkDialect } from "./dialect.js";
import { inputLines } from "./sector.js";
import { range, type Tables, widened } from "./text.js";

/** Of the 32 floating-point registers of a Cortex-M4, those that inputs and logits can have. */
const REGISTERS = 28;

/** The last hidden layer feeds the logits at once, unless those are too wide or too many to share the registers. */
export const isFusedIn = ({ types, banks: [layers] }: NetworkDialect): boolean =>
  !widened(types) && layers[0].weights[0].length + layers[layers.length - 1].weights.length <= REGISTERS;

/** Wide logits do not fit the registers. The few units of a bank do, so each logit is then summed by itself. */
export const isByModeIn = ({ types, symmetry, banks }: NetworkDialect): boolean =>
  Boolean(symmetry && widened(types)) && banks[0][0].weights.length <= REGISTERS;

function logitsByMode({ types, banks, accumulate }: NetworkDialect, tables: Tables): string[] {
  const outputs = banks.map((bank) => bank[bank.length - 1]);
  tables.add(
    types.weight,
    "output_weights",
    outputs.flatMap(({ weights }) => weights),
  );
  tables.add(
    types.sum,
    "output_biases",
    outputs.map(({ biases }) => biases[0]),
  );
  return [
    `${types.sum} logits[$_MODES];`,
    "for (i = 0; i < $_MODES; i++) {",
    `  const ${types.weight} *w = output_weights[bank * $_MODES + i];`,
    `  ${types.sum} sum = output_biases[bank][i];`,
    ...outputs[0].weights[0].map((_, unit) => `  ${accumulate("sum", `w[${unit}]`, `hidden0[${unit}]`)}`),
    "  logits[i] = sum;",
    "}",
  ];
}

/** The forward pass. A hidden layer's inputs are spelt out if they are few, so that they stay in registers. */
export function forwardPass(dialect: NetworkDialect, tables: Tables): string[] {
  const { types, banks, symmetry, activation, accumulate } = dialect;
  const [layers] = banks;
  // The banks' rows follow each other in each table.
  const row = symmetry ? `bank * ${layers[0].weights.length} + unit` : "unit";
  const output = layers[layers.length - 1];
  const isByMode = isByModeIn(dialect);
  const eachMode = (statement: (mode: number) => string): string[] =>
    range(isByMode ? 0 : output.weights.length).map(statement);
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
      ...(isLast && !isFused && !isByMode ? [loop, ...feed(`hidden${index}[unit]`), "}"] : []),
    );
  }
  if (isByMode) return [...lines, ...logitsByMode(dialect, tables)];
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
