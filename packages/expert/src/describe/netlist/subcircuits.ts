// What each X element is: a switch, a diode, a part of the circuit to write out, or a chip.
import { type Deck, define, type Element, elementOf, GROUND, MOST_ELEMENTS, nodeOf } from "./deck.js";
import { pathAcross } from "./graph.js";
import { faultAt, keywordOf } from "./lines.js";
import { withPinsByPlace } from "./pins.js";
import { SHUNT, sizeIn } from "./sizes.js";

/** A definition with more statements, or one that lies deeper in others, is not looked into. */
const [MOST_STATEMENTS, MOST_DEPTH] = [200, 4];
/** A package's inductance is below this, in H. */
const STRAY = 1e-7;
/** A power module has at most so many elements, and a chip's model has more. */
const MODULE = 30;

/** The elements of its definition, on the circuit's nodes. Undefined if this file has none that fits. */
function contentsOf(deck: Deck, instance: Element): Element[] | undefined {
  const outer = instance.scope ?? deck;
  const definition = outer.subcircuits.get(instance.words[0]?.toLowerCase());
  if (!definition?.body || definition.body.length > MOST_STATEMENTS) return undefined;
  const { line, text, body } = definition;
  const header = elementOf({
    line,
    text: text.replace(/^\S+\s+[^\s(]+/, "X pins").replace(/^([^=(]*)\(([^=)]*)\)/, "$1 $2"),
  });
  const pins = [...header.sensed.slice(1), nodeOf(header.words[0] ?? "")];
  if (pins.length !== instance.sensed.length) return undefined;
  const scope = {
    models: new Map(outer.models),
    subcircuits: new Map(outer.subcircuits),
    parameters: outer.parameters.inner(),
  };
  scope.parameters.define({ line, text: header.text });
  const statements = body.filter((each) => !define(scope, each) && !keywordOf(each).startsWith("."));
  scope.parameters.define(instance, outer.parameters);
  const outside = (node: string): string =>
    node === GROUND
      ? node
      : (instance.sensed[pins.indexOf(node)] ?? `${instance.name.toLowerCase()}.${node}`);
  return statements.map(elementOf).map((element) => ({
    ...element,
    name: `${element.name}_${instance.name}`,
    nodes: element.nodes.map(outside),
    sensed: element.sensed.map(outside),
    bulk: element.bulk && outside(element.bulk),
    scope,
  }));
}

/** Each device that joins two pins through nothing but the package. */
function devicesIn(deck: Deck, instance: Element, contents: readonly Element[]): Element[] {
  const pins = [...new Set(instance.sensed)];
  const leads = contents.filter(
    (each) => Math.abs(sizeIn(deck, each)) <= ({ R: SHUNT, L: STRAY, V: 0 }[each.letter] ?? -1),
  );
  return contents.flatMap((inner) => {
    if (!inner.device) return [];
    const ends = inner.nodes.map(
      (node) =>
        pins
          .flatMap((pin) => {
            const path = pathAcross(leads, { nodes: [node, pin] });
            return path ? { pin, path } : [];
          })
          .sort((a, b) => a.path.length - b.path.length)[0],
    );
    if (!ends[0] || !ends[1] || ends[0].pin === ends[1].pin) return [];
    const nodes = ends.map(({ pin }) => pin);
    const sensed = pins.filter((pin) => !nodes.includes(pin));
    return {
      ...instance,
      device: inner.device,
      nodes,
      sensed,
      channel: [inner, ...ends.flatMap(({ path }) => path)],
    };
  });
}

/** `budget` counts down the elements that may yet be made, as definitions can multiply each other. */
function resolved(deck: Deck, element: Element, depth: number, budget: { left: number }): Element[] {
  const written = element.letter === "X" && depth < MOST_DEPTH && contentsOf(deck, element);
  if (!written) return [element];
  budget.left -= written.length;
  if (budget.left < 0)
    throw faultAt(
      element,
      `the subcircuits have more than ${10 * MOST_ELEMENTS} elements: remove the definitions of the chips`,
    );
  const contents = written.flatMap((each) => resolved(deck, each, depth + 1, budget));
  const devices = devicesIn(deck, element, contents);
  const main = devices.find(({ device }) => device === "switch") ?? devices[0];
  // A diode at the gate protects it.
  const controls = main?.channel?.[0].sensed ?? [];
  const isSingle = devices.every(
    ({ nodes, device }) =>
      nodes.every((node) => main.nodes.includes(node)) ||
      (device === "diode" &&
        nodes.some((node) => node !== GROUND && !main.nodes.includes(node) && controls.includes(node))),
  );
  const hasChoke = contents.some((each) => each.letter === "L" && !(sizeIn(deck, each) <= STRAY));
  const isWired = element.sensed.every((pin) => contents.some(({ nodes }) => nodes.includes(pin)));
  const isPassive = contents.every(({ letter }) => "RLCK".includes(letter));
  const isStage =
    contents.length <= MODULE && ((hasChoke && contents.some(({ device }) => device)) || !isSingle);
  if (isStage || (isPassive && isWired)) return contents;
  return [main && isSingle && main.sensed.length <= (main.device === "switch" ? 3 : 1) ? main : element];
}

/** The deck in which each X element that is left is a device with two nodes, or a chip with none. */
export function withSubcircuits(deck: Deck): Deck {
  const budget = { left: 10 * MOST_ELEMENTS };
  const elements = deck.elements.flatMap((element) => resolved(deck, element, 0, budget));
  if (elements.length > MOST_ELEMENTS)
    throw faultAt(
      elements[MOST_ELEMENTS],
      `a netlist may have at most ${MOST_ELEMENTS} elements, with those in its subcircuits`,
    );
  return withPinsByPlace({ ...deck, elements });
}
