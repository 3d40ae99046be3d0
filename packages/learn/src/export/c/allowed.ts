import type { Tables } from "./text.js";

/** The condition that a mode may follow another, both as expressions. `isByMode` if that does not depend on the other. */
export function allowedTest(
  allowed: readonly (readonly boolean[])[],
  tables: Tables,
): { isByMode: boolean; may(from: string, to: string): string } {
  const [used] = allowed;
  // An unused mode may follow no mode, not even itself.
  if (allowed.every((row) => row.every((may, mode) => may === used[mode]))) {
    tables.add("uint_least8_t", "used", used.map(Number));
    return { isByMode: true, may: (_, to) => `used[${to}]` };
  }
  // A bit for each mode that may follow. Only a three-level bridge has such a table, and its 27 modes fit.
  tables.add(
    "uint32_t",
    "allowed",
    allowed.map((row) => row.reduce((bits, may, mode) => bits + Number(may) * 2 ** mode, 0)),
  );
  return { isByMode: false, may: (from, to) => `(allowed[${from}] >> ${to} & 1u)` };
}
