// Tells the power stage from all that drives, senses and tests it.
import { type Deck, type Element, GROUND } from "./deck.js";
import { type Edge, groupsOf, isLoop, shorting } from "./graph.js";
import { isBehavioural, type Potential } from "./loads.js";
import { Reading } from "./reading.js";
import { inCircuitOf } from "./shape.js";
import { chokesOf, LEAK, lettered, linksOf, sizeIn, storesOf } from "./sizes.js";
import { waveformOf } from "./sources.js";

export interface PowerStage {
  elements: Element[];
  /** Those of them that are switches in series with the load. They count as closed. */
  wires: Element[];
  /** The start of each note, and its elements. */
  leftOut: [what: string, about: Element[]][];
  potentialOf: Potential;
}

const NOTES = {
  control: "left out the gate drive and control",
  filter: "left out the sense filters and snubbers",
  test: "the scenario steps the load, so let ranges.R cover these further loads, which are left out",
  beside: "left out what only hangs on ground or on the input, or clamps the output",
};
type Reason = keyof typeof NOTES;

/** The elements that hang together between the nodes of the power stage, which are its contacts. */
interface Island {
  elements: Element[];
  inner: string[];
  contacts: string[];
}

function islandsOf(elements: readonly Element[], power: ReadonlySet<string>): Island[] {
  const innerOf = ({ nodes }: Edge): string[] => nodes.filter((node) => !power.has(node));
  const islandOf = groupsOf(elements.map((each) => ({ nodes: innerOf(each) })));
  const groups = new Map<string | Element, Element[]>();
  for (const element of elements) {
    const [key = element] = innerOf(element).map(islandOf);
    groups.set(key, [...(groups.get(key) ?? []), element]);
  }
  return [...groups.values()].map((members) => {
    const nodes = [...new Set(members.flatMap((each) => each.nodes))];
    return {
      elements: members,
      inner: innerOf({ nodes }),
      contacts: nodes.filter((node) => power.has(node)),
    };
  });
}

/** Whether those of its elements that pass the test join two of its contacts. */
function bridges({ elements, contacts }: Island, test: (element: Element) => boolean): boolean {
  return new Set(contacts.map(groupsOf(elements.filter(test)))).size < contacts.length;
}

/** The switches that lie between a load and the nearest capacitor. */
export function loadSwitchesOf(
  deck: Deck,
  load: Element,
  switches: readonly Element[],
  links: readonly Element[],
): Element[] {
  const nodeOf = groupsOf(links.filter((each) => each !== load));
  const held = new Set(
    [GROUND, ...[...storesOf(deck), ...chokesOf(deck)].flatMap(({ nodes }) => nodes)].map(nodeOf),
  );
  const loose = load.nodes.map(nodeOf).filter((node) => !held.has(node));
  return switches.filter(({ nodes }) => nodes.some((node) => loose.includes(nodeOf(node))));
}

/**
 * The named elements and the inductors are surely in the power stage, with the nodes that links join to theirs. The
 * rest forms islands between these nodes, and an island stays if power can flow through it.
 */
