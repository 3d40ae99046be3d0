// A config as the user wrote it: a file, then the command line on top.
import { InputError } from "@fcsmpc/expert";
import { Document, isPair, isScalar, parseDocument, visit } from "yaml";
import { at } from "../io/errors.js";
import { readText } from "../io/text.js";

export type Tree = Record<string, unknown>;

export const isTree = (value: unknown): value is Tree =>
  typeof value === "object" && value !== null && !Array.isArray(value);

/** `top` over `base`, key by key. Lists are replaced whole. */
export function merge(base: Tree, top: Tree): Tree {
  const merged = Object.entries(top)
    .filter(([, value]) => value !== undefined)
    .map(([key, value]) => [
      key,
      isTree(value) ? merge(Object.hasOwn(base, key) && isTree(base[key]) ? base[key] : {}, value) : value,
    ]);
  return { ...base, ...Object.fromEntries(merged) };
}

/** YAML, of which JSON is a part. */
export function parseYaml(text: string): unknown {
  const document = parseDocument(text.replace(/\r\n?/g, "\n"), { merge: true });
  const [fault] = [...document.errors, ...document.warnings];
  if (fault) throw new InputError(fault.message.split("\n")[0].replace(/:$/, ""));
  try {
    // JSON has no loops, which anchors could make.
    const value = document.toJS();
    JSON.stringify(value, (key, entry) => {
      if (key === "__proto__") throw new Error('unknown key "__proto__"');
      return entry;
    });
    return value;
  } catch (error) {
    throw new InputError((error as Error).message.split("\n")[0]);
  }
}

export function readTree(path: string): Promise<Tree> {
  return at(path, async () => {
    const text = await readText(path);
    if (text.trim() === "") throw new InputError("the file is empty");
    const tree = parseYaml(text) ?? {};
    if (!isTree(tree)) throw new InputError("the file must hold keys and values, as in `seed: 1`");
    return tree;
  });
}

/** The tree of one `dotted.key=value`. */
export function assignment(text: string): Promise<Tree> {
  return at(`--set ${text}`, () => {
    const [, path, value] = /^\s*((?:[A-Za-z]\w*\.)*[A-Za-z]\w*)\s*=(.*\S.*)$/s.exec(text) ?? [];
    if (!path) throw new InputError("write dotted.key=value, as in expert.horizon=3");
    return path.split(".").reduceRight((inner, key) => ({ [key]: inner }), parseYaml(value)) as Tree;
  });
}

/** YAML in which a short list or set of plain values takes one line. */
export function toYaml(tree: Tree): string {
  const document = new Document(tree, { aliasDuplicateObjects: false });
  visit(document, {
    Collection(_, node) {
      node.flow =
        node.items.length <= 4 && node.items.every((item) => isScalar(isPair(item) ? item.value : item));
    },
  });
  return document.toString({ lineWidth: 0 });
}
