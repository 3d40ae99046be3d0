import { InputError } from "@fcsmpc/core-as";

export type Unit =
  | "V"
  | "A"
  | "Ω"
  | "H"
  | "F"
  | "s"
  | "A/V"
  | "A/(V·s)"
  | "J"
  | "Hz"
  | "Wb"
  | "W"
  | "Nm"
  | "rad/s"
  | "rad"
  | "kg·m²"
  | "";

/** How each unit may be written, in lower case. */
const SPELLINGS: Record<Unit, string[]> = {
  V: ["v", "volt", "volts"],
  A: ["a", "amp", "amps", "ampere", "amperes"],
  Ω: ["ω", "ohm", "ohms"],
  H: ["h", "henry", "henries"],
  F: ["f", "farad", "farads"],
  s: ["s", "sec", "secs", "second", "seconds"],
  J: ["j", "joule", "joules"],
  W: ["w", "watt", "watts"],
  Wb: ["wb", "vs", "v·s", "v*s"],
  Nm: ["nm", "n·m", "n*m", "n m", "n.m", "n-m"],
  "rad/s": ["rad/s"],
  rad: ["rad"],
  "kg·m²": ["kg·m2", "kgm2", "kg*m2", "kg m2", "kgm^2", "kg*m^2", "kg·m^2", "kg m^2"],
  Hz: ["hz", "hertz"],
  "A/V": ["a/v"],
  "A/(V·s)": ["a/(v·s)", "a/(v*s)", "a/(vs)", "a/vs", "a/v/s"],
  "": [],
};

/** Powers of ten. Unicode normalization has turned the micro sign into the Greek letter. */
const PREFIXES = new Map(
  Object.entries({
    p: -12,
    pico: -12,
    n: -9,
    nano: -9,
    u: -6,
    μ: -6,
    micro: -6,
    m: -3,
    milli: -3,
    k: 3,
    K: 3,
    kilo: 3,
    meg: 6,
    Meg: 6,
    MEG: 6,
    mega: 6,
    G: 9,
  }),
);

/** Units that are no power of ten of their SI unit. Each has an exponent that stands for its factor. */
const OTHER_UNITS = [
  {
    unit: "rad/s",
    spellings: ["rpm", "1/min", "r/min", "rev/min", "min-1", "min^-1"],
    exponent: -0.98,
    factor: Math.PI / 30,
  },
  { unit: "kg·m²", spellings: ["kgcm2", "kg·cm2", "kg cm2", "kg*cm^2"], exponent: -4.01, factor: 1e-4 },
  { unit: "rad", spellings: ["deg", "°"], exponent: -1.76, factor: Math.PI / 180 },
];

const NUMBER = /^([-+]?(?:\d+(?:\.\d*)?|\.\d+))(?:[eE]([-+]?\d+))?/;

/** The power of ten of a unit's text, such as −3 for "ms". Undefined if it is no spelling of that unit. */
export function unitExponent(text: string, unit: Unit): number | undefined {
  const written = text.normalize("NFKC").trim();
  const other = OTHER_UNITS.find(
    (each) => each.unit === unit && each.spellings.includes(written.toLowerCase()),
  );
  if (other) return other.exponent;
  for (const spelling of SPELLINGS[unit]) {
    if (!written.toLowerCase().endsWith(spelling)) continue;
    const prefix = written.slice(0, -spelling.length);
    if (prefix === "") return 0;
    if (prefix === "M" && unit === "Hz") return 6;
    if (prefix === "M" && unit === "Ω" && !written.endsWith("OHM")) return 6;
    // In capitals, "MS" and "US" can only be milli and micro: no converter runs for megaseconds.
    const exponent = PREFIXES.get(unit === "s" || prefix === "U" ? prefix.toLowerCase() : prefix);
    if (exponent !== undefined) return exponent;
  }
  return undefined;
}

/** A decimal number times a power of ten, rounded once. NaN if the text is no plain number. */
export function scaledNumber(text: string, exponent: number): number {
  const match = NUMBER.exec(text);
  if (match?.[0] !== text) return Number.NaN;
  const factor = exponent === 0 ? 1 : OTHER_UNITS.find((each) => each.exponent === exponent)?.factor;
  return factor
    ? Number(text) * factor
    : Number(`${match[1]}e${Math.max(-9999, Math.min(9999, Number(match[2] ?? 0))) + exponent}`);
}

function suffixExponent(suffix: string, unit: Unit): number | string {
  if (suffix === "") return 0;
  if (unit === "") return suffix === "%" ? -2 : "it takes a plain number or a percentage";
  if (suffix === "f" && unit === "F") return "f may mean femto or farad: write F, with any prefix";
  const exponent = unitExponent(suffix, unit) ?? PREFIXES.get(suffix === "U" ? "u" : suffix);
  if (exponent !== undefined) return exponent;
  if (/^M/.test(suffix) && (suffix === "M" || unitExponent(suffix.slice(1), unit) === 0)) {
    return "M means mega in SI and milli in SPICE: write m for milli, or meg for mega";
  }
  if (/^,\d/.test(suffix))
    return "a comma may mark decimals or thousands: write a decimal point, and no separators";
  const other = (Object.keys(SPELLINGS) as Unit[]).find(
    (candidate) => unitExponent(suffix, candidate) !== undefined,
  );
  return other
    ? `it must be in ${unit}, not ${other}`
    : `write a number, then at most a prefix and the unit ${unit}${unit === "rad/s" ? ", or rpm" : ""}`;
}

/** Reads a quantity as engineers type it, such as "50 µF", "50u" or "5e-5", and gives it in SI units. */
export function parseQuantity(text: string, unit: Unit): number {
  const refuse = (reason: string): never => {
    throw new InputError(`cannot read ${JSON.stringify(text.slice(0, 40))}: ${reason}`);
  };
  // Normalization would turn 10² into 102.
  if (/\p{No}/u.test(text.replace(/m²\s*$/, ""))) refuse("write a power of ten as in 2e-5");
  const written = text.normalize("NFKC").trim().replaceAll("−", "-");
  const number = NUMBER.exec(written)?.[0] ?? refuse("it does not start with a number");
  const exponent = suffixExponent(written.slice(number.length).trim(), unit);
  const value = typeof exponent === "string" ? refuse(exponent) : scaledNumber(number, exponent);
  return Number.isFinite(value) ? value : refuse("it is too large");
}
