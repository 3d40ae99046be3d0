// The elements of the power stage, with their values.
import { InputError } from "@fcsmpc/core-as";
import { suggest } from "../../input/validate.js";
import { MOST_PARTS, type Part } from "../dc/converter.js";
import type { Deck, Element } from "./deck.js";
import { type Device, readDevice } from "./devices.js";
import { alignment } from "./graph.js";
import { identifiersOf } from "./identifiers.js";
import { faultAt } from "./lines.js";
import { type Draw, drawOf } from "./loads.js";
import { readPassive } from "./passives.js";
import { powerStageOf } from "./power-stage.js";
import { Reading } from "./reading.js";
import { OPEN } from "./sizes.js";
import { readSource, sourceValue } from "./sources.js";
import { requireSupported, unmodelledFault } from "./unsupported.js";

/** What the elements of a netlist are for. */
export interface NetlistRoles {
  /** The name of the input's voltage source. */
  input: string;
  /** The name of the load, or of several in parallel: resistors, or current or behavioural sources. vo is across it. */
  load: string | string[];
  /** For each gate, the device that 1 closes and the one that 0 closes. A list stands for devices that switch together. */
  pairs: Record<string, [string | string[], string | string[]]>;
}

/** A part as it is read. The value of the input is in V, and that of a load which is a fixed resistor in Ω. */
export interface Placed extends Omit<Part, "resistance">, Device {
  line: number;
  letter: string;
  /** Its name in a config. */
  id: string;
  /** Of the load: what it and each load beside it draw. */
  draws?: Draw[];
}

type Unnamed = Omit<Placed, "id">;

/** The letters of the elements that each role may have. */
export const LETTERS = { input: "V", load: "RIBG", device: "SMDXQJZW" };

export function find({ elements }: Deck, name: string, role: string, letters: string): Element {
  const element = elements.find((each) => each.name.toLowerCase() === name.toLowerCase());
  if (element && letters.includes(element.letter)) return element;
  const kinds = [...letters].join(" or ");
  if (element) throw faultAt(element, `${element.name} cannot be ${role}, which must be an element ${kinds}`);
  const names = elements.flatMap((each) => (letters.includes(each.letter) ? each.name : []));
  throw new InputError(
    `there is no element "${name}" for ${role}: ${names.length > 0 ? suggest(name, names) : `the netlist has no ${kinds}`}`,
  );
}

/** For each device, its gate and the level that closes it. */
function gatesOf(deck: Deck, pairs: NetlistRoles["pairs"]): Map<Element, Part["closed"]> {
  const gates = new Map<Element, Part["closed"]>();
  for (const [gate, [name, sides]] of Object.entries(pairs).entries()) {
    const devices = sides.map((side) =>
      [side].flat().map((each) => find(deck, each, `pair ${name}`, LETTERS.device)),
    );
    if (devices.flat().every(({ device }) => device === "diode"))
      throw faultAt(devices[0][0], `pair ${name} has only diodes, and needs a switch`);
    for (const [side, together] of devices.entries()) {
      for (const device of together) {
        if (gates.has(device)) throw faultAt(device, `${device.name} stands twice in the pairs`);
        if (!device.device)
          throw faultAt(
            device,
            `cannot tell which two pins of ${device.name} it switches. Add a line such as "Sa drain source gate 0 ideal" for each switch in it, and name that in the pairs`,
          );
        gates.set(device, [gate, 1 - side]);
      }
    }
  }
  return gates;
}

/** Drops the rounding errors of a product. */
const rounded = (value: number): number => Number(value.toPrecision(12));

/** An R, L, C or V, and the resistor of its `Rpar` if it has one. */
function twoTerminal(reading: Reading, kind: Part["kind"]): Unnamed[] {
  const { own, element } = reading;
  const { line, name, letter, nodes } = element;
  const count = reading.count();
  const each = letter === "V" ? readSource(reading) : readPassive(reading);
  const value = each && rounded(each * (letter === "C" ? count : letter === "V" ? 1 : 1 / count));
  const part = { line, name, letter, kind, nodes, resistance: (own.number("rser") ?? 0) / count };
  return withRpar(
    reading,
    count,
    kind === "R" ? { ...part, resistance: part.resistance + (value ?? 0) } : { ...part, value },
  );
}

function withRpar({ own }: Reading, count: number, part: Unnamed): Unnamed[] {
  const [{ line, name, letter, nodes }, rpar] = [part, own.number("rpar")];
  return [
    part,
    ...(rpar
      ? [{ line, name: `Rpar_${name}`, letter, nodes, kind: "R" as const, resistance: rpar / count }]
      : []),
  ];
}

