// A search's decision in C. It tries every sequence, with no bound to cut it short, so each period takes about as long.
import { allowedTest } from "../c/allowed.js";
import type { Dialect } from "../c/dialect.js";
import type { Decision } from "../c/subject.js";
import { literalOf, type Tables, TYPE_BYTES } from "../c/text.js";
import { type Column, IN_FLOAT, IN_INTEGERS } from "./arithmetic.js";
import type { Program, Stage } from "./program.js";
import type { Sum } from "./sums.js";
import { searchInstructions } from "./work.js";

const nested = (lines: string[]): string[] => lines.map((line) => `  ${line}`);

const nodeType = (
  { types }: Dialect,
  carried: number,
): string => `/* A sequence of modes: how far it takes the currents outside their limits, its cost, and what the next period needs of it. */
typedef struct {
  ${types.sum} excess, cost;
  ${types.value} carried[${carried}];
  uint_least8_t first, last;
} node;

`;

const KEEP_BEST = `/* The beam: moves the best of the nodes to the front, and gives their number. */
static int keep_best(node nodes[], int count, int kept) {
  for (int place = 0; place < kept && count > kept; place++) {
    node best = nodes[place];
    int at = place;
    for (int i = place + 1; i < count; i++) {
      const node *other = &nodes[i];
      if (other->excess > best.excess || (other->excess >= best.excess && other->cost > best.cost)) continue;
      if (other->excess >= best.excess && other->cost >= best.cost && other->first >= best.first) continue;
      best.excess = other->excess;
      best.cost = other->cost;
      best.first = other->first;
      at = i;
    }
    best = nodes[at];
    nodes[at] = nodes[place];
    nodes[place] = best;
  }
  return count < kept ? count : kept;
}

`;

