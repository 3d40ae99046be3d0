// Expressions of behavioural sources. ngspice and LTspice share + - * /, min, max, abs, < and >, and no conditional.

/** A product of a factor and an expression that needs no brackets. */
export type Term = readonly [factor: number, value: string];

/** Nine digits hold a float32. */
const digits = (value: number): number => Number(value.toPrecision(9));

export const literal = (value: number): string => (value < 0 ? `(${digits(value)})` : `${digits(value)}`);

export function linear(terms: readonly Term[], constant = 0): string {
  const products = terms.flatMap(([factor, value]) =>
    factor === 0
      ? []
      : `${factor < 0 ? "-" : "+"} ${Math.abs(factor) === 1 ? "" : `${digits(Math.abs(factor))}*`}${value}`,
  );
  return `(${[digits(constant), ...products].join(" ").replace(/^0 \+ /, "")})`;
}

/** As a balanced tree: a simulator differentiates it by each input, which takes long for a chain. */
function extreme(name: "min" | "max", values: readonly string[]): string {
  const half = values.length >> 1;
  return half === 0
    ? values[0]
    : `${name}(${extreme(name, values.slice(0, half))}, ${extreme(name, values.slice(half))})`;
}

export const least = (values: readonly string[]): string => extreme("min", values);
export const greatest = (values: readonly string[]): string => extreme("max", values);

export const clamp = (value: string, low: string | number, high: string | number): string => {
  const [from, to] = [low, high].map((end) => (typeof end === "number" ? literal(end) : end));
  return `min(max(${value}, ${from}), ${to})`;
};

/** 1 or 0. */
export const isAbove = (a: string, b: string): string => `((${a}) > (${b}))`;

/** 1 if a held whole number is this one, or else 0. */
export const isIndex = (value: string, index: number): string => `(abs(${value} - ${index}) < 0.5)`;

/** `flag` is 1 or 0. */
export const choose = (flag: string, ifSet: string, otherwise: string): string =>
  `(${flag}*${ifSet} + (1 - ${flag})*${otherwise})`;
