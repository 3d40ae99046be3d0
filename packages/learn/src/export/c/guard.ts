// The current guard in C, in either dialect.
import type { ModelGuardSpec } from "@fcsmpc/core-as";
import type { LinearGuard, NetworkDialect } from "./dialect.js";
import { indented, literalOf, range, type Tables, widened } from "./text.js";

/** The guard with its gains folded into its slopes. `factor` and `end` put a coefficient and a limit into a dialect's numbers. */
export function linearGuard(
  { currents, gains, delayed }: ModelGuardSpec,
  factor: (value: number) => number,
  end: (amps: number) => number,
): LinearGuard {
  return {
    delayed,
    currents: currents.map(({ terms, slopes, limit }) => ({
      terms: terms.map(factor),
      slopes: gains.map((gain) => slopes.map((row) => row.map((slope) => factor(slope * gain)))),
      limit: limit.map(end),
    })),
  };
}

/** The currents that a guard checks, the products that all modes share, and those of each mode. */
export interface GuardWork {
  currents: number;
  sharedProducts: number;
  productsOfMode: number;
}

/** `isAllowed` is the condition that mode i may follow the previous one, if some may not. */
export function guardOf(
  { types, guard, symmetry }: NetworkDialect,
  tables: Tables,
  isAllowed?: string,
): { functions: string; statements: string[]; stackValues: number; work?: GuardWork } {
  if (!guard) return { functions: "", statements: ["(void)intervened;"], stackValues: 0 };
  const { currents, delayed } = guard;
  const [literal, wide] = [literalOf(types.sum), widened(types)];
  const predictions = currents.flatMap(({ terms, slopes }) => slopes.map((table) => ({ terms, table })));
  // Only the slopes that differ between the modes need a table. For an inverter, that is the slope of vin alone.
  const switched = range(currents[0].terms.length).filter((i) =>
    predictions.some(({ table }) => table.some((row) => row[i] !== table[0][i])),
  );
  if (switched.length === 0) switched.push(0);
  tables.add(
    types.weight,
    "slopes",
    predictions[0].table.map((_, mode) =>
      predictions.flatMap(({ table }) => switched.map((i) => table[mode][i])),
    ),
  );
  const change = (mode: string, k: number): string[] =>
    switched.map((i, j) => `${wide}slopes[${mode}][${k * switched.length + j}] * z[${i}]`);
  const starts = predictions.map(({ terms, table }, k) => {
    const shared = terms.flatMap((term, i) => {
      const factor = term + (switched.includes(i) ? 0 : (delayed ? 2 : 1) * table[0][i]);
      return factor === 0 ? [] : `${wide}z[${i}] * ${literal(factor)}`;
    });
    return [...shared, ...(delayed ? change("previous", k) : [])];
  });
  const excessOf = (place: string): string => `excess_of(z, start, ${symmetry ? `back[${place}]` : place})`;
  const reach = (k: number): string => [`start[${k}]`, ...change("mode", k)].join(" + ");
  const excesses = currents.map(
    ({ limit }, i) =>
      `excess += outside(${[reach(2 * i), reach(2 * i + 1), ...limit.map(literal)].join(", ")});`,
  );
  return {
    functions: `/* How far the worse of two predictions lies outside a limit, or 0. */
static inline ${types.sum} outside(${["a", "b", "low", "high"].map((name) => `${types.sum} ${name}`).join(", ")}) {
  const ${types.sum} worse = a + b >= low + high ? (a > b ? a : b) - high : low - (a > b ? b : a);
  return worse > 0 ? worse : 0;
}

/* How far a mode may take the currents outside their limits, or 0. */
static inline ${types.sum} excess_of(const ${types.value} z[], const ${types.sum} start[], int mode) {
  ${types.sum} excess = 0;
${indented(excesses)}
  return excess;
}

`,
    statements: [
      "/* Each current's prediction on the largest and on the smallest inductance, but for the mode's own part. */",
      `const ${types.sum} start[${starts.length}] = {`,
      ...starts.map((products) => `  ${products.join(" + ")},`),
      "};",
      "/* The guard: the best-scoring safe mode, or if none is safe the one with the least excess. */",
      "const int wanted = best;",
      `${types.sum} least = ${excessOf("wanted")};`,
      "if (least > 0) {",
      "  for (i = 0; i < $_MODES; i++) {",
      ...(isAllowed ? [`    if (!${isAllowed}) continue;`] : []),
      "    if (i == wanted || (least <= 0 && logits[i] <= logits[best])) continue;",
      `    const ${types.sum} excess = ${excessOf("i")};`,
      "    if (excess < least || (excess <= least && logits[i] > logits[best])) {",
      "      best = i;",
      "      least = excess;",
      "    }",
      "  }",
      "}",
      "*intervened = best != wanted;",
    ],
    stackValues: starts.length,
    work: {
      currents: currents.length,
      sharedProducts: starts.flat().length,
      productsOfMode: predictions.length * switched.length,
    },
  };
}
