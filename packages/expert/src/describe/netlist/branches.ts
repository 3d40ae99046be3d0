// From parts to branches, of which each inductor and capacitor is one independent state.
import type { Deck } from "./deck.js";
import { alignment, groupsOf, pathAcross, shorting } from "./graph.js";
import { faultAt } from "./lines.js";
import { noteOf, type Placed } from "./parts.js";
import { LEAST_STORE, SHUNT, SMALL } from "./sizes.js";

/** A part with all the resistance in series with it. Its nodes keep the direction of that part. */
export interface Branch extends Placed {
  kind: Placed["kind"];
  nodes: readonly string[];
  /** The parts that it stands for, each with 1 or −1 for its direction. */
  members: [part: Placed, sign: number][];
  /** Of a split DC link: the capacitors that hold the rest of vin, with their directions. */
  complement?: Branch["members"];
  /** Of a switch: the diodes in it or across it, each with 1 if it conducts from the first node, and else −1. */
  diodes: Branch["members"];
}

type Notes = Pick<Deck, "notes">;

/** A time constant below this share of the circuit's √(LC) is too fast to be a state. A damper's is near 1. */
const FAST = 0.1;

export const ofKind = (branches: readonly Branch[], kind: Branch["kind"]): Branch[] =>
  branches.filter((branch) => branch.kind === kind);
export const sizeOf = ({ members, complement = [] }: Branch): number =>
  [...members, ...complement].reduce((sum, [{ value = 0 }]) => sum + value, 0);
const signed = (members: Branch["members"], sign: number): Branch["members"] =>
  members.map(([part, own]) => [part, sign * own]);

export function reverse(branch: Branch): void {
  Object.assign(branch, { nodes: branch.nodes.toReversed(), members: signed(branch.members, -1) });
}

/** The ends of a branch, as if the shunts were wires. */
const pastShunts = (branches: readonly Branch[]) =>
  shorting(ofKind(branches, "R").filter(({ resistance }) => resistance <= SHUNT));

/** Ammeters are wires, and a diode across a switch is its body diode. */
function wired(parts: readonly Placed[], notes: Notes): Branch[] {
  const isWire = ({ kind, resistance }: Placed): boolean => kind === "R" && resistance === 0;
  const nodeOf = groupsOf(parts.filter(isWire));
  const branches = parts
    .filter((part) => !isWire(part))
    .map(
      (part): Branch => ({
        ...part,
        nodes: part.nodes.map(nodeOf),
        members: [[part, 1]],
        diodes: part.forward ? [[part, part.forward]] : [],
      }),
    );
  const loose = ofKind(branches, "switch").filter(({ closed }) => !closed);
  const endsOf = pastShunts(branches);
  const switches = branches.filter(({ closed, letter }) => closed && letter !== "D");
  for (const diode of loose) {
    const along = (other: Branch): number =>
      alignment(diode, other) || alignment(endsOf(diode), endsOf(other));
    const host = switches.find((other) => alignment(diode, other)) ?? switches.find(along);
    if (!host)
      throw faultAt(
        diode,
        `${diode.name} is a diode that is in none of the pairs, and lies across no switch. If it always conducts, write a source of 0 V in its place. If it never does, start its line with *`,
      );
    host.diodes.push(...signed(diode.diodes, along(host)));
  }
  noteOf(notes, "left out the body diodes", loose);
  return branches.filter((branch) => !loose.includes(branch));
}

/** A resistor that alone shares a node with another branch becomes a part of that. */
function withSeriesResistors(all: Branch[], notes: Notes): Branch[] {
  const branches = new Set(all);
  for (const resistor of ofKind(all, "R")) {
    const hosts = resistor.nodes.flatMap((node, end) => {
      const [host, ...more] = [...branches].filter((each) => each !== resistor && each.nodes.includes(node));
      if (!host || more.length > 0 || alignment(host, resistor)) return [];
      const isTooLarge = host.letter === "R" && resistor.resistance > SMALL * (host.value ?? 0);
      return host.kind === "load" && isTooLarge ? [] : { host, node, far: resistor.nodes[1 - end] };
    });
    if (hosts.length === 0) continue;
    const [{ host, node, far }] = hosts;
    host.nodes = host.nodes.map((each) => (each === node ? far : each));
    host.resistance += resistor.resistance;
    branches.delete(resistor);
    if (host.kind === "load")
      noteOf(notes, "vo is taken across the load together with its shunt", [resistor]);
  }
  return [...branches];
}

/** A small inductor in series with a capacitor or a switch is the stray inductance of that. Only its resistance stays. */
function withoutStrays(branches: Branch[], notes: Notes): Branch[] {
  const largest = Math.max(...ofKind(branches, "L").map(sizeOf));
  const strays = ofKind(branches, "L").filter(
    (inductor) =>
      sizeOf(inductor) <= SMALL * largest &&
      inductor.nodes.some((node) => {
        const others = branches.filter((each) => each !== inductor && each.nodes.includes(node));
        return others.length === 1 && (others[0].kind === "C" || others[0].kind === "switch");
      }),
  );
  for (const stray of strays)
    for (const each of [stray, stray.members[0][0]]) Object.assign(each, { kind: "R" });
  noteOf(notes, "left out the stray inductance of", strays);
  return strays.length > 0 ? withSeriesResistors(branches, notes) : branches;
}

