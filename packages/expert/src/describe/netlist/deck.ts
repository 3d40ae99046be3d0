// A netlist's elements, models and parameters, as they are written.
import { InputError } from "@fcsmpc/core-as";
import { faultAt, keywordOf, type Statement, statementsOf, wordsOf } from "./lines.js";
import { Parameters } from "./values.js";

export interface Element {
  line: number;
  /** As it is written, with a capital first. */
  name: string;
  /** SPICE's letter for its kind. */
  letter: string;
  /** The nodes through which it conducts, in small letters. Ground is "0". */
  nodes: string[];
  /** The nodes that it only senses, such as a switch's gate. */
  sensed: string[];
  /** What follows the nodes. */
  words: string[];
  options: Map<string, string>;
}

export interface Deck {
  elements: Element[];
  /** By name, in small letters. */
  models: Map<string, Pick<Element, "line" | "options">>;
  parameters: Parameters;
  notes: string[];
}

export const GROUND = "0";
const MOST_ELEMENTS = 2000;

const nodeOf = (word: string): string => (/^gnd$/i.test(word) ? GROUND : word.toLowerCase());

/** Which of the words after an element's name are nodes that conduct, and which are sensed. */
function pinsOf(letter: string, count: number): [conducting: number[], sensed: number[]] {
  const first = (length: number): number[] => [...Array(Math.max(length, 0)).keys()];
  if (letter === "K") return [[], []];
  if (letter === "M") return [[0, 2], count > 4 ? [1, 3] : [1]];
  if (letter === "S" || ("EG".includes(letter) && count >= 4)) return [first(2), [2, 3]];
  if ("XAU".includes(letter)) return [first(count - 1), []];
  return [first("QJZ".includes(letter) ? 3 : "TO".includes(letter) ? 4 : 2), []];
}

function elementOf({ line, text }: Statement): Element {
  const [written, ...fields] = text.replace(/\s*=\s*/g, "=").split(/\s+/);
  const letter = written[0].toUpperCase();
  const end = fields.findIndex(
    (field, i) => field.includes("=") || (i > 3 && /^(params:|off)$/i.test(field)),
  );
  const [conducting, sensed] = pinsOf(letter, end < 0 ? fields.length : end);
  const count = conducting.length + sensed.length;
  const rest = fields.slice(count).join(" ");
  const probed = [...rest.matchAll(/\bv\(([^()]*)\)/gi)].flatMap(([, nodes]) => nodes.split(/[\s,]+/));
  const nodesAt = (pins: number[]): string[] => pins.map((pin) => fields[pin] ?? "");
  return {
    line,
    name: letter + written.slice(1),
    letter,
    nodes: nodesAt(conducting).map(nodeOf),
    // A MOSFET's bulk is no gate.
    sensed: [...nodesAt(letter === "M" ? [1] : sensed), ...probed].map(nodeOf),
    ...wordsOf(rest),
  };
}

/** SPICE takes the first line for a title. A fragment may lack one, which shows by that line's nodes. */
function withoutTitle(elements: Element[], notes: string[]): Element[] {
  const [first, ...rest] = elements;
  if (first?.line !== 1) return elements;
  const nodes = new Set(rest.flatMap((element) => element.nodes));
  if (!(first.nodes.length === 2 && first.nodes.every((node) => nodes.has(node)))) return rest;
  if (rest.some(({ name }) => name.toLowerCase() === first.name.toLowerCase())) return rest;
  notes.push(`line 1 is read as the element ${first.name}, though SPICE would take it for the title`);
  return elements;
}

export function deckOf(text: string): Deck {
  const deck: Deck = { elements: [], models: new Map(), parameters: new Parameters(), notes: [] };
  const commands = new Set<string>();
  for (const statement of statementsOf(text)) {
    const keyword = keywordOf(statement);
    if (!keyword.startsWith(".")) deck.elements.push(elementOf(statement));
    else if (/^\.params?$/.test(keyword)) deck.parameters.define(statement);
    else if (keyword === ".model") {
      const { words, options } = wordsOf(statement.text);
      deck.models.set(String(words[1]).toLowerCase(), { line: statement.line, options });
    } else if (keyword === ".if")
      throw faultAt(statement, "a netlist with .if has several circuits: keep only the one that you mean");
    else commands.add(keyword);
    if (deck.elements.length > MOST_ELEMENTS)
      throw faultAt(statement, `a netlist may have at most ${MOST_ELEMENTS} elements`);
  }
  deck.elements = withoutTitle(deck.elements, deck.notes);
  if (deck.elements.length === 0) throw new InputError("the netlist has no elements");
  const seen = new Map<string, Element>();
  for (const element of deck.elements) {
    const { name, letter, nodes, sensed } = element;
    const twin = seen.get(name.toLowerCase());
    if (!/[A-Z]/.test(letter))
      throw faultAt(element, `"${name.slice(0, 40)}" is no element or command. Start a comment with *`);
    if (twin) throw faultAt(element, `${name} is also the name of the element on line ${twin.line}`);
    if ([...nodes, ...("SM".includes(letter) ? sensed : [])].includes(""))
      throw faultAt(element, `${name} has too few nodes`);
    seen.set(name.toLowerCase(), element);
  }
  if (commands.size > 0) {
    const isLinked = [...commands].some((command) => /^\.(inc|lib)/.test(command));
    deck.notes.push(
      `left out the commands ${[...commands].join(", ")}${isLinked ? ". No other file is read" : ""}`,
    );
  }
  return deck;
}

/** The constant value of a source. Undefined if it changes with time. */
export function sourceValue({ parameters }: Deck, source: Element): number | undefined {
  const { line, name, words, options } = source;
  if (
    [...words, ...options.keys()].some((word) => /^(pulse|pwl|sine?|exp|sffm|am|table|wavefile)$/i.test(word))
  )
    return undefined;
  const [first = "0", second] = words.filter((word) => !/^dc$/i.test(word));
  const text = options.get("dc") ?? (/^ac$/i.test(first) ? "0" : first);
  if (second && !/^(ac|v|a|load)$/i.test(second) && !/^ac$/i.test(first))
    throw faultAt(source, `cannot read "${second}" after the value of ${name}`);
  return parameters.evaluate({ line, text }, `the value of ${name}`);
}
