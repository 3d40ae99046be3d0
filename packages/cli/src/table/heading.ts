// One cell of a header: the name of a signal, and its unit.
import { type Unit, unitExponent } from "@fcsmpc/expert/internal";

export interface Heading {
  name: string;
  /** As it is written, and so perhaps no unit that we know. */
  unit?: string;
  /** Whether the unit may just be the end of the name, as in "Channel A". */
  isDoubtful?: boolean;
  /** Whether it is SPICE's voltage of a node or current of a part, as in V(out) or Id(M1). */
  isProbe?: boolean;
}

export interface KnownUnit {
  unit: Unit;
  /** The power of ten of its prefix. */
  exponent: number;
}

const UNITS = ["s", "V", "A", "Ω", "W"] as const;

export const folded = (name: string): string =>
  name
    .normalize("NFKC")
    .toLowerCase()
    .replace(/[\s_]|(?!^)-/g, "");

/** A unit without the brackets or the "in" around it. */
export const bare = (text: string): string =>
  text
    .replace(/^[[({<]|[\])}>]$/g, "")
    .replace(/^\s*in\s+/i, "")
    .trim();

export function knownUnit(text = ""): KnownUnit | undefined {
  const written = bare(text);
  for (const unit of UNITS) {
    const exponent = unitExponent(written, unit);
    if (exponent !== undefined) return { unit, exponent };
  }
  return undefined;
}

/** Units of time that we do not convert, and must not take for seconds. */
const LONG_TIME = /^(min(ute)?s?|h|hrs?|hours?|days?)$/i;

/** Whether a name's last word is its unit. V_pv and I_ps are in no picovolts or picoseconds. */
function isEnding(word: string, expected: Unit): boolean {
  const known = knownUnit(word);
  if (expected === "s") return known?.unit === "s" || LONG_TIME.test(word);
  if (!known && unitExponent(word, expected) !== undefined) return true;
  if (known?.unit === expected) return known.exponent > -9 || /^[pn][VA]$/.test(word);
  return expected !== "" && /^([mk][VA]|[Vv]olts?|[Aa]mp(ere)?s?)$/.test(word);
}

const isUnit = (text = ""): boolean => knownUnit(text) !== undefined || LONG_TIME.test(text);

/** A unit in brackets or after a slash, at the end. */
function enclosed(cell: string): Heading | undefined {
  const [, name, square, round, slashed] =
    /^(.+?)\s*(?:\[([^\]]*)\]|\(([^()]*)\)|\/([^/]*))$/.exec(cell) ?? [];
  if (name === undefined) return undefined;
  if (round !== undefined && /^(V|I[a-z]?)\(/i.test(cell)) {
    // V(a) is a node's voltage, but V(mV) and Io(mA) are names with units.
    const unit = /^V/i.test(name) ? "V" : "A";
    const isOwn = name.length === 1 ? unitExponent(round, unit) !== undefined : knownUnit(round);
    if (!isOwn) return { name: round, unit, isProbe: true };
  }
  // An expression of probes, such as -I(R1), is a whole name.
  if (round !== undefined && /[-+*/](V|I[a-z]?)$/i.test(name) && !/\s\([^(]*$/.test(cell))
    return { name: cell };
  const unit = square ?? round ?? slashed;
  // Simulink's y(:,2) and Scope/vin are whole names.
  const isName = slashed === undefined ? /^[\d:,\s]+$/.test(unit) : !isUnit(unit) && !/^\s/.test(unit);
  return isName ? undefined : { name, unit };
}

/** A unit that is plainly one: "t in ms", "in s", "Vin [mV] mean" or "CH1V". */
function marked(cell: string): Heading | undefined {
  const [, name = "", unit, rest = ""] =
    /^(?:(.*?)[\s,]+)?in\s+(\p{L}+)$/iu.exec(cell) ??
    /^(.*?)\s*[[({<](\p{L}+)[\])}>](\s.*)?$/u.exec(cell) ??
    /^(CH\d+)(m?[VA])$/.exec(cell) ??
    [];
  return isUnit(unit) ? { name: name + rest, unit } : undefined;
}

/** `expected` is the unit of the column that is looked for, which helps with a name such as t_ms or "Vin, V". */
export function headingOf(whole: string, expected: Unit): Heading {
  // East Asian keyboards type brackets of full width.
  const cell = whole.slice(0, 200).replace(/[（）［］]/g, (bracket) => bracket.normalize("NFKC"));
  const [, stem, ending] = /^(.*?[^\s_,.:-])[\s_,.:-]+(\p{L}+)$/u.exec(cell) ?? [];
  const isLoose = ending && isEnding(ending, expected);
  return (
    enclosed(cell) ??
    marked(cell) ??
    (isLoose ? { name: stem, unit: ending, isDoubtful: ending.length === 1 } : { name: whole })
  );
}

/** Whether a cell is a name with a unit of any kind. */
export const hasUnit = (cell: string): boolean =>
  UNITS.some((expected) => isUnit(headingOf(cell, expected).unit));
