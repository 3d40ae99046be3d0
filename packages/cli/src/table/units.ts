// From the unit that a file gives a column, and the user's factor, to the scale of its cells.
import { type Unit, unitExponent } from "@fcsmpc/expert/internal";
import { bare, headingOf, knownUnit } from "./heading.js";
import type { Match } from "./names.js";
import { type Column, typed } from "./picks.js";
import { LineError } from "./records.js";
import type { Settings, StatedUnit } from "./settings.js";

/** A wanted column that the file's cells give. */
export interface CellColumn extends Column {
  index: number;
  /** The unit of its cells, which is not `unit` behind a probe, and the power of ten of that. */
  cellUnit: Unit;
  exponent: number;
  factor: number;
}

export class Units {
  /** `line` is that of the `names`. What the user should know is added to `notes`. */
  constructor(
    private readonly names: readonly string[],
    private readonly line: number,
    private readonly settings: Settings,
    private readonly notes: string[],
  ) {}

  isSeconds(index: number): boolean {
    return this.#statedFor(index, "s").some(({ text }) => knownUnit(text)?.unit === "s");
  }

  columnOf({ column, indices: [index], source, negated, factor, per }: Match): CellColumn {
    const { name, unit, choices } = column;
    const cellUnit = per?.unit ?? unit;
    const found = { ...column, index, cellUnit, exponent: 0, factor: (factor ?? 1) * (negated ? -1 : 1) };
    const all = this.#statedFor(index, cellUnit);
    if (all.length === 0 && unit === "s" && this.settings.timeUnit) all.push(this.settings.timeUnit);
    if (all.length === 0 || choices) return found;

    const spelling = (text: string): string => {
      const known = knownUnit(text);
      const ratio = known ? `${typed(unit)}/${typed(known.unit)}` : "";
      return `--columns '${name}=<number>${ratio}*${source ?? `#${index + 1}`}'`;
    };
    if (factor && !per) {
      const prefixed = all.find(({ text }) => knownUnit(text)?.exponent);
      if (prefixed)
        this.notes.push(
          `${name} is ${factor} times the bare numbers, in ${unit}: the file's ${bare(prefixed.text)} is set aside. To keep it, write ${spelling(prefixed.text)}`,
        );
      return found;
    }
    const [exponent, second = exponent] = all.map(({ text, line }) => {
      const power = unitExponent(bare(text), cellUnit);
      if (power !== undefined) return power;
      throw new LineError(
        line,
        `${per ? `the column for ${name}` : name} must be in ${cellUnit}, with any prefix, not in "${bare(text)}". ${
          unit === "s" && this.settings.clock()
            ? `Leave ${name} out of --columns, and it comes from the file's increment`
            : `To convert it, give the factor: ${spelling(text)}`
        }`,
      );
    });
    if (second !== exponent) throw new LineError(all[1].line, `the header gives ${name} another unit`);
    if ([this.settings.unitsAbove[index], this.settings.timeUnit].includes(all[0]) && exponent !== 0)
      this.notes.push(`${name} is read in ${all[0].text}, as line ${all[0].line} says`);
    return { ...found, exponent };
  }

  /** A column's units in its name and below it, which must agree. Only without them does a setting above count. */
  #statedFor(index: number, expected: Unit): StatedUnit[] {
    const { unit, isDoubtful } = headingOf(this.names[index] ?? "", expected);
    const own = unit?.trim() ? [{ text: unit, line: this.line }] : [];
    const below = this.settings.unitsBelow[index];
    const above = this.settings.unitsAbove[index];
    if (below) return isDoubtful ? [below] : [...own, below];
    // A setting for the signals says nothing of the time.
    const applies = above && (knownUnit(above.text)?.unit === "s") === (expected === "s");
    return applies && (isDoubtful || own.length === 0) ? [above] : own;
  }
}
