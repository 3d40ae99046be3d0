// The elements of the power stage, with their values.
import { InputError } from "@fcsmpc/core-as";
import { suggest } from "../../input/validate.js";
import type { Part } from "../dc/converter.js";
import { type Deck, type Element, sourceValue } from "./deck.js";
import { faultAt } from "./lines.js";
import { gateDriveOf } from "./power-stage.js";

/** What the elements of a netlist are for. */
export interface NetlistRoles {
  /** The name of the input's voltage source. */
  input: string;
  /** The name of the load: a resistor or a current source. vo is across it. */
  load: string;
  /** For each gate, the device that 1 closes and the one that 0 closes. A list stands for devices that switch together. */
  pairs: Record<string, [string | string[], string | string[]]>;
}

/** A part as it is read. The value of the input is in V, and that of the load in Ω or A, by its letter. */
export type Placed = Omit<Part, "value" | "resistance"> & {
  line: number;
  letter: string;
  value?: number;
  resistance: number;
};

/** Options that change nothing in a simulation from the steady state, such as LTspice's ratings. */
const HARMLESS = /^(ic|temp|dtemp|tc\d?|v|irms|ipk|pwr|tol|mfg|pn|type|noisy|ac|dc)$/;
/** Those that only matter within a switching edge. */
const FAST = /^(lser|cpar|rlshunt)$/;

const UNMODELLED: Record<string, string> = {
  K: "couples inductors, and coupled inductors and transformers are not modelled",
  X: "is a subcircuit in the power stage. Write it out, with an S or an M for a switch",
  S: "is a switch that is in none of the pairs",
  M: "is a switch that is in none of the pairs",
  V: "is a second source in the power stage. Beside the input, only sources of 0 V are modelled",
  I: "is a current source, which only the load can be",
};

function find({ elements }: Deck, name: string, role: string, letters: string): Element {
  const element = elements.find((each) => each.name.toLowerCase() === name.toLowerCase());
  if (element && letters.includes(element.letter)) return element;
  const kinds = [...letters].join(" or ");
  if (element) throw faultAt(element, `${element.name} cannot be ${role}, which must be an element ${kinds}`);
  const names = elements.flatMap((each) => (letters.includes(each.letter) ? each.name : []));
  throw new InputError(
    `there is no element "${name}" for ${role}: ${names.length > 0 ? suggest(name, names) : `the netlist has no ${kinds}`}`,
  );
}

function rolesOf(
  deck: Deck,
  { input, load, pairs }: NetlistRoles,
): Map<Element, Pick<Part, "kind" | "closed">> {
  const roles = new Map<Element, Pick<Part, "kind" | "closed">>([
    [find(deck, input, "the input", "V"), { kind: "input" }],
    [find(deck, load, "the load", "RI"), { kind: "load" }],
  ]);
  for (const [gate, [name, sides]] of Object.entries(pairs).entries()) {
    const devices = sides.map((side) => [side].flat().map((each) => find(deck, each, `pair ${name}`, "SMD")));
    if (devices.flat().every(({ letter }) => letter === "D"))
      throw faultAt(devices[0][0], `pair ${name} has only diodes, and needs a switch`);
    for (const [side, together] of devices.entries()) {
      for (const device of together) {
        if (roles.has(device)) throw faultAt(device, `${device.name} stands twice in the pairs`);
        roles.set(device, { kind: "switch", closed: [gate, 1 - side] });
      }
    }
  }
  return roles;
}

/** The resistance of a closed device, from its model. Undefined if that gives none. */
function onResistance(
  { models, parameters }: Deck,
  { name, letter, words, options }: Element,
): number | undefined {
  const model = models.get(words[0]?.toLowerCase());
  if (!model) return undefined;
  // A switch whose model names no resistance has 1 Ω in SPICE.
  const text = model.options.get("ron") ?? { S: "1", D: model.options.get("rs") }[letter];
  const each = `(${text})/(${options.get("m") ?? 1})`;
  return text
    ? parameters.evaluate({ line: model.line, text: each }, `the resistance of ${name}`)
    : undefined;
}

