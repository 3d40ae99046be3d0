// Pieces of C source. Users' text goes through `comment` or `stringLiteral`, and so stays text.
import { shortestFloat32 } from "../../policy/file.js";

/** Escapes all but plain ASCII, and whatever could end a comment, start one, or make a trigraph. */
export const comment = (text: string): string =>
  text.replace(/[^ -~]|[*?]/g, (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, "0")}`);

export function stringLiteral(text: string): string {
  const escaped = (byte: number): string =>
    /[\w ]/.test(String.fromCharCode(byte))
      ? String.fromCharCode(byte)
      : `\\${byte.toString(8).padStart(3, "0")}`;
  return `"${Array.from(new TextEncoder().encode(text), escaped).join("")}"`;
}

export function floatLiteral(value: number): string {
  // A compiler warns of a literal that it must round to a subnormal number.
  const text = String(Math.abs(value) < 1e-37 ? 0 : shortestFloat32(Math.fround(value)));
  return /[.e]/.test(text) ? `${text}f` : `${text}.0f`;
}

/** C has no negative literals, so the least int32 needs a sum. */
export const integerLiteral = (value: number): string =>
  value === -(2 ** 31)
    ? "(-2147483647 - 1)"
    : Math.abs(value) < 2 ** 31
      ? String(value)
      : `${BigInt(value)}LL`;

/** `uint_least8_t` is `uint8_t` wherever that exists. On a TI C2000 it does not, and this has 16 bits. */
export const TYPE_BYTES = {
  float: 4,
  int16_t: 2,
  int32_t: 4,
  uint32_t: 4,
  int64_t: 8,
  uint_least8_t: 1,
} as const;
export type CType = keyof typeof TYPE_BYTES;

export const literalOf = (type: CType): ((value: number) => string) =>
  type === "float" ? floatLiteral : (value) => integerLiteral(Math.round(value));

/** The cast that makes a product as wide as a sum. */
export const widened = ({ value, sum }: Record<"value" | "sum", CType>): string =>
  sum === value ? "" : `(${sum})`;

/** Collects a file's constant tables, and counts their bytes. */
export class Tables {
  source = "";
  bytes = 0;

  /** Adds `static const type name[rows][columns]`, or one dimension less for a flat list. */
  add(
    type: CType,
    name: string,
    values: readonly number[] | readonly (readonly number[])[],
    storage = "static const",
  ): void {
    const literal = literalOf(type);
    const list = (row: readonly number[]): string =>
      `{${row.map(literal).join(", ")}}`.replace(/(.{90,}?,) /g, "$1\n   ");
    const rows = values as readonly (readonly number[])[];
    const [size, body] = Array.isArray(values[0])
      ? [`[${rows.length}][${rows[0].length}]`, `{\n${rows.map((row) => `  ${list(row)}`).join(",\n")}\n}`]
      : [`[${values.length}]`, list(values as readonly number[])];
    this.source += `${storage} ${type} ${name}${size} = ${body};\n\n`;
    this.bytes += TYPE_BYTES[type] * values.flat().length;
  }
}

export const range = (length: number): number[] => Array.from({ length }, (_, i) => i);

export const indented = (lines: readonly string[], depth = 1): string =>
  lines.map((line) => "  ".repeat(depth) + line).join("\n");

/** The same in a file whose dollar signs stand for the prefix. */
export const templateComment = (text: string): string => comment(text).replaceAll("$", "\\u0024");

export const commented = (lines: readonly string[]): string =>
  lines.map((line) => ` * ${line}`.trimEnd()).join("\n");
