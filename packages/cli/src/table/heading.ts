// One cell of a header: the name of a signal, and its unit.
import { type Unit, unitExponent } from "@fcsmpc/expert/internal";

export interface Heading {
  name: string;
  /** As it is written, and so perhaps no unit that we know. */
  unit?: string;
  /** Whether it is SPICE's voltage of a node or current of a part, as in V(out) or Id(M1). */
  isProbe?: boolean;
}

export const folded = (name: string): string =>
  name
    .normalize("NFKC")
    .toLowerCase()
    .replace(/[\s_]|(?!^)-/g, "");

const isUnit = (text: string): boolean =>
  (["s", "V", "A", "Ω"] as const).some((unit) => unitExponent(text, unit) !== undefined);

/** `expected` is the unit of the column that is looked for: only that is taken from a name such as t_ms. */
export function headingOf(cell: string, expected: Unit): Heading {
  const [, stem, ending] = /^(\w+)_(\p{L}+)$/u.exec(cell.slice(0, 200)) ?? [];
  if (ending && expected && unitExponent(ending, expected) !== undefined) return { name: stem, unit: ending };
  const [, name, square, round, slashed] =
    /^(.+?)\s*(?:\[([^\]]*)\]|\(([^()]*)\)|\/([^/]*))$/.exec(cell.slice(0, 200)) ?? [];
  if (name === undefined) return { name: cell };
  if (round !== undefined && /^(V|I[a-z]?)\(/i.test(cell)) {
    // V(a) is a node's voltage, but V(mV) and Io(mA) are names with units.
    const unit = /^V/i.test(name) ? "V" : "A";
    const hasUnit = name.length === 1 ? unitExponent(round, unit) !== undefined : isUnit(round);
    if (!hasUnit) return { name: round, unit, isProbe: true };
  }
  // An expression of probes, such as -I(R1), is a whole name.
  if (round !== undefined && /[-+*/](V|I[a-z]?)$/i.test(name) && !/\s\([^(]*$/.test(cell))
    return { name: cell };
  const unit = square ?? round ?? slashed;
  // Simulink's y(:,2) and Scope/vin are whole names.
  const isName = slashed === undefined ? /^[\d:,\s]+$/.test(unit) : !isUnit(unit) && !/^\s/.test(unit);
  return isName ? { name: cell } : { name, unit };
}
