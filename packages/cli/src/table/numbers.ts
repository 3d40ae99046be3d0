import { InputError } from "@fcsmpc/expert";
import { parseQuantity, scaledNumber, type Unit } from "@fcsmpc/expert/internal";

export type DecimalMark = "." | ",";

/** Could be a decimal, or a whole number with a thousands separator. */
const AMBIGUOUS = /^[-+]?[1-9]\d{0,2}[.,]\d{3}$/;
const GROUPED = { ".": /^[-+]?\d{1,3}(,\d{3})+\./, ",": /^[-+]?\d{1,3}(\.\d{3})+,/ };
const SPACED = /(?<=\d)[ '’\u00a0\u202f](?=\d{3}(\D|$))/g;

/** A cell as an error quotes it. */
export const shown = (cell: string): string => JSON.stringify(cell.slice(0, 40));

/** The decimal mark that a cell shows beyond doubt, if it does. */
function markOf(cell: string): DecimalMark | undefined {
  return AMBIGUOUS.test(cell) ? undefined : (/([.,])[^.,]*$/.exec(cell)?.[1] as DecimalMark | undefined);
}

/** Reads the numbers of one file, which must keep to one decimal mark. */
export class NumberReader {
  readonly #delimiter: string;
  #mark?: DecimalMark;

  /** `samples` are cells from the file's first rows. */
  constructor(delimiter: string, samples: readonly string[], mark?: DecimalMark) {
    this.#delimiter = delimiter;
    this.#mark =
      mark ??
      samples
        .filter((cell) => /^[-+−]?[.,]?\d/.test(cell))
        .map(markOf)
        .find(Boolean);
  }

  /** A cell's value in SI units. `exponent` is the power of ten of its column's unit. */
  read(cell: string, unit: Unit, exponent: number): number {
    const text = this.#withPoint(cell);
    const plain = scaledNumber(text, exponent);
    if (!Number.isNaN(plain)) return plain;
    if (/^\+?(inf|infinity|∞)$/i.test(cell)) return Number.POSITIVE_INFINITY;
    const tidy = text.replace(SPACED, "").replaceAll("−", "-");
    const spaced = scaledNumber(tidy, exponent);
    if (!Number.isNaN(spaced)) return spaced;
    if (!/^[-+]?\.?\d/.test(tidy)) throw new InputError(`${shown(cell)} is not a finite number`);
    // What is left has a unit of its own, which goes before the column's.
    return parseQuantity(tidy, unit);
  }

  #withPoint(cell: string): string {
    const [hasPoint, hasComma] = [cell.includes("."), cell.includes(",")];
    if (!hasPoint && !hasComma) return cell;
    // A doubtful cell is read the usual way, where its delimiter has one.
    const usual = this.#delimiter === ";" ? "," : ".";
    this.#mark ??= markOf(cell) ?? (cell.includes(usual) ? usual : undefined);
    if (!this.#mark)
      throw new InputError(
        `${shown(cell)} may be a decimal or thousands: pass --decimal point or --decimal comma`,
      );
    const other = this.#mark === "." ? "," : ".";
    const hasOther = this.#mark === "." ? hasComma : hasPoint;
    if (hasOther && !GROUPED[this.#mark].test(cell)) {
      throw new InputError(
        `${shown(cell)} has a "${other}", but the file's decimal mark is "${this.#mark}": use one mark, and no thousands separators`,
      );
    }
    const ungrouped = hasOther ? cell.replaceAll(other, "") : cell;
    return this.#mark === "." ? ungrouped : ungrouped.replace(",", ".");
  }
}