function deviceIn(reading: Reading, closed: Part["closed"]): Unnamed {
  const { line, name, letter, nodes, device } = reading.element;
  const read = readDevice(reading);
  return {
    line,
    name,
    letter: device === "diode" ? "D" : letter,
    nodes,
    kind: "switch",
    closed,
    ...read,
    resistance: rounded(read.resistance),
  };
}

/** A leak is left out if it has this many times the load's resistance. */
const SLIGHT_LEAK = 100;

/** An open device passes no current in the model, so it must pass little in the netlist. */
function requireOpen(parts: readonly Unnamed[], deck: Deck): void {
  const [input, load] = ["input", "load"].map((role) => parts.find(({ kind }) => kind === role));
  const vin = Math.abs(input?.value ?? 0) || 1;
  const ohms = vin / (load?.draws ?? []).reduce((sum, { at }) => sum + Math.abs(at(vin) ?? 0), 0);
  // Where the load is not known, no leak is known to be slight.
  const least = Math.min(rounded(SLIGHT_LEAK * ohms), OPEN);
  const leaky = parts.filter(({ offResistance = OPEN }) => offResistance < OPEN);
  // While a diode blocks, a resistor's leak is not modelled either.
  const hasDiodes = parts.some(({ letter, closed }) => letter === "D" && closed);
  for (const { line, name, offResistance = OPEN } of leaky)
    if (offResistance < least)
      throw faultAt(
        { line },
        `${name} has ${offResistance} Ω while it is open (Roff or Rds in its model), and a leak below ${least} Ω matters beside the load. Set it to 1meg${hasDiodes ? "" : `. If the leak is real, add a resistor across ${name}`}`,
      );
  noteOf(deck, "left out the current through the Roff or Rds of", leaky);
}

/** A diode that is in no pair comes as a switch with no gate. Notes go to the deck's. */
export function partsOf(deck: Deck, given: NetlistRoles): Placed[] {
  requireSupported(deck, given.input);
  const input = find(deck, given.input, "the input", LETTERS.input);
  const loads = [...new Set([given.load].flat().map((name) => find(deck, name, "the load", LETTERS.load)))];
  const gates = gatesOf(deck, given.pairs);
  const { elements, wires, leftOut, potentialOf } = powerStageOf(deck, input, loads, [...gates.keys()]);
  for (const [what, about] of leftOut) noteOf(deck, what, about);
  const remarks = new Map<string, { name: string }[]>();
  function read<T>(element: Element, reader: (reading: Reading) => T): T {
    const reading = new Reading(deck, element);
    const result = reader(reading);
    for (const [what, about] of reading.close())
      remarks.set(what, [...(remarks.get(what) ?? []), { name: about }]);
    return result;
  }
  // Only there is it harmless to take an unknown part with two pins for a diode.
  const isAcrossSwitch = (element: Element): boolean =>
    [...gates.keys()].some((other) => alignment(element, other));
  const draws: Draw[] = [];
  const parts = elements.flatMap((element): Unnamed[] => {
    const { line, name, letter, nodes } = element;
    const bare = { line, name, letter, nodes, resistance: 0 };
    if (element === input) return read(element, (reading) => twoTerminal(reading, "input"));
    if (gates.has(element)) return [read(element, (reading) => deviceIn(reading, gates.get(element)))];
    if (loads.includes(element))
      return read(element, (reading) => {
        const draw = drawOf(reading, potentialOf);
        const resistance = (reading.own.number("rser") ?? 0) / draw.count;
        const all = withRpar(reading, draw.count, {
          ...bare,
          kind: "load",
          value: draw.ohms,
          resistance,
          draws,
        });
        draws.push(draw);
        // The first load stands for them all.
        return element === loads[0] ? all : all.slice(1);
      });
    if (wires.includes(element)) return [{ ...bare, kind: "R" }];
    if (element.device === "diode" && !(letter === "X" && !element.channel && !isAcrossSwitch(element)))
      return [{ ...bare, letter: "D", kind: "switch", forward: 1 }];
    if (letter === "R" || letter === "L" || letter === "C")
      return read(element, (reading) => twoTerminal(reading, letter));
    if (letter === "V" && sourceValue(deck, element) === 0)
      return read(element, (reading) => twoTerminal(reading, "R"));
    throw unmodelledFault(element);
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
