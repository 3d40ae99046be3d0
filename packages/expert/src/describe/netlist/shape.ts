// What can carry power and what drives a gate, before any element has a role.
import { type Deck, type Element, GROUND } from "./deck.js";
import { groupsOf } from "./graph.js";
import { chokesOf, LEAK, lettered, linksOf, sizeIn, storesOf } from "./sizes.js";

/** The gates of all switches, and the nodes that resistors and diodes join to them, short of the power stage. */
export function gateNodesOf(deck: Deck): Set<string> {
  const switches = deck.elements.filter(({ device }) => device === "switch");
  const supplies = lettered(deck, "V").filter((each) => sizeIn(deck, each));
  // A winding that drives a gate is no choke of the power stage.
  const coupled = lettered(deck, "K").flatMap(({ words }) => words.map((word) => word.toLowerCase()));
  const chokes = chokesOf(deck).filter(({ name }) => !coupled.includes(name.toLowerCase()));
  const sure = [GROUND, ...[...chokes, ...storesOf(deck), ...supplies].flatMap(({ nodes }) => nodes)];
  // A gate's voltage is measured against a terminal of its own switch.
  const references = switches.flatMap(({ nodes, sensed }) => sensed.filter((node) => nodes.includes(node)));
  const railOf = groupsOf([{ nodes: [...sure, ...references] }, ...linksOf(deck)]);
  const isFree = (node: string): boolean => railOf(node) !== railOf(GROUND);
  const terminals = new Set(switches.flatMap(({ nodes }) => nodes));
  const joins = lettered(deck, "RD").filter(
    (each) =>
      each.nodes.every(isFree) &&
      !(sizeIn(deck, each) >= LEAK && each.nodes.some((node) => terminals.has(node))),
  );
  const netOf = groupsOf(joins);
  const nets = new Set(switches.flatMap(({ sensed }) => sensed.filter(isFree).map(netOf)));
  return new Set(
    deck.elements
      .flatMap(({ nodes, sensed }) => [...nodes, ...sensed])
      .filter((node) => nets.has(netOf(node))),
  );
}

/** The elements that can pass an inductor's direct current, but for the sources and the gate drive. */
export function carriersOf(deck: Deck): Element[] {
  const gates = gateNodesOf(deck);
  return deck.elements.filter(
    (each) =>
      !each.nodes.some((node) => gates.has(node)) &&
      (each.device ||
        each.letter === "L" ||
        (each.letter === "V" && sizeIn(deck, each) === 0) ||
        (each.letter === "R" && sizeIn(deck, each) < LEAK)),
  );
}

/** A function that tells whether an element is in the input's circuit, and not in another that shares only ground with it. */
export function inCircuitOf(deck: Deck, input: Element): (element: Element) => boolean {
  const offGround = ({ nodes }: Element): string[] => nodes.filter((node) => node !== GROUND);
  const circuitOf = groupsOf(deck.elements.map((each) => ({ nodes: offGround(each) })));
  return (element) =>
    offGround(element).some((node) => offGround(input).map(circuitOf).includes(circuitOf(node)));
}

/** A function that tells whether direct current can flow between an element and an inductor, other than through ground. */
export function feedsChokeIn(deck: Deck): (element: Element) => boolean {
  const sideOf = groupsOf(carriersOf(deck).filter(({ nodes }) => !nodes.includes(GROUND)));
  const sides = new Set(
    chokesOf(deck).flatMap(({ nodes }) => nodes.filter((node) => node !== GROUND).map(sideOf)),
  );
  return ({ nodes }) => nodes.some((node) => sides.has(sideOf(node)));
}
