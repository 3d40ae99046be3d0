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

/** Spellings that simulators read differently, and how they are read here. */
const DIALECTS: [spelling: RegExp, note: string][] = [
  [/\^/, "^ is read as a power, as in ngspice. In LTspice it is XOR, and ** is a power in both"],
  [
    /(?<![\w.])\d+(meg|[tgkmunpfr])\d/,
    "a number such as 4k7 is read as 4.7k, as in LTspice. ngspice reads 4k",
  ],
  [/^[{'].*\dmil/, "mil is read as 25.4u, as in LTspice. In an expression, ngspice reads it as milli"],
];

function power(base: number, exponent: number): number {
  if (base < 0 && exponent % 2 !== 0)
    throw new InputError("simulators differ on this power of a negative number: write pow(a, b)");
  return base ** exponent;
}

/** The parser forgets brackets, so each pair becomes a call of this function. No name has capitals by then. */
const BRACKETS = "B";

const OPERATORS = new Map<string, (a: number, b: number) => number>([
  ["+", (a, b) => a + b],
  ["-", (a, b) => a - b],
  ["*", (a, b) => a * b],
  ["/", (a, b) => a / b],
  ["**", power],
  ["<", (a, b) => Number(a < b)],
  ["<=", (a, b) => Number(a <= b)],
  [">", (a, b) => Number(a > b)],
  [">=", (a, b) => Number(a >= b)],
  ...["&", "&&"].map((and) => [and, (a: number, b: number) => Number(a !== 0 && b !== 0)] as const),
  ...["|", "||"].map((or) => [or, (a: number, b: number) => Number(a !== 0 || b !== 0)] as const),
]);

const FUNCTIONS = new Map<string, (...values: number[]) => number>([
  ...(
    ["sqrt", "abs", "min", "max", "pow", "exp", "log", "log10", "floor", "ceil", "sin", "cos"] as const
  ).map((name) => [name, Math[name]] as const),
  ["ln", Math.log],
  ["if", (condition, a, b) => (condition > 0.5 ? a : b)],
  ["u", (x) => Number(x > 0)],
  ["limit", (a, b, c) => Math.max(Math.min(a, b), Math.min(Math.max(a, b), c))],
]);

/** How deep parameters may refer to others, and how long an expression may be. */
const [MOST_DEPTH, MOST_CHARACTERS] = [50, 500];

/** A netlist's parameters. Each is worked out when it is first needed, so those of a gate drive may hold anything. */
export class Parameters {
  readonly #written = new Map<string, Statement & { scope: Parameters }>();
  readonly #known = new Map([["pi", Math.PI]]);
  readonly #pending = new Set<string>();
  readonly #notes: string[];
  readonly #isLtspice: boolean;
  #outer?: Parameters;

  /** Where simulators differ, it adds to `notes` which one it follows. */
  constructor(notes: string[], isLtspice: boolean) {
    this.#notes = notes;
    this.#isLtspice = isLtspice;
  }

  /** The parameters inside a subcircuit, which hide these. */
  inner(): Parameters {
    const inner = new Parameters(this.#notes, this.#isLtspice);
    inner.#outer = this;
    return inner;
  }

  /** Takes a `.param` statement, whose values are in terms of `scope`. The last definition of a name holds. */
  define({ line, text }: Statement, scope: Parameters = this): void {
    const pieces = text.replace(/^\S+/, "").split(/(?<![\w.])([a-z_]\w*)\s*=(?!=)/i);
    // LTspice also takes ".param name value".
    const pairs = pieces.length > 1 ? pieces.slice(1) : (/^\s*(\w+)\s+(.*)/.exec(pieces[0])?.slice(1) ?? []);
    for (let i = 0; i < pairs.length; i += 2) {
      this.#written.set(pairs[i].toLowerCase(), { line, text: pairs[i + 1].trim().replace(/,$/, ""), scope });
      this.#known.delete(pairs[i].toLowerCase());
    }
  }

  /** The value of a number or an expression that stands on this line, to the 12 digits on which all runtimes agree. */
  evaluate(written: Statement, what: string): number {
    try {
      if (written.text.length > MOST_CHARACTERS) throw new InputError("it is too long");
      // Normalization would turn 10² into 102.
      if (/\p{No}/u.test(written.text)) throw new InputError("write a power with **, and a fraction with /");
      const text = written.text.normalize("NFKC").toLowerCase().replaceAll("μ", "u").replaceAll("−", "-");
      if (this.#isLtspice && text.includes("^"))
        throw new InputError("LTspice wrote this netlist, and there ^ is XOR: write ** for a power");
      for (const [spelling, note] of DIALECTS)
        if (spelling.test(text) && !this.#notes.includes(note)) this.#notes.push(note);
      const plain = text
        .replace(/^(['"])(.*)\1$/, "$2")
        .replaceAll("{", "(")
        .replaceAll("}", ")")
        .replaceAll("^", "**")
        .replace(/(?<!\w\s*)\(/g, `${BRACKETS}(`)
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
      if (node.operator === "**" && node.right.operator === "**")
        throw new InputError("simulators differ on a chain of powers: write (a**b)**c or a**(b**c)");
      const operate = OPERATORS.get(node.operator);
      if (operate) return operate(this.#valueOf(node.left), this.#valueOf(node.right));
    }
    if (node.type === "ConditionalExpression")
      return this.#valueOf(this.#valueOf(node.test) ? node.consequent : node.alternate);
    if (node.type === "CallExpression") {
      const name = String(node.callee.name);
      const call = name === BRACKETS ? (value: number) => value : FUNCTIONS.get(name);
      if (call?.length === node.arguments.length)
        return call(...node.arguments.map((each) => this.#valueOf(each)));
      if (FUNCTIONS.has(name))
        throw new InputError(
          `${name} takes ${["one value", "two values", "three values"][(call?.length ?? 1) - 1]}`,
        );
    }
    throw new InputError(
      `it may hold numbers with a decimal point, parameters, + - * / ** and ${[...FUNCTIONS.keys()].join(", ")}`,
    );
  }

  #named(name: string): number {
    const [known, written] = [this.#known.get(name), this.#written.get(name)];
    if (known !== undefined) return known;
    if (!written && this.#outer) return this.#outer.#named(name);
    if (!written) throw new InputError(`no .param in this file defines ${name}`);
    if (this.#pending.has(name)) throw new InputError(`${name} depends on itself`);
    if (this.#pending.size >= MOST_DEPTH)
      throw new InputError(`parameters nest more than ${MOST_DEPTH} deep`);
    this.#pending.add(name);
    try {
      const value = written.scope.evaluate(written, name);
      this.#known.set(name, value);
      return value;
    } finally {
      this.#pending.delete(name);
    }
  }
}
