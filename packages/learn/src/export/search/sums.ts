// The one operation that an exported search is made of: a sum of products. It is printed as C, and repeated in integers.

/** Values that share a scale in fixed point. `bound` is the most that any of them can be. */
export interface Group {
  bound: number;
  /** Its values use at most so many bits. That of the fractions, which multiply other values, has none. */
  bits?: number;
}

export interface Value {
  name: string;
  group: Group;
  /** The most that it can be, in SI units, if the features keep to theirs. */
  bound: number;
}

/** A constant, a constant for each mode, or a fraction. */
export type Factor = number | readonly number[] | Value;

/** A value that is missing is 0. */
export type Term = readonly [by: Factor, of: Value | undefined];

export interface Sum {
  to: Value;
  terms: (readonly [by: Factor, of: Value])[];
  constant: number;
  /** Whether it stops at 0 from below. */
  isNegativePart?: boolean;
}

export const isValue = (factor: Factor): factor is Value => typeof factor === "object" && "name" in factor;

const sizeOf = (factor: Factor): number =>
  isValue(factor) ? factor.bound : Math.max(...[factor].flat().map(Math.abs));

/** A term below this share of its sum's largest is beyond float32, and left out. */
const NEGLIGIBLE = 1e-8;

/** Statements that run one after the other. */
export class Sums {
  readonly all: Sum[] = [];

  /** `names` counts the values of a whole program. */
  constructor(private readonly names: { count: number }) {}

  /** The sum's value, which is missing if it is always 0. */
  add(group: Group, given: readonly Term[], constant = 0, isNegativePart = false): Value | undefined {
    const sizes = given.map(([by, of]) => sizeOf(by) * (of?.bound ?? 0));
    const terms = given.flatMap(([by, of], i) =>
      of && sizes[i] > NEGLIGIBLE * Math.max(...sizes) ? [[by, of] as const] : [],
    );
    if (terms.length === 0 && constant === 0) return undefined;
    const [by, only] = terms[0] ?? [];
    if (terms.length === 1 && by === 1 && only.group === group && constant === 0 && !isNegativePart)
      return only;
    const to = {
      name: `v${this.names.count++}`,
      group,
      bound: sizes.reduce((a, b) => a + b, Math.abs(constant)),
    };
    group.bound = Math.max(group.bound, to.bound);
    this.all.push({ to, terms, constant, isNegativePart });
    return to;
  }
}

/** The sums that lead to the `needed` values, which gain all that those read. */
export function pruned(sums: readonly Sum[], needed: Set<Value>): Sum[] {
  return sums
    .toReversed()
    .filter(({ to, terms }) => {
      if (!needed.has(to)) return false;
      for (const [by, of] of terms) for (const read of isValue(by) ? [by, of] : [of]) needed.add(read);
      return true;
    })
    .reverse();
}
