// What a command wants of a table, and what the user says about it with --columns.
import { InputError } from "@fcsmpc/expert";
import { parseQuantity, suggest, type Unit } from "@fcsmpc/expert/internal";
import { type KnownUnit, knownUnit } from "./heading.js";

export interface Column {
  name: string;
  /** A column in seconds is the time, which a file may also give as a start and an increment. */
  unit: Unit;
  /** Other names that it goes by. */
  aliases?: string[];
  optional?: boolean;
  /** It is left out, with a note, if the table has one of these columns too. */
  yieldsTo?: string[];
  /** For a column of names in place of numbers. Its value is the name's index. */
  choices?: readonly string[];
}

/** One way to understand the right side of a pair such as io=10*CH2. */
export interface Reading {
  /** The file's name for the column, or its position, as in "#2". Undefined for a constant. */
  source?: string;
  constant?: number;
  negated?: boolean;
  factor?: number;
  /** The V of 10A/V. A factor without it takes the place of the file's unit. */
  per?: KnownUnit;
}

/** Splits "a=x,b=V(p,q)" at the commas that come before a name and its equals sign. */
export function chosenColumns(text: string | undefined, wanted: readonly Column[]): Map<string, string> {
  const names = wanted.map(({ name }) => name);
  const pairs = (text?.split(/,(?=\s*\w+\s*=)/) ?? []).map((pair): [string, string] => {
    const [, key, value] = /^\s*(\w+)\s*=\s*(\S.*)$/.exec(pair.trim()) ?? [];
    if (!key)
      throw new InputError(`--columns takes NAME=COLUMN pairs, as in "vin=CH1,io=CH2", not "${pair}"`);
    const name = names.find((each) => each.toLowerCase() === key.toLowerCase());
    if (!name) throw new InputError(`--columns names an unknown "${key}": ${suggest(key, names)}`);
    return [name, value];
  });
  return new Map(pairs);
}

/** The index of a source such as "#2". */
export function positionOf(source = ""): number | undefined {
  return /^#0*[1-9]\d*$/.test(source) ? Number(source.slice(1)) - 1 : undefined;
}

function quantityOf(text: string, unit: Unit): number | undefined {
  try {
    return parseQuantity(text, unit);
  } catch {
    return undefined;
  }
}

const endsInUnit = (text: string): boolean =>
  knownUnit(text.replace(/^[-+\d.]+(e[-+]?\d+)?/i, "")) !== undefined;

/** Reads "10" or "10A/V". */
function factorOf(text: string, unit: Unit): Pick<Reading, "factor" | "per"> | undefined {
  if (Number(text) > 0) return { factor: Number(text) };
  const [, above, below] = /^([^/]+)\/([^/]+)$/.exec(text) ?? [];
  const per = above && endsInUnit(above) ? knownUnit(below) : undefined;
  const gain = per && quantityOf(above, unit);
  return per && gain ? { factor: gain * 10 ** -per.exponent, per } : undefined;
}

/** The ways to understand `chosen`, the first that fits the file being meant: a column may be named -I(R1) or 120V. */
export function readingsOf({ unit, choices }: Column, chosen: string): Reading[] {
  const readings: Reading[] = [{ source: chosen }];
  if (choices) return readings;
  const [, minus, factor, source] = /^(-)?\s*(?:([\d.][^*]*)\*\s*)?(.+)$/s.exec(chosen) ?? [];
  const scale = factor ? factorOf(factor, unit) : {};
  if (scale && (minus || factor)) readings.push({ source, negated: Boolean(minus), ...scale });
  // A constant needs its unit, as oscilloscopes name their channels 1 and 2.
  const constant = unit !== "s" && endsInUnit(chosen) ? quantityOf(chosen, unit) : undefined;
  if (constant !== undefined) readings.push({ constant });
  if (unit === "Ω" && /^inf$/i.test(chosen)) readings.push({ constant: Number.POSITIVE_INFINITY });
  return readings;
}

/** A unit as it is easily typed. */
export const typed = (unit: Unit): string => (unit === "Ω" ? "ohm" : unit);
