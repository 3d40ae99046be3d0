// What a load draws: a resistor, a current source, or an expression of the time and the output voltage.
import { type Element, nodeOf } from "./deck.js";
import { faultAt, unlessRefused } from "./lines.js";
import { readPassive } from "./passives.js";
import type { Reading } from "./reading.js";
import { firstLevel, readSource } from "./sources.js";

export interface Draw {
  name: string;
  line: number;
  /** How many such lie in parallel. */
  count: number;
  /** Of a fixed resistor. */
  ohms?: number;
  /** The current in A that it takes from an output of so many volts. Undefined if that is not known. */
  at(volts: number): number | undefined;
}

/** 1 for a node on the output's first terminal, 0 for one on its second, and else undefined. */
export type Potential = (node: string) => number | undefined;

/** Whether its value is an expression of the time or of the circuit. */
export const isBehavioural = ({ letter, text }: Element): boolean =>
  "BG".includes(letter) || (letter === "R" && /\btime\b|\b[vi]\(/i.test(text));

/** The times in s at which a load is tried, until it draws a current. */
const TIMES = [0, ...Array.from({ length: 24 }, (_, k) => 1e-6 * 2 ** k)];

/** The current from its first node to its second, with `volts` on the output. */
function behaviourOf(reading: Reading, potentialOf: Potential): (volts: number) => number | undefined {
  const { own, element } = reading;
  own.words.length = 0;
  own.options.clear();
  const [, key = element.letter, expression] =
    /^(?:(i|r|p|cur|value)\b[= ]?)?(.*)/is.exec(element.text) ?? [];
  return (volts) => {
    const voltage = (nodes: readonly string[]): number => {
      const [from, to] = nodes.map((node) => potentialOf(nodeOf(node.trim())) ?? Number.NaN);
      return volts * (from - to);
    };
    const text = expression.replace(
      /\bv\(([^(),]*)(?:,([^(),]*))?\)/gi,
      (_, from, to = "0") => `(${voltage([from, to])})`,
    );
    const across = voltage(element.nodes);
    const currents = TIMES.flatMap((time) => {
      const value = unlessRefused(() => own.evaluate(text.replace(/\btime\b/gi, `(${time})`), "value"));
      return value === undefined
        ? []
        : /^r$/i.test(key)
          ? across / value
          : /^p$/i.test(key)
            ? value / across
            : value;
    });
    return firstLevel(currents.filter(Number.isFinite));
  };
}

export function drawOf(reading: Reading, potentialOf: Potential): Draw {
  const { element } = reading;
  const { name, line, letter, nodes } = element;
  const direction = (potentialOf(nodes[0]) ?? Number.NaN) - (potentialOf(nodes[1]) ?? Number.NaN);
  if (Math.abs(direction) !== 1)
    throw faultAt(
      element,
      `the load ${name} does not lie across the output, where the first load does: take it off the list`,
    );
  const count = reading.count();
  if (letter === "R" && !isBehavioural(element)) {
    const ohms = readPassive(reading) / count;
    if (ohms === 0) throw faultAt(element, `${name} must have a value above 0`);
    return { name, line, count, ohms, at: (volts) => volts / ohms };
  }
  const amps = letter === "I" ? readSource(reading) : undefined;
  const currentAt = letter === "I" ? () => amps : behaviourOf(reading, potentialOf);
  return { name, line, count, at: (volts) => direction * count * (currentAt(volts) ?? 0) || undefined };
}

/**
 * The resistance and the constant power that draw as much at vref. A load is a power if it feeds back, or takes less
 * current from a higher voltage. `sign` is that of the output from its first terminal to its second.
 */
export function nominalLoad(draws: readonly Draw[], sign: number, vref?: number): { R?: number; P?: number } {
  let [conductance, power] = [0, 0];
  for (const draw of draws) {
    if (draw.ohms) {
      conductance += 1 / draw.ohms;
      continue;
    }
    if (vref === undefined) throw faultAt(draw, `the load ${draw.name} is a current, so vref must be set`);
    const [amps, above] = [1, 1.01].map((share) => sign * (draw.at(sign * share * vref) ?? Number.NaN));
    if (Number.isNaN(amps))
      throw faultAt(
        draw,
        `cannot tell what the load ${draw.name} draws: set nominal.R in the config, or add a resistor across the output and make that the load`,
      );
    if (amps < 0 || above < 0.995 * amps) power += vref * amps;
    else conductance += amps / vref;
  }
  return { ...(conductance > 0 && { R: 1 / conductance }), ...(power !== 0 && { P: power }) };
}
