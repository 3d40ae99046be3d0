// The kinds of converter and of element that are not modelled, each refused by its name.
import type { InputError } from "@fcsmpc/core-as";
import { type Deck, type Element, GROUND } from "./deck.js";
import { alignment, pathAcross } from "./graph.js";
import { faultAt } from "./lines.js";
import { Reading } from "./reading.js";
import { carriersOf, feedsChokeIn, gateNodesOf } from "./shape.js";
import { lettered } from "./sizes.js";
import { waveformOf } from "./sources.js";

export const alternatingFault = (inductor: { line: number; name: string }, why: string): InputError =>
  faultAt(
    inductor,
    `${inductor.name} ${why}, as in a dual active bridge or a resonant converter. An alternating inductor current is not modelled: the controller regulates the mean of a direct one`,
  );

const REMEDIES: Record<string, string> = {
  X: "is a subcircuit in the power stage, and this file does not show what it is. Add its .subckt, or write it as an R, L, C or D. If it carries no power, start its line with *",
  V: "is a second source in the power stage. Beside the input, only sources of 0 V are modelled. For a battery at the output, write the resistor that takes its current at vref",
  I: "is a current source, which only a load can be. If it lies across the output, list it under load",
  B: "is not modelled in the power stage, but as a load. If it is a current across the output, list it under load",
};

export function unmodelledFault(element: Element): InputError {
  const { name, letter, device } = element;
  const cause =
    device === "switch"
      ? "is a switch that is in none of the pairs. Add it to one. If it is always closed, write a source of 0 V in its place, and if it is always open, start its line with *"
      : (REMEDIES[letter === "G" ? "B" : letter] ??
        "is not modelled: the power stage may hold R, L, C, switches and diodes");
  return faultAt(element, `${name} ${cause}`);
}

/** `input` is the name of the input, if one is given. */
export function requireSupported(deck: Deck, input?: string): void {
  const gates = gateNodesOf(deck);
  const onGate = ({ nodes }: Element): boolean => nodes.some((node) => gates.has(node));
  for (const coupling of lettered(deck, "K")) {
    const names = coupling.words.map((word) => word.toLowerCase());
    if (!lettered(deck, "L").some((each) => names.includes(each.name.toLowerCase()) && onGate(each)))
      throw faultAt(
        coupling,
        `${coupling.name} couples inductors, and a transformer or a coupled inductor is not modelled. Isolated converters, such as a flyback, cannot be read`,
      );
  }
  const [carriers, feedsChoke] = [carriersOf(deck), feedsChokeIn(deck)];
  const sources = lettered(deck, "VI").filter((each) => !onGate(each) && feedsChoke(each));
  const hasVoltage = sources.some((each) => each.letter === "V" && !carriers.includes(each));
  for (const source of sources) {
    const { name, letter } = source;
    const isInput = name.toLowerCase() === input?.toLowerCase();
    const { name: waveform = "", levels = [] } = waveformOf(new Reading(deck, source)) ?? {};
    const alternates = levels.some((level) => level > 0) && levels.some((level) => level < 0);
    if (
      letter === "V" &&
      alternates &&
      (isInput || (waveform.startsWith("SIN") && pathAcross(carriers, source)))
    )
      throw faultAt(
        source,
        `${name} is an AC input, and rectifiers and power-factor correction are not modelled. To control the stage behind the rectifier, write one DC source in place of both`,
      );
    // A panel drives its current from ground into the circuit, and its cells' diode takes what is left.
    const isPanel =
      source.nodes[1] !== GROUND &&
      !/load/i.test(name) &&
      (!hasVoltage || deck.elements.some((each) => each.device === "diode" && alignment(each, source) < 0));
    if (letter === "I" && (isInput || isPanel))
      throw faultAt(
        source,
        `${name} feeds the converter with a current, as a solar panel does. A regulated input is not modelled: the input is a voltage source, and the controller regulates the output`,
      );
  }
}
