// SPICE's numbers, parameters and expressions. Nothing is run as code.
import { InputError } from "@fcsmpc/core-as";
import jsep from "jsep";
import { faultAt, type Statement } from "./lines.js";

const EXPONENTS: Record<string, number> = { t: 12, g: 9, meg: 6, k: 3, m: -3, u: -6, n: -9, p: -12, f: -15 };

/** Digits, an exponent, a suffix, the decimals that follow it in 4k7, and a unit that counts for nothing. */
const NUMBER = /(?<![\w.])(\d+\.?\d*|\.\d+)(?:e([+-]?\d+))?(meg|mil|[tgkmunpfr])?(\d*)[a-zω]*/g;

function plainNumber(...[whole, digits, exponent = "0", suffix = "", decimals]: string[]): string {
  if (decimals && digits.includes(".")) throw new InputError(`${whole} is no number`);
  const power = Number(exponent) + (EXPONENTS[suffix] ?? 0);
  return `(${digits}${decimals && `.${decimals}`}e${power}${suffix === "mil" ? "*25.4e-6" : ""})`;
}

const OPERATORS = new Map<string, (a: number, b: number) => number>([
  ["+", (a, b) => a + b],
  ["-", (a, b) => a - b],
  ["*", (a, b) => a * b],
  ["/", (a, b) => a / b],
  ["**", Math.pow],
]);

const FUNCTIONS = new Map<string, (...values: number[]) => number>([
  ...(
    ["sqrt", "abs", "min", "max", "pow", "exp", "log", "log10", "floor", "ceil", "sin", "cos"] as const
  ).map((name) => [name, Math[name]] as const),
  ["ln", Math.log],
]);

/** How deep parameters may refer to others, and how long an expression may be. */
const [MOST_DEPTH, MOST_CHARACTERS] = [50, 500];

/** A netlist's parameters. Each is worked out when it is first needed, so those of a gate drive may hold anything. */
export class Parameters {
  readonly #written = new Map<string, Statement>();
  readonly #known = new Map([["pi", Math.PI]]);
  readonly #pending = new Set<string>();

  /** Takes a `.param` statement. The last definition of a name holds. */
  define({ line, text }: Statement): void {
    const pieces = text.replace(/^\S+/, "").split(/(?<![\w.])([a-z_]\w*)\s*=(?!=)/i);
    // LTspice also takes ".param name value".
    const pairs = pieces.length > 1 ? pieces.slice(1) : (/(\w+)\s+(.*)/.exec(pieces[0])?.slice(1) ?? []);
    for (let i = 0; i < pairs.length; i += 2) {
      this.#written.set(pairs[i].toLowerCase(), { line, text: pairs[i + 1].trim().replace(/,$/, "") });
      this.#known.delete(pairs[i].toLowerCase());
    }
  }

  /** The value of a number or an expression that stands on this line, to the 12 digits on which all runtimes agree. */
  evaluate(written: Statement, what: string): number {
    try {
      if (written.text.length > MOST_CHARACTERS) throw new InputError("it is too long");
      const plain = written.text
        .normalize("NFKC")
        .toLowerCase()
        .replaceAll("μ", "u")
        .replaceAll("−", "-")
        .replace(/^(['"])(.*)\1$/, "$2")
        .replaceAll("{", "(")
        .replaceAll("}", ")")
        .replaceAll("^", "**")
        .replace(NUMBER, plainNumber);
      const value = this.#valueOf(jsep(plain));
      if (!Number.isFinite(value)) throw new InputError("it has no finite value");
      return Number(value.toPrecision(12));
    } catch (error) {
      const cause = error instanceof InputError ? error.message : "it is no number or expression";
      throw faultAt(written, `cannot read ${what}, ${JSON.stringify(written.text.slice(0, 60))}: ${cause}`);
    }
  }

  #valueOf(expression: jsep.Expression): number {
    const node = expression as jsep.CoreExpression;
    if (node.type === "Literal" && typeof node.value === "number") return node.value;
    if (node.type === "Identifier") return this.#named(node.name);
    if (node.type === "UnaryExpression" && "+-".includes(node.operator))
      return (node.operator === "-" ? -1 : 1) * this.#valueOf(node.argument);
    if (node.type === "BinaryExpression") {
      if (node.operator === "**" && node.left.type === "UnaryExpression")
        throw new InputError("simulators differ on a sign before a power: write pow(a, b)");
      const operate = OPERATORS.get(node.operator);
      if (operate) return operate(this.#valueOf(node.left), this.#valueOf(node.right));
    }
    if (node.type === "CallExpression") {
      const call = FUNCTIONS.get(String(node.callee.name));
      if (call) return call(...node.arguments.map((argument) => this.#valueOf(argument)));
    }
    throw new InputError(
      `it may hold numbers with a decimal point, parameters, + - * / ** and ${[...FUNCTIONS.keys()].join(", ")}`,
    );
  }

  #named(name: string): number {
    const [known, written] = [this.#known.get(name), this.#written.get(name)];
    if (known !== undefined) return known;
    if (!written) throw new InputError(`no .param in this file defines ${name}`);
    if (this.#pending.has(name)) throw new InputError(`${name} depends on itself`);
    if (this.#pending.size >= MOST_DEPTH)
      throw new InputError(`parameters nest more than ${MOST_DEPTH} deep`);
    this.#pending.add(name);
    try {
      const value = this.evaluate(written, name);
      this.#known.set(name, value);
      return value;
    } finally {
      this.#pending.delete(name);
    }
  }
}
