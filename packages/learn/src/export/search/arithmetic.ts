// A search's statements in C, in floating and in fixed point.
import { floatLiteral, integerLiteral } from "../c/text.js";
import { constantOf, costOf, factorOf, inputOf, limitOf, SHIFT, scaleOf } from "./integers.js";
import type { Program } from "./program.js";
import { isValue, type Sum, type Value } from "./sums.js";

/** The expression for a factor that depends on the mode, from its number for each. */
export type Column = (factors: number[]) => string;

export interface Arithmetic {
  input(value: Value, given: string): string;
  sum(sum: Sum, column: Column): string;
  /** A definition of MAGNITUDE. */
  magnitude: string;
  /** A sum plus the square of a value. */
  plusSquare(sum: string, value: string): string;
  cost(cost: number, program: Program): number;
  limit(most: number, isRound: boolean, program: Program): number;
  /** Above any excess and any cost. */
  worst: string;
}

const MAGNITUDE = "#define MAGNITUDE(value) ((value) < 0 ? -(value) : (value))\n";

export const IN_FLOAT: Arithmetic = {
  input: (_, given) => given,
  sum({ terms, constant }, column) {
    // Those that need no product come first, so that each of the others is one multiply-add.
    const ordered = terms.toSorted(([a], [b]) => Number(b === 1) - Number(a === 1));
    return ordered.reduce(
      (sum, [by, { name }]) => {
        if (by === 1) return sum ? `${sum} + ${name}` : name;
        const factor = isValue(by) ? by.name : typeof by === "number" ? floatLiteral(by) : column([...by]);
        return sum ? `MULTIPLY_ADD(${factor}, ${name}, ${sum})` : `${factor} * ${name}`;
      },
      constant ? floatLiteral(constant) : "",
    );
  },
  magnitude: `#ifdef __GNUC__
#define MAGNITUDE(value) __builtin_fabsf(value)
#else
${MAGNITUDE}#endif
`,
  plusSquare: (sum, value) => `MULTIPLY_ADD(${value}, ${value}, ${sum})`,
  cost: Number,
  limit: (most, isRound) => (isRound ? most * most : most),
  worst: "3e38f",
};

export const IN_INTEGERS: Arithmetic = {
  input(value, given) {
    const { most, gain } = inputOf(value);
    const within = `(${given} < ${-most} ? ${-most} : ${given} > ${most} ? ${most} : ${given})`;
    return gain >= 1 ? `${within} * ${gain}` : `${within} >> ${Math.round(Math.log2(1 / gain))}`;
  },
  sum(sum, column) {
    const { to, terms, constant } = sum;
    const isPlain = ([by, of]: Sum["terms"][number]): boolean =>
      by === 1 && scaleOf(of.group) === scaleOf(to.group);
    const products = terms
      .filter((term) => !isPlain(term))
      .map(([by, of]) => {
        if (isValue(by)) return `(int64_t)${of.name} * ${by.name}`;
        return `(int64_t)${of.name} * ${typeof by === "number" ? factorOf(by, of, to) : column(by.map((each) => factorOf(each, of, to)))}`;
      });
    // After a signed shift, GCC would keep all 64 bits.
    const rest =
      products.length > 0
        ? [
            `(int32_t)(uint32_t)((uint64_t)(${[integerLiteral(constantOf(sum)), ...products].join(" + ")}) >> ${SHIFT})`,
          ]
        : constant === 0
          ? []
          : [String(Math.floor(constantOf(sum) / 2 ** SHIFT))];
    return [...terms.filter(isPlain).map(([, of]) => of.name), ...rest].join(" + ");
  },
  magnitude: MAGNITUDE,
  plusSquare: (sum, value) => `${sum} + (int64_t)${value} * ${value}`,
  cost: costOf,
  limit: limitOf,
  worst: "INT64_MAX",
};