/** Two inductors carry the same current if every loop through the one passes the other. */
function joinInductors(branches: Branch[]): void {
  for (const first of ofKind(branches, "L")) {
    for (const second of ofKind(branches, "L")) {
      if (first === second || first.kind !== "L") continue;
      const sideOf = groupsOf(branches.filter((each) => each !== first && each !== second));
      const [a, b] = [first, second].map(({ nodes }) => ({ nodes: nodes.map(sideOf) }));
      if (a.nodes[0] === a.nodes[1] || !alignment(a, b)) continue;
      first.members.push(...signed(second.members, -alignment(a, b)));
      second.kind = "R";
    }
  }
}

/** The resistance that loses as much as these capacitors' do, when they share a current by their sizes. */
function sharedResistance(capacitors: readonly Branch[]): number {
  const total = capacitors.reduce((sum, each) => sum + sizeOf(each), 0);
  return capacitors.reduce(
    (sum, each) => sum + (each.resistance * sizeOf(each) * sizeOf(each)) / total / total,
    0,
  );
}

/** Capacitors that follow the input or each other at once are no states of their own. */
function withJoinedCapacitors(all: Branch[], notes: Notes): Branch[] {
  const [[input], [load]] = [ofKind(all, "input"), ofKind(all, "load")];
  const inductance = Math.min(...ofKind(all, "L").map(sizeOf));
  const isFast = (resistance: number, a: number, b = Infinity): boolean =>
    resistance / (1 / a + 1 / b) <= FAST * Math.sqrt(inductance * (b === Infinity ? a : a + b));
  const branches = new Set(all);
  const capacitors = (): Branch[] => ofKind([...branches], "C");
  function drop(what: string, test: (capacitor: Branch) => boolean): Branch[] {
    const dropped = capacitors().filter(test);
    for (const each of dropped) branches.delete(each);
    noteOf(notes, what, dropped);
    return dropped;
  }

  const onInput = drop(
    "these follow the input, and are no states",
    (each) =>
      alignment(each, input) !== 0 &&
      (input.resistance === 0 || isFast(input.resistance + each.resistance, sizeOf(each))),
  );
  input.members.push(...onInput.flatMap((each) => signed(each.members, alignment(each, input))));
  const endsOf = pastShunts(all);
  const onLoad = capacitors().filter((each) => alignment(each, load));
  const output = Math.max(...(onLoad.length > 0 ? onLoad : capacitors()).map(sizeOf));
  const isSnubber = (capacitor: Branch): boolean =>
    all.some((other) =>
      other.closed
        ? alignment(capacitor, other) || alignment(endsOf(capacitor), endsOf(other))
        : sizeOf(capacitor) < LEAST_STORE &&
          "LR".includes(other.kind) &&
          alignment(capacitor, other) &&
          !alignment(capacitor, load),
    );
  drop("left out the snubbers", (each) => sizeOf(each) <= SMALL * output && isSnubber(each));

  for (const first of capacitors()) {
    for (const second of capacitors()) {
      const sign = first !== second && branches.has(first) ? alignment(first, second) : 0;
      if (!sign || !isFast(first.resistance + second.resistance, sizeOf(first), sizeOf(second))) continue;
      if (first.resistance + second.resistance > 0)
        noteOf(notes, "these are one capacitor, with one series resistance", [first, second]);
      first.resistance = sharedResistance([first, second]);
      first.members.push(...signed(second.members, sign));
      branches.delete(second);
    }
  }

  for (const first of capacitors()) {
    const loop = pathAcross([input, ...capacitors().filter((each) => each !== first)], first) ?? [];
    const second = loop.find((each) => each !== input);
    if (!branches.has(first) || loop.length !== 2 || !loop.includes(input) || !second) continue;
    if (!isFast(input.resistance + first.resistance + second.resistance, sizeOf(first), sizeOf(second)))
      continue;
    const direction = ({ nodes }: Branch): number =>
      nodes[0] === input.nodes[0] || nodes[1] === input.nodes[1] ? 1 : -1;
    if (direction(first) < 0) {
      reverse(first);
      noteOf(notes, "in a split DC link the state is positive, against the order of the nodes of", [first]);
    }
    first.resistance = sharedResistance([first, second]);
    first.complement = signed(second.members, direction(second));
    branches.delete(second);
  }
  return [...branches];
}

/** The branches in the order of their names, so that the order of the lines changes nothing. */
export function branchesOf(parts: readonly Placed[], notes: Notes): Branch[] {
  const key = ({ name }: Placed): string =>
    name.toLowerCase().replace(/\d+/g, (digits) => digits.padStart(9, "0"));
  const sorted = parts.toSorted((a, b) => (key(a) < key(b) ? -1 : 1));
  const branches = withoutStrays(withSeriesResistors(wired(sorted, notes), notes), notes);
  const [input] = ofKind(branches, "input");
  if ((input.value ?? 0) < 0) reverse(input);
  joinInductors(branches);
  return withJoinedCapacitors(branches, notes);
}