/** An R, L, C or V, and the resistor of its `Rpar` if it has one. */
function passive(deck: Deck, element: Element, kind: Part["kind"]): Placed[] {
  const { line, name, letter, words, options } = element;
  const read = (key: string, text = options.get(key)): number | undefined =>
    text === undefined ? undefined : deck.parameters.evaluate({ line, text }, `the ${key} of ${name}`);
  const own = letter.toLowerCase();
  for (const key of options.keys())
    if (![own, "rser", "rpar", "m"].includes(key) && !HARMLESS.test(key) && !FAST.test(key))
      throw faultAt(element, `${name} has the option ${key}, which is not modelled`);
  const [count, rser, rpar] = [read("m") ?? 1, read("rser") ?? 0, read("rpar")];
  const part = { line, name, letter, kind, nodes: element.nodes, resistance: rser / count };
  if (letter === "V" || letter === "I") return [{ ...part, value: sourceValue(deck, element) }];
  const [written, stray] = words.filter((word) => !/^noiseless$/i.test(word));
  if (stray)
    throw faultAt(
      element,
      `${name} has both "${written}" and "${stray}": write one value, with no space in it`,
    );
  const each = read("value", written ?? options.get(own));
  if (each === undefined) throw faultAt(element, `${name} has no value`);
  if (!(count > 0 && (each > 0 || (each === 0 && kind === "R")) && (rpar ?? 0) >= 0))
    throw faultAt(element, `${name} must have a value above 0`);
  const value = letter === "C" ? each * count : each / count;
  const leak: Placed[] = rpar ? [{ ...part, name: `Rpar_${name}`, kind: "R", resistance: rpar / count }] : [];
  return [kind === "R" ? { ...part, resistance: value } : { ...part, value }, ...leak];
}

/** A diode that is in no pair comes as a switch with no gate. Notes go to the deck's. */
export function partsOf(deck: Deck, given: NetlistRoles): Placed[] {
  const roles = rolesOf(deck, given);
  const drive = gateDriveOf(deck, [...roles.keys()]);
  const driveNames = new Set([...drive].map(({ name }) => name.toLowerCase()));
  const stage = deck.elements.filter(
    (each) => !drive.has(each) && !(each.letter === "K" && driveNames.has(each.words[0]?.toLowerCase())),
  );
  const ideal: Element[] = [];
  const parts = stage.flatMap((element): Placed[] => {
    const [{ line, name, letter, nodes }, role] = [element, roles.get(element)];
    if (role?.kind === "switch" || letter === "D") {
      const resistance = role ? onResistance(deck, element) : 0;
      if (resistance === undefined) ideal.push(element);
      return [{ line, name, letter, nodes, kind: "switch", ...role, resistance: resistance ?? 0 }];
    }
    if (role) return passive(deck, element, role.kind);
    if (letter === "R" || letter === "L" || letter === "C") return passive(deck, element, letter);
    if (letter === "V" && sourceValue(deck, element) === 0) return passive(deck, element, "R");
    throw faultAt(
      element,
      `${name} ${UNMODELLED[letter] ?? "is not modelled: the power stage may hold R, L, C, V, I, S, M and D"}`,
    );
  });
  for (const part of parts)
    if (part.resistance < 0) throw faultAt(part, `${part.name} has a negative resistance`);

  const having = (key: RegExp): Element[] =>
    stage.filter(({ options }) => [...options.keys()].some((each) => key.test(each)));
  noteOf(
    deck,
    "left out the gate drive and control",
    deck.elements.filter((each) => drive.has(each)),
  );
  noteOf(
    deck,
    "the model names no Ron, so it is SPICE's 1 Ω for",
    stage.filter(
      ({ letter, words }) =>
        letter === "S" && deck.models.get(words[0]?.toLowerCase())?.options.has("ron") === false,
    ),
  );
  noteOf(deck, "no model in this file gives an on-resistance, so it is 0 for", ideal);
  noteOf(deck, "left out the stray inductance or capacitance of", having(FAST));
  noteOf(deck, "the scenario sets the start, in place of the IC= of", having(/^ic$/));
  return parts;
}

/** Adds a note about some elements, if there are any. */
export function noteOf(
  { notes }: Pick<Deck, "notes">,
  what: string,
  about: readonly { name: string }[],
): void {
  if (about.length > 0) notes.push(`${what}: ${about.map(({ name }) => name).join(", ")}`);
}
