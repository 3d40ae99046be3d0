// A config as the user wrote it: a file, then the command line on top.
import { InputError } from "@fcsmpc/expert";
import { Document, isPair, isScalar, parseDocument, visit, type YAMLError } from "yaml";
import { at } from "../io/errors.js";
import { readText } from "../io/text.js";
import { checkJsonKeys } from "./json.js";

export type Tree = Record<string, unknown>;

const isTree = (value: unknown): value is Tree =>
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

/** What text that was pasted often holds. The parser's own words for these name something else. */
const PASTED: [line: RegExp, cause: string][] = [
  [/^\s*```/, "is a Markdown fence: delete it"],
  [/^\s*\/[/*]|[,{[]\s*\/[/*]/, "has a comment with a slash: start it with #"],
  [/[\u00a0\u202f]/, "has a no-break space: type a plain one"],
];

function explain({ message, linePos }: YAMLError, lines: readonly string[]): string {
  const number = linePos?.[0].line ?? 1;
  const cause = PASTED.find(([line]) => line.test(lines[number - 1]))?.[1];
  const said = message.split("\n")[0].replace(/:$/, "");
  return cause ? `${said}. Line ${number} ${cause}` : said;
}

/** YAML, of which JSON is a part. */
function parseYaml(text: string): unknown {
  const source = text.replace(/\r\n?/g, "\n");
  const document = parseDocument(source, { merge: true });
  const [fault] = [...document.errors, ...document.warnings];
  if (fault) throw new InputError(explain(fault, source.split("\n")));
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

/** The YAML parser takes about 180 bytes of memory for each character of a list of numbers. */
const MOST_YAML_CHARACTERS = 4_000_000;

/** JSON or YAML, by what the text is, whatever the file is called. */
function parseText(text: string): unknown {
  let value: unknown;
  try {
    value = JSON.parse(text);
  } catch (error) {
    if (text.length <= MOST_YAML_CHARACTERS) return parseYaml(text);
    const limit = `the limit of ${MOST_YAML_CHARACTERS / 1e6} MB for YAML`;
    throw new InputError(
      /^\s*\{\s*"/.test(text)
        ? `this is not valid JSON (${(error as Error).message.replace(/\s+/g, " ")}), and it is larger than ${limit}. Correct the JSON`
        : `this file is larger than ${limit}. Save it as JSON, or a long scenario as a CSV table`,
    );
  }
  checkJsonKeys(text);
  return value;
}

export function readTree(path: string): Promise<Tree> {
  return at(path, async () => {
    const text = await readText(path);
    if (text.trim() === "") throw new InputError("the file is empty");
    const tree = parseText(text) ?? {};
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