export function powerStageOf(
  deck: Deck,
  input: Element,
  loads: readonly Element[],
  devices: readonly Element[],
): PowerStage {
  const named = [input, ...loads, ...devices];
  const terminals = new Set([GROUND, ...named.flatMap(({ nodes }) => nodes)]);
  const gates = new Set(devices.flatMap(({ sensed }) => sensed).filter((node) => !terminals.has(node)));
  const isOffGates = ({ nodes }: Element): boolean => !nodes.some((node) => gates.has(node));
  const others = deck.elements.filter((each) => !named.includes(each));
  const spare = others.filter(({ device }) => device === "switch");
  const isInCircuit = inCircuitOf(deck, input);
  const links = linksOf(deck).filter(
    (each) => isOffGates(each) && isInCircuit(each) && !named.includes(each),
  );
  const wires = [...new Set(loads.flatMap((load) => loadSwitchesOf(deck, load, spare, links)))];
  const sure = new Set([
    ...terminals,
    ...[...wires, ...lettered(deck, "L").filter(isOffGates).filter(isInCircuit)].flatMap(
      ({ nodes }) => nodes,
    ),
  ]);
  // A small resistor that leads to a spare switch is a load.
  const isToSpare = ({ nodes }: Element): boolean =>
    nodes.some((node) => !sure.has(node) && spare.some((each) => each.nodes.includes(node)));
  const groupOf = groupsOf([{ nodes: [...sure] }, ...links.filter((each) => !isToSpare(each))]);
  const power = new Set(
    deck.elements.flatMap(({ nodes }) => nodes).filter((node) => groupOf(node) === groupOf(GROUND)),
  );

  const railOf = groupsOf([...links.filter((each) => !isToSpare(each)), ...wires]);
  const railsOf = ({ nodes }: Edge): Edge => ({ nodes: [...new Set(nodes.map(railOf))] });
  const stores = storesOf(deck);
  const pastStores = shorting([...links, ...stores, input]);
  const isPassive = (each: Element): boolean =>
    links.includes(each) || ("RLC".includes(each.letter) && !isBehavioural(each));
  const conducts = (each: Element): boolean =>
    each.letter !== "C" && !(each.letter === "R" && sizeIn(deck, each) >= LEAK);
  const varies = (each: Element): boolean =>
    isBehavioural(each)
      ? /\btime\b|\b[vi]\(/i.test(each.text) || each.sensed.length > 0
      : each.letter === "I" && Boolean(waveformOf(new Reading(deck, each)));
  /** A subcircuit that was only taken for a device by its place. */
  const isGuessed = ({ letter, channel }: Element): boolean => letter === "X" && !channel;

  /** `isSensed` says that something which is left out has a pin on it. */
  function reasonOf(island: Island, isSensed: boolean): Reason | undefined {
    const { elements, inner, contacts } = island;
    const [first] = elements;
    if ((first.device && isLoop(first)) || first.nodes.length === 0 || inner.some((node) => gates.has(node)))
      return "control";
    const active = elements.filter((each) => !isPassive(each));
    if (inner.length > 0 && !bridges(island, conducts)) {
      if (isSensed || active.length > 0) return "control";
      if (String(contacts) === GROUND && elements.every(({ letter }) => letter === "R")) return "beside";
      const isFilter = contacts.length > 1 && elements.some(({ letter }) => letter === "C");
      return isFilter && !bridges(island, (each) => conducts(each) || stores.includes(each))
        ? "filter"
        : undefined;
    }
    if (active.length === 0 || active.some(({ letter }) => letter === "V")) return undefined;
    const across = (port: Element): boolean =>
      railsOf({ nodes: contacts }).nodes.every((node) => railsOf(port).nodes.includes(node));
    if (inner.length === 0 && first.device === "switch") {
      // It would short the rails, so it is an amplifier or a regulator, or else a load by its own resistance.
      if (isGuessed(first) && isLoop(pastStores(first))) return "control";
      return across(loads[0]) && !first.sensed.some((node) => gates.has(node)) ? "test" : undefined;
    }
    if (across(input)) return isSensed ? "control" : "beside";
    if (!across(loads[0]))
      return isSensed && active.some(({ device }) => device === "switch") ? "control" : undefined;
    if (active.some((each) => each.device === "switch" || varies(each))) return "test";
    return active.every((each) => each.device === "diode" && !isGuessed(each)) ? "beside" : undefined;
  }

  const islands = islandsOf(
    others.filter((each) => !wires.includes(each)),
    power,
  );
  const reasons = new Map<Element, Reason>();
  const sensed = new Set([...named, ...wires].flatMap((each) => each.sensed));
  for (let known = -1; known < reasons.size; ) {
    known = reasons.size;
    for (const island of islands) {
      const reason = reasonOf(
        island,
        island.inner.some((node) => sensed.has(node)),
      );
      if (!reason) continue;
      for (const element of island.elements) {
        reasons.set(element, reason);
        for (const node of element.sensed) sensed.add(node);
      }
    }
    // A link goes with what it led to, if that is left out or is a further load, for which the first one stands.
    const gone = [...reasons.keys(), ...loads.slice(1)];
    const left = new Set([...sensed, ...gone.flatMap(({ nodes }) => nodes)]);
    const kept = deck.elements.filter((each) => !gone.includes(each));
    for (const link of [...links, ...wires].filter((each) => !reasons.has(each))) {
      const isEnd = (node: string): boolean =>
        node !== GROUND && left.has(node) && !kept.some((each) => each !== link && each.nodes.includes(node));
      if (link.nodes.some(isEnd)) reasons.set(link, "control");
    }
  }

  const [plus, minus] = loads[0].nodes.map(railOf);
  const leftOut = Object.entries(NOTES).map(([reason, what]): [string, Element[]] => {
    const about = deck.elements.filter((each) => reasons.get(each) === reason);
    return [what, reason === "filter" ? about.sort((a, b) => (a.name < b.name ? -1 : 1)) : about];
  });
  return {
    elements: deck.elements.filter((each) => !reasons.has(each)),
    wires,
    leftOut: [...leftOut, ["the load's own switch is a wire", wires]],
    potentialOf: (node) =>
      node === loads[0].nodes[0] ? 1 : railOf(node) === minus ? 0 : railOf(node) === plus ? 1 : undefined,
  };
}
