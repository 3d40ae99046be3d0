// The pins of a subcircuit whose definition does not show them, from its place in the circuit.
import { type Deck, type Element, GROUND } from "./deck.js";
import { groupsOf } from "./graph.js";
import { Reading } from "./reading.js";
import { chokesOf, lettered, linksOf, SHUNT, sizeIn, storesOf } from "./sizes.js";
import { INPUT_NAME, waveformOf } from "./sources.js";

/** A transistor has at most so many pins, with a Kelvin source or two for its temperatures. */
const MOST_PINS = 5;
/** A gate may have these on it too, so each counts as that many Ω away from the power. */
const DOUBTFUL = { diode: 100, source: 500, subcircuit: 1e6 };

const isUnknown = ({ letter, device }: Element): boolean => letter === "X" && !device;
/** LTspice calls an open pin NC_01. */
const pinsOf = ({ sensed }: Element): string[] =>
  [...new Set(sensed)].filter((pin) => !/^nc(_?\d+)?$/.test(pin));

/** For each node, the least resistance in Ω to something that carries power. A gate has the most. */
function distancesOf(deck: Deck): Map<string, number> {
  const distances = new Map([[GROUND, 0]]);
  function reach(nodes: readonly string[], ohms: number): boolean {
    const nearer = nodes.filter((node) => ohms < (distances.get(node) ?? Infinity));
    for (const node of nearer) distances.set(node, ohms);
    return nearer.length > 0;
  }
  for (const { nodes } of [...chokesOf(deck), ...storesOf(deck)]) reach(nodes, 0);
  for (const each of deck.elements) {
    if (each.device) reach(each.nodes, each.device === "switch" ? 0 : DOUBTFUL.diode);
    if (each.letter !== "V" || sizeIn(deck, each) === 0) continue;
    if (sizeIn(deck, each) || INPUT_NAME.test(each.name)) reach(each.nodes, 0);
    else if (!waveformOf(new Reading(deck, each))?.period) reach(each.nodes, DOUBTFUL.source);
  }
  const pins = deck.elements.filter(isUnknown).flatMap(pinsOf);
  reach(
    pins.filter((pin, i) => pins.indexOf(pin) < i),
    DOUBTFUL.subcircuit,
  );
  const paths = [...linksOf(deck, 0), ...lettered(deck, "R")];
  const spread = (path: Element): boolean =>
    reach(
      path.nodes,
      Math.min(...path.nodes.map((node) => distances.get(node) ?? Infinity)) +
        (path.letter === "R" ? Math.abs(sizeIn(deck, path)) : 0),
    );
  while (paths.filter(spread).length > 0);
  return distances;
}

/** A part with two pins is a diode with its anode first. A switch has two pins on the power stage, and may have one on ground. */
function byPlace(element: Element, distances: ReadonlyMap<string, number>): Element {
  const pins = pinsOf(element);
  if (pins.length === 2) return { ...element, device: "diode", nodes: pins, sensed: [] };
  // Ground may be only the reference of the control.
  const distance = (pin: string): number =>
    pin === GROUND ? 2 * SHUNT : Math.max(Math.min(distances.get(pin) ?? Infinity, Number.MAX_VALUE), SHUNT);
  if (pins.length < 2 || pins.length > MOST_PINS || pins.filter((pin) => distance(pin) === SHUNT).length > 2)
    return element;
  // In a tie, the gate is the second pin, as a MOSFET's is.
  const nearest = [pins[0], ...pins.slice(2), pins[1]].sort((a, b) => distance(a) - distance(b)).slice(0, 2);
  const [nodes, sensed] = [true, false].map((is) => pins.filter((pin) => nearest.includes(pin) === is));
  return { ...element, device: "switch", nodes, sensed };
}

export function withPinsByPlace(deck: Deck): Deck {
  if (!deck.elements.some(isUnknown)) return deck;
  const distances = distancesOf(deck);
  const elements = deck.elements.map((each) => (isUnknown(each) ? byPlace(each, distances) : each));
  const isControl = (node: string): boolean => !((distances.get(node) ?? Infinity) <= SHUNT);
  const netOf = groupsOf(lettered(deck, "RD").filter(({ nodes }) => nodes.every(isControl)));
  const netsOf = (nodes: readonly string[]): string[] => nodes.filter(isControl).map(netOf);
  const driven = new Set(
    elements.flatMap(({ letter, nodes, sensed }) =>
      netsOf(nodes.length === 0 ? sensed : "VBEH".includes(letter) ? nodes : []),
    ),
  );
  /** It has an input, and an output on a gate that nothing else drives. */
  function isDriver(element: Element): boolean {
    const nets = new Set(netsOf(element.sensed));
    const gates = elements.flatMap((other) =>
      other !== element && other.device ? netsOf(other.sensed) : [],
    );
    return [...nets].some((net) => driven.has(net)) && gates.some((net) => nets.has(net) && !driven.has(net));
  }
  return {
    ...deck,
    elements: elements.map((each, i) =>
      each !== deck.elements[i] && isDriver(each) ? deck.elements[i] : each,
    ),
  };
}
