// Which devices of a netlist are pairs.
import { InputError } from "@fcsmpc/core-as";
import { type Deck, type Element, GROUND } from "./deck.js";
import { alignment, type Edge, groupsOf, isLoop, pathAcross, shorting } from "./graph.js";
import { faultAt } from "./lines.js";
import type { NetlistRoles } from "./parts.js";
import { carriersOf, gateNodesOf } from "./shape.js";
import { chokesOf, lettered, linksOf, SHUNT, storesOf } from "./sizes.js";
import { alternatingFault, unmodelledFault } from "./unsupported.js";

/** Devices that switch together, between two nodes. */
interface Side extends Edge {
  devices: Element[];
}

const hasSwitch = ({ devices }: Side): boolean => devices.some(({ device }) => device === "switch");

/** Devices in parallel are one side, without the body diodes. So is a switch with a diode in series. */
function sidesOf(devices: readonly Element[], rest: readonly Edge[], endsOf: (edge: Edge) => Edge): Side[] {
  const sides: Side[] = [];
  for (const device of devices.toSorted(
    (a, b) => Number(a.device === "diode") - Number(b.device === "diode"),
  )) {
    const side = sides.find((other) => alignment(endsOf(device), other));
    if (!side) sides.push({ ...endsOf(device), devices: [device] });
    else if (device.device === "switch" || !hasSwitch(side)) side.devices.push(device);
  }
  const taken = new Set(rest.flatMap((each) => endsOf(each).nodes));
  for (const node of new Set(sides.flatMap(({ nodes }) => nodes))) {
    const [first, second, third] = sides.filter(({ nodes }) => nodes.includes(node));
    if (taken.has(node) || !second || third) continue;
    const nodes = [...first.nodes, ...second.nodes].filter((each) => each !== node);
    sides[sides.indexOf(first)] = { nodes, devices: [...first.devices, ...second.devices] };
    sides.splice(sides.indexOf(second), 1);
  }
  return sides;
}

/** The two sides of a commutation cell form a loop with capacitors and the input alone, and take turns with an inductor's current. */
function cellsOf(deck: Deck, ports: readonly Element[], links: readonly Element[]): Side[][] {
  const [carriers, chokes, endsOf] = [carriersOf(deck), chokesOf(deck), shorting(links)];
  const gates = gateNodesOf(deck);
  const sources = lettered(deck, "V").filter(({ nodes }) => !nodes.some((node) => gates.has(node)));
  const direct = [...carriers, ...ports, ...sources];
  // No direct current passes the diode of a bootstrap.
  const devices = carriers.filter(
    (each) =>
      each.device &&
      pathAcross(
        direct.filter((other) => other !== each),
        each,
      ),
  );
  const stores = storesOf(deck).filter(
    (each) => !devices.some((device) => alignment(endsOf(device), endsOf(each))),
  );
  const inCell = shorting([...stores, ports[0]].map(endsOf));
  const sides = sidesOf(devices, [...chokes, ...stores, ...ports], endsOf).filter(
    (side) => !isLoop(inCell(side)),
  );
  return sides
    .map((side) => sides.filter((other) => alignment(inCell(side), inCell(other))))
    .filter((cell, i) => {
      const around = [
        ...[...chokes, ...sources].map(endsOf),
        ...sides.filter((side) => !cell.includes(side)),
      ].map(inCell);
      return cell.length === 2 && cell[0] === sides[i] && pathAcross(around, inCell(cell[0]));
    });
}

/** Says what is missing, by the elements at the inductors. */
function noPairFault(deck: Deck, input: Element, loads: readonly Element[]): InputError {
  const [chokes, nodeOf] = [chokesOf(deck), groupsOf(linksOf(deck))];
  const touches = (pins: readonly string[], node: string): boolean => pins.map(nodeOf).includes(nodeOf(node));
  const rails = [GROUND, ...[input, ...loads].flatMap(({ nodes }) => nodes)];
  const switched = chokes.flatMap(({ nodes }) => nodes).filter((node) => !touches(rails, node));
  const devices = deck.elements.filter(
    ({ device, nodes }) => device && switched.some((node) => touches(nodes, node)),
  );
  for (const node of switched) {
    const chip = lettered(deck, "X").find(({ device, sensed }) => !device && touches(sensed, node));
    if (!chip) continue;
    const choke = chokes.find(({ nodes }) => nodes.includes(node));
    const isBoost = choke?.nodes.some((each) => touches(input.nodes, each) && each !== GROUND);
    const rails = isBoost
      ? [GROUND, loads[0].nodes.find((each) => each !== GROUND)]
      : [input.nodes.find((each) => each !== GROUND), GROUND];
    const hasDiode = devices.some(({ device }) => device === "diode");
    const lines = rails
      .slice(0, hasDiode ? 1 : 2)
      .map((rail, i) => `"Schip${i + 1} ${rail} ${node} gate 0 ideal"`);
    return faultAt(
      chip,
      `${chip.name} seems to have the switches inside it, and no line shows them. Keep it, and add a line for each, such as ${lines.join(" and ")}`,
    );
  }
  const unknown = lettered(deck, "X").find(({ device, channel }) => device === "diode" && !channel);
  if (unknown) return unmodelledFault(unknown);
  if (devices.length === 0)
    return new InputError(
      `no switch lies at an inductor, so this is no switched converter. An averaged model cannot be read: write its switches as S elements`,
    );
  return faultAt(
    devices[0],
    `cannot tell which of ${devices.map(({ name }) => name).join(", ")} are pairs. A switch needs a second switch or a diode that takes over its current, in a loop with only capacitors and the input. Check their nodes, or name them under pairs in a config, as docs/circuits.md shows`,
  );
}

/** A resistor up to this size, in Ω, may lie in a cell, if there is no cell without it. */
const LOSSY = 20 * SHUNT;

export function guessPairs(deck: Deck, input: Element, loads: readonly Element[]): NetlistRoles["pairs"] {
  const [cells = []] = [SHUNT, LOSSY]
    .map((ohms) =>
      cellsOf(
        deck,
        [input, ...loads],
        linksOf(deck, ohms).filter((each) => !loads.includes(each)),
      ),
    )
    .filter((found) => found.length > 0);
  const [choke] = chokesOf(deck);
  if (cells.filter((cell) => !cell.some(hasSwitch)).length > 1)
    throw alternatingFault(choke, "feeds a bridge of diodes");
  const pairs = cells.filter((cell) => cell.some(hasSwitch));
  if (pairs.length === 0) throw noPairFault(deck, input, loads);
  const written = ({ devices }: Side): string | string[] =>
    devices.length > 1 ? devices.map(({ name }) => name) : devices[0].name;
  return Object.fromEntries(
    pairs.map(([first, second], i) => [(10 + i).toString(36), [written(first), written(second)]]),
  );
}
