// A netlist's elements, models and parameters, as they are written.
import { InputError } from "@fcsmpc/core-as";
import { faultAt, keywordOf, type Statement, statementsOf } from "./lines.js";
import { type Tokens, tokensOf } from "./tokens.js";
import { Parameters } from "./values.js";

/** Its tokens are what follows the nodes. */
export interface Element extends Tokens {
  line: number;
  /** As it is written, with a capital first. */
  name: string;
  /** SPICE's letter for its kind. */
  letter: string;
  /** The nodes through which it conducts, in small letters. Ground is "0". */
  nodes: string[];
  /** The nodes that it only senses or drives, such as a switch's gate, and all pins of a chip. */
  sensed: string[];
  /** A MOSFET's fourth node. */
  bulk?: string;
  /** What follows the nodes, as it is written. */
  text: string;
  /** What it is in the power stage, if it opens and closes. */
  device?: "switch" | "diode";
  /** Of a subcircuit that is a device: the elements of its definition that its current passes. */
  channel?: Element[];
  /** Of an element in a subcircuit: the definitions that hold there. */
  scope?: Scope;
}

export interface DeviceModel extends Tokens {
  line: number;
  name: string;
  /** Such as SW or VDMOS, in capitals. */
  type: string;
  /** The line of a later model of this name. The first holds, as in ngspice. */
  twin?: number;
}

/** Models and subcircuits are by name, in small letters. */
export interface Scope {
  models: Map<string, DeviceModel>;
  subcircuits: Map<string, Statement>;
  parameters: Parameters;
}

export interface Deck extends Scope {
  elements: Element[];
  /** In °C: the circuit's, and that at which values are given. */
  temperatures: { temp?: Statement; tnom?: Statement };
  notes: string[];
}

export const GROUND = "0";
export const MOST_ELEMENTS = 2000;

export const nodeOf = (word: string): string => (/^gnd$/i.test(word) ? GROUND : word.toLowerCase());

/** Which of the words after an element's name are nodes that conduct, and which are sensed. */
function pinsOf(letter: string, count: number): [conducting: number[], sensed: number[]] {
  const first = (length: number): number[] => [...Array(Math.max(length, 0)).keys()];
  if (letter === "K") return [[], []];
  if (letter === "M") return [[0, 2], count > 4 ? [1, 3] : [1]];
  if ("QJZ".includes(letter)) return [[0, 2], [1]];
  if (letter === "S" || ("EG".includes(letter) && count >= 4)) return [first(2), [2, 3]];
  if ("XAU".includes(letter)) return [[], first(count - 1)];
  return [first("TO".includes(letter) ? 4 : 2), []];
}

export function elementOf({ line, text }: Statement): Element {
  const [written, ...fields] = text.replace(/\s+/g, " ").replace(/ ?= ?/g, "=").split(" ");
  const letter = written[0].toUpperCase();
  const end = fields.findIndex(
    (field, i) => field.includes("=") || /^params:/i.test(field) || (i > 3 && /^off$/i.test(field)),
  );
  const [conducting, sensed] = pinsOf(letter, end < 0 ? fields.length : end);
  const count = conducting.length + sensed.length;
  const rest = fields.slice(count).join(" ");
  const probed = [...text.matchAll(/\bv\(([^()]*)\)/gi)].flatMap(([, nodes]) => nodes.trim().split(/[\s,]+/));
  const nodesAt = (pins: number[]): string[] =>
    pins.map((pin) => (fields[pin] ?? "").replace(letter === "A" ? /[[\]]/g : /^$/, ""));
  return {
    line,
    name: letter + written.slice(1),
    letter,
    nodes: nodesAt(conducting).map(nodeOf),
    // A MOSFET's bulk is no gate.
    sensed: [...nodesAt(letter === "M" ? [1] : sensed), ...probed].map(nodeOf),
    ...(letter === "M" && sensed.length > 1 && { bulk: nodeOf(fields[3]) }),
    ...("SWMQJZD".includes(letter) && { device: letter === "D" ? "diode" : "switch" }),
    text: rest,
    ...tokensOf(rest),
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

function addModel({ models }: Scope, { line, text }: Statement): void {
  const [, name = "", type = "", rest = ""] = /^\S+\s+([^\s(]+)\s+([^\s(]+)(.*)/s.exec(text) ?? [];
  // LTspice also takes braces around the list.
  const list = rest.replace(/^\s*\{(.*)\}$/s, "$1");
  const first = models.get(name.toLowerCase());
  if (first) first.twin = line;
  else if (name)
    models.set(name.toLowerCase(), { line, name, type: type.toUpperCase(), ...tokensOf(list, true) });
}

/** Takes a statement that defines a name, and says whether it was one. */
export function define(scope: Scope, statement: Statement): boolean {
  const keyword = keywordOf(statement);
  if (/^\.params?$/.test(keyword)) scope.parameters.define(statement);
  else if (keyword === ".model") addModel(scope, statement);
  else if (keyword === ".subckt")
    scope.subcircuits.set(statement.text.toLowerCase().split(/[\s(]+/, 2)[1], statement);
  else return false;
  return true;
}

/** Takes the temperatures of an `.options` line, and returns the names of its other options. */
function readOptions({ temperatures }: Deck, { line, text }: Statement): string[] {
  const { words, options } = tokensOf(text.replace(/^\S+/, ""), true);
  for (const key of ["temp", "tnom"] as const) {
    const option = options.get(key);
    if (option) temperatures[key] = { line, text: option.value };
    options.delete(key);
  }
  return [...options.keys(), ...words];
}

export function deckOf(text: string): Deck {
  const [statements, notes] = [statementsOf(text), [] as string[]];
  // LTspice ends each netlist that it writes with this command.
  const isLtspice = statements.some((statement) => keywordOf(statement) === ".backanno");
  const parameters = new Parameters(notes, isLtspice);
  const deck: Deck = {
    elements: [],
    models: new Map(),
    subcircuits: new Map(),
    temperatures: {},
    parameters,
    notes,
  };
  const commands = new Set<string>();
  let temp: Statement | undefined;
  for (const statement of statements) {
    const keyword = keywordOf(statement);
    if (define(deck, statement)) continue;
    if (!keyword.startsWith(".")) deck.elements.push(elementOf(statement));
    else if (/^\.temp(=|$)/.test(keyword))
      temp = { ...statement, text: statement.text.replace(/^\.temp[\s=]*/i, "") };
    else if (/^\.opt(ions?)?$/.test(keyword)) {
      for (const name of readOptions(deck, statement)) commands.add(`.options ${name}`);
    } else if (keyword === ".if")
      throw faultAt(statement, "a netlist with .if has several circuits: keep only the one that you mean");
    else commands.add(keyword);
    if (deck.elements.length > MOST_ELEMENTS)
      throw faultAt(statement, `a netlist may have at most ${MOST_ELEMENTS} elements`);
  }
  // In ngspice, .temp overrules .options wherever it stands.
  if (temp) deck.temperatures.temp = temp;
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
