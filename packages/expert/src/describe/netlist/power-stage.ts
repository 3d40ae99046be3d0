// Tells the power stage from the gate drive.
import { type Deck, type Element, GROUND } from "./deck.js";
import { groupsOf } from "./graph.js";
import { readPassive } from "./passives.js";
import { Reading } from "./reading.js";
import { sourceValue } from "./sources.js";

/** Up to this resistance, in Ω, a resistor on the power stage is a shunt or a parasitic, and no part of a controller. */
const SHUNT = 1;

/** Whether this is an ammeter or a small resistor. */
export function isLink(deck: Deck, element: Element): boolean {
  try {
    if (element.letter === "V") return sourceValue(deck, element) === 0;
    if (element.letter !== "R") return false;
    const reading = new Reading(deck, element);
    return readPassive(reading) / reading.own.factor("m") <= SHUNT;
  } catch {
    // Its value is an error only if it turns out to be in the power stage.
    return false;
  }
}

/** The nodes that control these devices, but for those that any of the elements conducts through, such as a switch node. */
export function gatesOf(elements: readonly Element[]): Set<string> {
  const terminals = new Set([GROUND, ...elements.flatMap(({ nodes }) => nodes)]);
  const controls = elements.flatMap(({ letter, sensed }) => ("SM".includes(letter) ? sensed : []));
  return new Set(controls.filter((node) => !terminals.has(node)));
}

/** The nodes that surely carry power: those of the named elements and the inductors, and what links join to them. */
function powerNodes(deck: Deck, named: readonly Element[], gates: ReadonlySet<string>): Set<string> {
  const offGates = deck.elements.filter(({ nodes }) => !nodes.some((node) => gates.has(node)));
  const sure = [...named, ...offGates.filter(({ letter }) => letter === "L")].flatMap(({ nodes }) => nodes);
  const groupOf = groupsOf([{ nodes: [GROUND, ...sure] }, ...offGates.filter((each) => isLink(deck, each))]);
  const all = deck.elements.flatMap(({ nodes }) => nodes);
  return new Set([GROUND, ...all.filter((node) => groupOf(node) === groupOf(GROUND))]);
}

/**
 * The elements of the gate drive, given the input, the load and the switches. The other nodes form islands between the
 * power nodes. The drive is each island with a gate, each that those sense, and each with a source that has no way to the stage.
 */
export function gateDriveOf(deck: Deck, named: readonly Element[]): Set<Element> {
  const gates = gatesOf(named);
  const power = powerNodes(deck, named, gates);
  const inner = (nodes: readonly string[]): string[] => nodes.filter((node) => !power.has(node));
  const islandOf = groupsOf(deck.elements.map(({ nodes }) => ({ nodes: inner(nodes) })));
  const islands = new Map<string, Element[]>();
  for (const element of deck.elements)
    for (const island of inner(element.nodes).slice(0, 1).map(islandOf))
      islands.set(island, [...(islands.get(island) ?? []), element]);

  const driving = new Set(inner([...gates]).map(islandOf));
  for (const [island, elements] of islands) {
    const contacts = new Set(elements.flatMap(({ nodes }) => nodes.filter((node) => power.has(node))));
    if (contacts.size <= 1 && elements.some(({ letter }) => "VIBEFGHAX".includes(letter)))
      driving.add(island);
  }
  for (const island of driving)
    for (const { sensed } of islands.get(island) ?? [])
      for (const node of inner(sensed)) driving.add(islandOf(node));
  return new Set([...driving].flatMap((island) => islands.get(island) ?? []));
}
