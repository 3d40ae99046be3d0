// What a netlist itself suggests for its config.
import { InputError } from "@fcsmpc/core-as";
import { ofKind, sizeOf } from "./branches.js";
import { type Deck, deckOf, type Element } from "./deck.js";
import { alignment, type Edge, groupsOf } from "./graph.js";
import type { NetlistRoles } from "./parts.js";
import { gatesOf, isLink } from "./power-stage.js";
import { analyseDeck } from "./read.js";
import { sourceValue } from "./sources.js";

const lettered = ({ elements }: Deck, letters: string): Element[] =>
  elements.filter(({ letter }) => letters.includes(letter));
const namesOf = (elements: readonly Element[]): string[] => elements.map(({ name }) => name);

/** The one candidate, or the one among them that has the usual name. */
function theOnly(role: string, candidates: readonly Element[], usual: RegExp): string {
  const named = candidates.filter(({ name }) => usual.test(name));
  const [first, second] = named.length > 0 ? named : candidates;
  if (first && !second) return first.name;
  const doubt = first ? `it may be ${namesOf(candidates).join(" or ")}` : "no element looks like one";
  throw new InputError(`cannot tell the ${role}, as ${doubt}: name it with --${role}`);
}

/** Both ends, once these elements are shorted. */
function shorting(elements: readonly Element[]): (element: Element) => Edge {
  const nodeOf = groupsOf(elements);
  return ({ nodes }) => ({ nodes: nodes.map(nodeOf) });
}

/** The two devices of a commutation cell form a loop with capacitors and the input alone. */
function guessPairs(deck: Deck, input: string, links: readonly Element[]): NetlistRoles["pairs"] {
  const wired = shorting(links.filter(({ letter }) => letter === "V"));
  const sides: Element[][] = [];
  for (const device of [...lettered(deck, "SM"), ...lettered(deck, "D")]) {
    const side = sides.find(([other]) => alignment(wired(device), wired(other)));
    if (!side) sides.push([device]);
    else if (device.letter !== "D" || side[0].letter === "D") side.push(device);
  }
  const isSnubber = (capacitor: Element): boolean =>
    sides.some(([device]) => alignment(wired(device), wired(capacitor)));
  const inCell = shorting([
    ...links,
    ...lettered(deck, "C").filter((capacitor) => !isSnubber(capacitor)),
    ...lettered(deck, "V").filter(({ name }) => name.toLowerCase() === input.toLowerCase()),
  ]);
  const cells = sides
    .map((side) => sides.filter(([other]) => alignment(inCell(side[0]), inCell(other))))
    .filter((cell, i) => cell.length === 2 && cell[0] === sides[i] && cell[0][0].letter !== "D");
  if (cells.length === 0)
    throw new InputError(
      "cannot tell which switches are pairs: write the config as docs/your-converter.md shows",
    );
  const written = (side: Element[]): string | string[] => (side.length > 1 ? namesOf(side) : side[0].name);
  return Object.fromEntries(
    cells.map(([first, second], i) => [(10 + i).toString(36), [written(first), written(second)]]),
  );
}

/**
 * The roles that are not given, where only one choice is likely. `vref` is the output with every gate on for half
 * the time, and `period` lets the current move by about a fifth of the load's.
 */
export function guessSettings(
  text: string,
  given: { input?: string; load?: string; vref?: number },
): { roles: NetlistRoles; vref: number; period: number } {
  const deck = deckOf(text);
  const gates = gatesOf(lettered(deck, "SM"));
  const offGates = deck.elements.filter(({ nodes }) => !nodes.some((node) => gates.has(node)));
  const links = offGates.filter((element) => isLink(deck, element));
  const sources = offGates.filter((element) => element.letter === "V" && !links.includes(element));
  const steady = sources.filter((source) => /^vin$/i.test(source.name) || sourceValue(deck, source));
  const input = given.input ?? theOnly("input", steady, /^v_?(in|bat)/i);
  const linked = shorting(links.filter(({ name }) => !/load/i.test(name)));
  const loads = lettered(deck, "RI").filter(
    (element) =>
      /load/i.test(element.name) ||
      lettered(deck, "C").some((other) => alignment(linked(element), linked(other))),
  );
  const load = given.load ?? theOnly("load", loads, /^._?(load|out)/i);
  const roles = { input, load, pairs: guessPairs(deck, input, links) };

  const { branches, equations } = analyseDeck(deck, roles);
  const [[source], [sink], [inductor]] = [
    ofKind(branches, "input"),
    ofKind(branches, "load"),
    equations.states,
  ];
  const vin = Math.abs(source.value ?? 0);
  const vref = given.vref ?? Number((equations.gain * vin).toPrecision(2));
  if (!(vref > 0)) throw new InputError("cannot tell the output voltage: give it with --vref");
  const io = Math.abs(sink.letter === "R" ? vref / (sink.value ?? 0) : (sink.value ?? 0)) || Infinity;
  const ringing = Math.sqrt(sizeOf(inductor) * Math.min(...ofKind(branches, "C").map(sizeOf)));
  const period = Math.min((0.2 * io * sizeOf(inductor)) / Math.max(vin, vref), ringing / 10);
  return { roles, vref, period: Number(period.toPrecision(1)) };
}
