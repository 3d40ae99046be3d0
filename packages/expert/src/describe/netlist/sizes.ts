// The sizes by which an element that carries power is told from one that senses or drives.
import type { Deck, Element } from "./deck.js";
import { alignment, type Edge, isLoop, shorting } from "./graph.js";
import { unlessRefused } from "./lines.js";
import { readPassive } from "./passives.js";
import { Reading } from "./reading.js";
import { sourceValue } from "./sources.js";

/** Up to this resistance, in Ω, a resistor on the power stage is a shunt or a parasitic, and no part of a controller. */
export const SHUNT = 1;
/** From this resistance up, in Ω, a resistor is no path for an inductor's current. */
export const LEAK = 1e3;
/** An open device with this resistance, in Ω, passes at most 1 mA at 1 kV. */
export const OPEN = 1e6;
/** A snubber, a stray inductance or a load's shunt is at most this share of the main part of its kind. */
export const SMALL = 0.01;
/** A capacitor from this size up, in F, may store power, however large the others are. */
export const LEAST_STORE = 1e-7;

export const lettered = ({ elements }: Pick<Deck, "elements">, letters: string): Element[] =>
  elements.filter(({ letter }) => letters.includes(letter));

const sizes = new WeakMap<Element, number>();

/** The value of an R, L or C, or that of a constant V. Anything else is not a number. */
export function sizeIn(deck: Deck, element: Element): number {
  function read(): number | undefined {
    if (element.letter === "V") return sourceValue(deck, element);
    if (!"RLC".includes(element.letter)) return undefined;
    const reading = new Reading(deck, element);
    const count = reading.count();
    return readPassive(reading) * (element.letter === "C" ? count : 1 / count);
  }
  const size = sizes.get(element) ?? unlessRefused(read) ?? Number.NaN;
  sizes.set(element, size);
  return size;
}

const largestOf = (deck: Deck, letter: string): number =>
  Math.max(0, ...lettered(deck, letter).map((each) => sizeIn(deck, each) || 0));

/** The capacitors that are too large for a snubber or a sense filter. */
export function storesOf(deck: Deck): Element[] {
  const least = Math.min(LEAST_STORE, SMALL * largestOf(deck, "C"));
  return lettered(deck, "C").filter((each) => !(sizeIn(deck, each) < least));
}

/** The inductors that are no stray ones. */
export function chokesOf(deck: Deck): Element[] {
  const least = SMALL * largestOf(deck, "L");
  return lettered(deck, "L").filter((each) => !(sizeIn(deck, each) <= least));
}

/** The ammeters, stray inductors, and resistors up to `ohms`. One that would short a capacitor is a heavy load, and none. */
export function linksOf(deck: Deck, ohms = SHUNT): Element[] {
  const [stores, chokes] = [storesOf(deck), chokesOf(deck)];
  const links = lettered(deck, "VL").filter((each) =>
    each.letter === "V" ? sizeIn(deck, each) === 0 : !chokes.includes(each),
  );
  const resistors = lettered(deck, "R").filter((each) => sizeIn(deck, each) <= ohms);
  // The ends of the capacitors that are not shorted yet, and of the resistors, with each link so far as a wire.
  const endsOf = shorting(links);
  let held = stores.map(endsOf).filter((ends) => !isLoop(ends));
  let left = resistors.sort((a, b) => sizeIn(deck, a) - sizeIn(deck, b)).map(endsOf);
  for (const [i, resistor] of resistors.entries()) {
    if (held.some((ends) => alignment(ends, left[i]))) continue;
    links.push(resistor);
    const [from, to] = left[i].nodes;
    const joined = (ends: Edge): Edge =>
      ends.nodes.includes(from) ? { nodes: ends.nodes.map((node) => (node === from ? to : node)) } : ends;
    [held, left] = [held.map(joined), left.map(joined)];
  }
  return links;
}
