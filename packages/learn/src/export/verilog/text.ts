// Pieces of Verilog source. Users' text goes through `harmless`, and so stays text.
import { comment } from "../c/text.js";

/** For a // comment. It can hold no line break, no directive and no tool's pragma, such as translate_off. */
export const harmless = (text: string): string =>
  comment(text).replace(
    /`|\b(?=synthesis|synopsys|pragma|translate_|verilator)./gi,
    (character) => `\\u00${character.charCodeAt(0).toString(16)}`,
  );

export const quoted = (value: unknown): string => harmless(JSON.stringify(value));

export const commented = (lines: readonly string[]): string =>
  lines.map((line) => `// ${line}`.trimEnd()).join("\n");

/** The bits of an unsigned number up to `most`. */
export const bitsFor = (most: number): number => most.toString(2).length;

export const vector = (bits: number): string => `[${bits - 1}:0]`;

/** The low `to` bits of a signal of `bits` bits, or that signal with its sign extended. */
export const resized = (name: string, bits: number, to: number): string =>
  to > bits ? `{{${to - bits}{${name}[${bits - 1}]}}, ${name}}` : to < bits ? name + vector(to) : name;

export const signed = (value: number, bits: number): string =>
  `${value < 0 ? "-" : ""}${bits}'sd${BigInt(Math.abs(value))}`;

/** Fields in one word, each in two's complement. The first has the lowest bits. */
export function packed(values: readonly number[], widths: readonly number[]): string {
  const word = values.reduceRight(
    (high, value, i) => (high << BigInt(widths[i])) | BigInt.asUintN(widths[i], BigInt(value)),
    0n,
  );
  return `${widths.reduce((a, b) => a + b)}'h${word.toString(16)}`;
}

/** A constant memory, whose rows have fields of these widths. */
export const rom = (name: string, rows: readonly (readonly number[])[], widths: readonly number[]): string =>
  `  reg ${vector(widths.reduce((a, b) => a + b))} ${name} [0:${rows.length - 1}];
${rows.map((row, i) => `  initial ${name}[${i}] = ${packed(row, widths)};\n`).join("")}`;

/** The items of a case statement on the index of these statements. The last is the default. */
export const cases = (selector: string, statements: readonly string[]): string =>
  [
    `case (${selector})`,
    ...statements.map((statement, i) => `  ${i < statements.length - 1 ? i : "default"}: ${statement}`),
    "endcase",
  ].join("\n    ");