export function searchDecision(
  program: Program,
  remembers: boolean,
  dialect: Dialect,
  tables: Tables,
): Decision {
  const [{ inputs, prelude, stages, allowed, switchingCosts }, { value, sum }] = [program, dialect.types];
  const arithmetic = value === "float" ? IN_FLOAT : IN_INTEGERS;
  const columns = new Map<string, number[]>();
  const columnAt =
    (mode: string): Column =>
    (factors) => {
      columns.set(String(factors), factors);
      return `slopes[${mode}][${[...columns.keys()].indexOf(String(factors))}]`;
    };
  const linesOf = (sums: readonly Sum[], mode: string): string[] =>
    sums.flatMap((each) => {
      const [{ name }, expression] = [each.to, arithmetic.sum(each, columnAt(mode))];
      return each.isNegativePart
        ? [`const ${value} ${name}_whole = ${expression}, ${name} = ${name}_whole < 0 ? ${name}_whole : 0;`]
        : [`const ${value} ${name} = ${expression};`];
    });
  const may = allowed && allowedTest(allowed, tables).may;
  if (switchingCosts)
    tables.add(
      sum,
      "switching",
      switchingCosts.map((row) => row.map((cost) => arithmetic.cost(cost, program))),
    );

  function childLines({ ofChild, errors, currents, isRound, carried }: Stage, depth: number): string[] {
    const [last, first] = depth > 0 ? ["parent->last", "parent->first"] : ["previous", "mode"];
    const before =
      [depth > 0 && "parent->cost", switchingCosts && `switching[${last}][mode]`]
        .filter(Boolean)
        .join(" + ") || "0";
    const sizes = isRound
      ? [
          [
            sum,
            currents.reduce((squares, each) => arithmetic.plusSquare(squares, each.value.name), "0"),
            currents[0].most,
          ] as const,
        ]
      : currents.map(({ value: { name }, most }) => [value, `MAGNITUDE(${name})`, most] as const);
    return [
      ...(may ? [`if (!${may(last, "mode")}) continue;`] : []),
      ...(stages[depth - 1]?.carried ?? []).map(
        ({ name }, i) => `const ${value} ${name} = parent->carried[${i}];`,
      ),
      ...linesOf(ofChild, "mode"),
      `const ${sum} cost = ${errors.reduce((cost, { name }) => arithmetic.plusSquare(cost, name), before)};`,
      `${sum} excess = ${depth > 0 ? "parent->excess" : "0"};`,
      ...sizes.flatMap(([type, size, most], i) => [
        `const ${type} beyond${i} = ${size} - ${literalOf(type)(arithmetic.limit(most, isRound, program))};`,
        `if (beyond${i} > 0) excess += beyond${i};`,
      ]),
      ...(depth < stages.length - 1
        ? [
            `node *const child = &nodes${depth}[count${depth}++];`,
            "child->excess = excess;",
            "child->cost = cost;",
            ...carried.map(({ name }, i) => `child->carried[${i}] = ${name};`),
            `child->first = (uint_least8_t)${first};`,
            "child->last = (uint_least8_t)mode;",
          ]
        : [
            "if (excess > least || (excess >= least && cost > cheapest)) continue;",
            `if (excess >= least && cost >= cheapest && ${first} >= best) continue;`,
            "least = excess;",
            "cheapest = cost;",
            `best = ${first};`,
          ]),
    ];
  }

  function stageLines(stage: Stage, depth: number): string[] {
    const [{ ofMode, children, kept }, isLast, child] = [
      stage,
      depth === stages.length - 1,
      childLines(stage, depth),
    ];
    const parents = [
      `for (i = 0; i < count${depth - 1}; i++) {`,
      ...nested([`const node *const parent = &nodes${depth - 1}[i];`, ...child]),
      "}",
    ];
    return [
      `/* Period ${depth + 1} of ${stages.length}. */`,
      ...(isLast ? [] : [`node nodes${depth}[${children}];`, `int count${depth} = 0;`]),
      "for (int mode = 0; mode < $_MODES; mode++) {",
      ...nested([...linesOf(ofMode, "mode"), ...(depth > 0 ? parents : child)]),
      "}",
      ...(!isLast && kept < children
        ? [`count${depth} = keep_best(nodes${depth}, count${depth}, ${kept});`]
        : []),
    ];
  }

  const fallback = allowed
    ? allowed.every((row, mode) => row[mode])
      ? "previous"
      : allowed[0].indexOf(true)
    : 0;
  const statements = [
    "(void)intervened;",
    ...(remembers ? ["(void)previous;"] : []),
    ...(stages.length === 1 ? ["(void)(i = 0);"] : []),
    ...inputs.flatMap((input, i) =>
      input ? `const ${value} ${input.name} = ${arithmetic.input(input, `z[${i}]`)};` : [],
    ),
    ...linesOf(prelude, "previous"),
    "/* The best sequence has the least excess, then the least cost, and then the first of the modes. */",
    `${sum} least = ${arithmetic.worst}, cheapest = ${arithmetic.worst};`,
    `int best = ${fallback};`,
    ...stages.flatMap(stageLines),
    "return best;",
  ];
  if (columns.size > 0)
    tables.add(
      value,
      "slopes",
      Array.from({ length: program.modes }, (_, mode) =>
        [...columns.values()].map((factors) => factors[mode]),
      ),
    );
  const [inner, carried] = [stages.slice(0, -1), Math.max(1, ...stages.map((stage) => stage.carried.length))];
  const nodeBytes = TYPE_BYTES[sum] * Math.ceil(2 + (carried * TYPE_BYTES[value] + 2) / TYPE_BYTES[sum]);
  return {
    parameter: "z",
    functions:
      `${arithmetic.magnitude}\n` +
      (inner.length > 0 ? nodeType(dialect, carried) : "") +
      (inner.some(({ kept, children }) => kept < children) ? KEEP_BEST : ""),
    statements,
    stackBytes: inner.reduce(
      (bytes, { children }) => bytes + children * nodeBytes,
      (inputs.length + 1) * TYPE_BYTES[value],
    ),
    instructions: searchInstructions(program, remembers, dialect),
  };
}
