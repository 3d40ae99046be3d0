// The elements of the power stage, with their values.
import { InputError } from "@fcsmpc/core-as";
import { suggest } from "../../input/validate.js";
import { MOST_PARTS, type Part } from "../dc/converter.js";
import type { Deck, Element } from "./deck.js";
import { type Device, readDevice } from "./devices.js";
import { identifiersOf } from "./identifiers.js";
import { faultAt } from "./lines.js";
import { readPassive } from "./passives.js";
import { gateDriveOf } from "./power-stage.js";
import { Reading } from "./reading.js";
import { readSource, sourceValue } from "./sources.js";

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
export interface Placed extends Omit<Part, "resistance">, Device {
  line: number;
  letter: string;
  /** Its name in a config. */
  id: string;
}

type Unnamed = Omit<Placed, "id">;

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

/** Drops the rounding errors of a product. */
const rounded = (value: number): number => Number(value.toPrecision(12));

/** An R, L, C, V or I, and the resistor of its `Rpar` if it has one. */
function twoTerminal(reading: Reading, kind: Part["kind"]): Unnamed[] {
  const { own, element } = reading;
  const { line, name, letter, nodes } = element;
  const each = "VI".includes(letter) ? readSource(reading) : readPassive(reading);
  const [count, rser = 0, rpar = 0] = [own.factor("m"), own.number("rser"), own.number("rpar")];
  const inParallel = "CI".includes(letter) ? count : letter === "V" ? 1 : 1 / count;
  const value = each && rounded(each * inParallel);
  if (kind === "load" && letter === "R" && value === 0)
    throw faultAt(own, `${name} must have a value above 0`);
  const part = { line, name, letter, kind, nodes, resistance: rser / count };
  return [
    kind === "R" ? { ...part, resistance: part.resistance + (value ?? 0) } : { ...part, value },
    ...(rpar ? [{ ...part, name: `Rpar_${name}`, kind: "R" as const, resistance: rpar / count }] : []),
  ];
}

function partsIn(reading: Reading, role?: Pick<Part, "kind" | "closed">): Unnamed[] {
  const { line, name, letter, nodes } = reading.element;
  if (role?.kind === "switch") {
    const device = readDevice(reading);
    return [{ line, name, letter, nodes, ...role, ...device, resistance: rounded(device.resistance) }];
  }
  if (role) return twoTerminal(reading, role.kind);
  if (letter === "R" || letter === "L" || letter === "C") return twoTerminal(reading, letter);
  if (letter === "V" && sourceValue(reading.deck, reading.element) === 0) return twoTerminal(reading, "R");
  throw faultAt(
    reading.element,
    `${name} ${UNMODELLED[letter] ?? "is not modelled: the power stage may hold R, L, C, V, I, S, M and D"}`,
  );
}

/** An open device with this resistance, in Ω, passes at most 1 mA at 1 kV. */
const OPEN = 1e6;
/** A leak is left out if it has this many times the load's resistance. */
const SLIGHT_LEAK = 100;

/** An open device passes no current in the model, so it must pass little in the netlist. */
function requireOpen(parts: readonly Unnamed[], deck: Deck): void {
  const [input, load] = ["input", "load"].map((role) => parts.find(({ kind }) => kind === role));
  const ohms = load?.letter === "R" ? load.value : Math.abs((input?.value ?? 0) / (load?.value ?? 0));
  // Where the load is not known, no leak is known to be slight.
  const least = Math.min(SLIGHT_LEAK * (ohms || OPEN), OPEN);
  const leaky = parts.filter(({ offResistance = OPEN }) => offResistance < OPEN);
  for (const { line, name, offResistance = OPEN } of leaky)
    if (offResistance < least)
      throw faultAt(
        { line },
        `${name} has ${offResistance} Ω while it is open (Roff or Rds in its model), and a leak below ${rounded(least)} Ω matters beside the load. Set it to 1meg. If the leak is real, add a resistor across ${name}`,
      );
  noteOf(deck, "left out the current through the Roff or Rds of", leaky);
}

/** A diode that is in no pair comes as a switch with no gate. Notes go to the deck's. */
export function partsOf(deck: Deck, given: NetlistRoles): Placed[] {
  const roles = rolesOf(deck, given);
  const drive = gateDriveOf(deck, [...roles.keys()]);
  const driveNames = new Set([...drive].map(({ name }) => name.toLowerCase()));
  const stage = deck.elements.filter(
    (each) => !drive.has(each) && !(each.letter === "K" && driveNames.has(each.words[0]?.toLowerCase())),
  );
  noteOf(
    deck,
    "left out the gate drive and control",
    deck.elements.filter((each) => drive.has(each)),
  );
  const remarks = new Map<string, { name: string }[]>();
  const parts = stage.flatMap((element): Unnamed[] => {
    const [{ line, name, letter, nodes }, role] = [element, roles.get(element)];
    if (letter === "D" && !role)
      return [{ line, name, letter, nodes, kind: "switch", resistance: 0, forward: 1 }];
    const reading = new Reading(deck, element);
    const read = partsIn(reading, role);
    for (const [what, about] of reading.close())
      remarks.set(what, [...(remarks.get(what) ?? []), { name: about }]);
    return read;
  });
  for (const part of parts)
    if (part.resistance < 0) throw faultAt(part, `${part.name} has a negative resistance`);
  for (const [what, about] of remarks) noteOf(deck, what, about);
  requireOpen(parts, deck);
  if (parts.length > MOST_PARTS)
    throw new InputError(`the power stage has ${parts.length} elements, and the limit is ${MOST_PARTS}`);
  const identifiers = identifiersOf(parts.map(({ name }) => name));
  return parts.map((part, i) => ({ ...part, id: identifiers[i] }));
}

/** Adds a note about some elements, if there are any. */
export function noteOf(
  { notes }: Pick<Deck, "notes">,
  what: string,
  about: readonly { name: string }[],
): void {
  if (about.length > 0) notes.push(`${what}: ${about.map(({ name }) => name).join(", ")}`);
}
