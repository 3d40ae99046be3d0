// JSON.parse reads a long scenario a hundred times as fast as the YAML parser, but lets more through.
import { InputError } from "@fcsmpc/expert";

const MOST_DEPTH = 100;

/** Refuses in valid JSON what is refused in YAML: a repeated key, whose first value would be lost, and `__proto__`. */
export function checkJsonKeys(text: string): void {
  const open: (Set<string> | undefined)[] = [];
  for (const { 0: token, 1: quoted, 2: colon, index } of text.matchAll(
    /("[^"\\]*(?:\\.[^"\\]*)*")(\s*:)?|[[\]{}]/g,
  )) {
    const fault = (cause: string): InputError =>
      new InputError(`${cause} at line ${text.slice(0, index).split(/\r\n?|\n/).length}`);
    if (token === "}" || token === "]") open.pop();
    else if (!quoted) open.push(token === "{" ? new Set() : undefined);
    else if (colon) {
      const key: string = JSON.parse(quoted);
      const keys = open.at(-1) as Set<string>;
      if (key === "__proto__") throw fault('unknown key "__proto__"');
      if (keys.has(key)) throw fault(`keys must be unique, and ${quoted} comes again`);
      keys.add(key);
    }
    if (open.length > MOST_DEPTH) throw fault(`the values are nested more than ${MOST_DEPTH} deep`);
  }
}
