// Reads text such as "v - Rc*ic - vc" as a linear combination. Nothing is run as code.
import { InputError } from "@fcsmpc/core-as";
import { suggest } from "../../input/validate.js";
import { type Complex, negated, over, plus, times, ZERO } from "../../math/complex.js";

/** A complex coefficient for each variable. That of "" is the constant. */
export type Linear = ReadonlyMap<string, Complex>;

export const constant = (value: Complex): Linear => new Map([["", value]]);
export const variable = (name: string): Linear => new Map([[name, [1, 0]]]);

const isConstant = (linear: Linear): boolean => [...linear.keys()].every((name) => name === "");
const mapped = (linear: Linear, change: (value: Complex) => Complex): Linear =>
  new Map([...linear].map(([name, value]) => [name, change(value)]));
const sum = (a: Linear, b: Linear): Linear =>
  new Map([...a.keys(), ...b.keys()].map((name) => [name, plus(a.get(name) ?? ZERO, b.get(name) ?? ZERO)]));

function combine(operator: string, a: Linear, b: Linear): Linear {
  if (operator === "+" || operator === "-") return sum(a, operator === "-" ? mapped(b, negated) : b);
  if (isConstant(b)) return mapped(a, (value) => (operator === "*" ? times : over)(value, b.get("") ?? ZERO));
  if (operator === "*" && isConstant(a)) return combine("*", b, a);
  throw new InputError("it must be linear in the states and the signals");
}

const [NUMBER, NAME] = [/^\.?\d/, /^[a-z_$\x80-\uffff]/i];
const TOKEN = /(?:\d+\.?\d*|\.\d+)(?:e[+-]?\d+)?|[\w$\x80-\uffff]+|\*\*|\S/gi;

function unexpected(token: string | undefined): InputError {
  if (token === undefined) return new InputError("it ends too early");
  if (/^(\*\*|[%^&|<>])$/.test(token)) return new InputError(`it may use + - * / and brackets, not ${token}`);
  return new InputError("it may hold numbers, names, + - * / and brackets, with * in each product");
}

/** What an expression is worked out in: values, units or names. */
export interface Arithmetic<T> {
  number(value: number): T;
  combine(operator: string, a: T, b: T): T;
}

/** Recursive descent. The netlists' parser would add 3 kB to every page that imports a converter. */
export function evaluate<T>(
  text: string,
  scope: ReadonlyMap<string, T>,
  { number, combine }: Arithmetic<T>,
): T {
  // A comma or a semicolon at either end counts for nothing.
  const plain = text
    .replaceAll("−", "-")
    .replaceAll("·", "*")
    .replace(/^[\s,;]+|[\s,;]+$/g, "");
  const tokens: string[] = plain.match(TOKEN) ?? [];
  const chain = (operators: string[], operand: () => T): T => {
    let value = operand();
    while (operators.includes(tokens[0])) value = combine(tokens.shift() as string, value, operand());
    return value;
  };
  const sumUpTo = (end?: string): T => {
    const value = chain(["+", "-"], () => chain(["*", "/"], factor));
    if (tokens[0] !== end) throw unexpected(tokens[0]);
    tokens.shift();
    return value;
  };
  const factor = (): T => {
    const token = tokens.shift();
    if (token === "(") return sumUpTo(")");
    if (token === "+" || token === "-") return combine(token, number(0), factor());
    if (token && NUMBER.test(token)) return number(Number(token));
    if (!token || !NAME.test(token)) throw unexpected(token);
    // A call or a member, as in sqrt(3), is no misspelt name.
    if (tokens[0] === "(" || tokens[0] === ".") throw unexpected(tokens[0]);
    const value = scope.get(token);
    if (!value) throw new InputError(`it names an unknown "${token}": ${suggest(token, [...scope.keys()])}`);
    return value;
  };
  return sumUpTo();
}

/** `where` names the text in an error. */
export function readLinear(text: string, scope: ReadonlyMap<string, Linear>, where: string): Linear {
  try {
    const linear = evaluate(text, scope, { number: (value) => constant([value, 0]), combine });
    if (![...linear.values()].flat().every(Number.isFinite))
      throw new InputError("it divides by zero, or is too large");
    return linear;
  } catch (cause) {
    throw new InputError(
      `the converter: cannot read ${where}, ${JSON.stringify(text)}: ${(cause as Error).message}`,
      { cause },
    );
  }
}
