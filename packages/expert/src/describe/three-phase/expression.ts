// Reads text such as "v - Rc*ic - vc" as a linear combination. Nothing is run as code.
import { InputError } from "@fcsmpc/core-as";
import jsep from "jsep";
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
  if (operator !== "*" && operator !== "/")
    throw new InputError(`it may use + - * / and brackets, not ${operator}`);
  if (isConstant(b)) return mapped(a, (value) => (operator === "*" ? times : over)(value, b.get("") ?? ZERO));
  if (operator === "*" && isConstant(a)) return combine("*", b, a);
  throw new InputError("it must be linear in the states and the signals");
}

function evaluate(node: jsep.Expression, scope: ReadonlyMap<string, Linear>): Linear {
  const core = node as jsep.CoreExpression;
  if (core.type === "Literal" && typeof core.value === "number") return constant([core.value, 0]);
  if (core.type === "BinaryExpression")
    return combine(core.operator, evaluate(core.left, scope), evaluate(core.right, scope));
  if (core.type === "UnaryExpression")
    return combine(core.operator, constant(ZERO), evaluate(core.argument, scope));
  if (core.type !== "Identifier")
    throw new InputError("it may hold numbers, names, + - * / and brackets, with * in each product");
  const value = scope.get(core.name);
  if (!value)
    throw new InputError(`it names an unknown "${core.name}": ${suggest(core.name, [...scope.keys()])}`);
  return value;
}

/** `where` names the text in an error. */
export function readLinear(text: string, scope: ReadonlyMap<string, Linear>, where: string): Linear {
  try {
    const linear = evaluate(jsep(text.replaceAll("−", "-").replaceAll("·", "*")), scope);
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
