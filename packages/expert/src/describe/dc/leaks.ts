// The terms in voltages of a diode's current. They are a resistor's, which the plant leaves out while the diode blocks.
import { dot } from "@fcsmpc/core-as/internal";
import { own, short } from "../../model/model.js";
import type { Converter } from "./converter.js";
import { diodesOf } from "./diodes.js";
import { termNames, writtenIn } from "./matrices.js";
import { amplitudesOf, loadsOf } from "./operating-point.js";

/** A leak above this share of the heaviest load is refused, unless its conductance, in S, is at most a megohm's. */
const SLIGHT = { share: 1e-3, conductance: 1e-6 };

interface Leak {
  diode: string;
  /** About the most that keeps flowing while it blocks, in A. It is 0 for a resistor across an inductor. */
  current: number;
  conductance: number;
}

/** What is left of a vector without its parts along the others. */
function apartFrom(
  vector: readonly number[],
  [first, ...rest]: readonly (readonly number[])[],
): readonly number[] {
  if (!first) return vector;
  const without = (each: readonly number[]): number[] =>
    each.map((k, j) => k - (first[j] * dot(each, first)) / dot(first, first));
  return dot(first, first) > 1e-12 ? apartFrom(without(vector), rest.map(without)) : apartFrom(vector, rest);
}

function leaksOf(converter: Converter): Leak[] {
  const { states, modes, ranges } = converter;
  const [names, sizes] = [termNames(converter), [...amplitudesOf(converter), ranges.vin[1], 0]];
  const ofVoltages = (row: readonly number[]): number[] =>
    row.map((k, j) => (j === states.length || states[j]?.unit === "V" ? k : 0));
  const worst = new Map<string, Leak>();
  for (const { name, modes: indices } of diodesOf(converter))
    for (const mode of indices.map((i) => modes[i])) {
      const terms = ofVoltages(names.map((term) => own(own(mode.diodes, name), term) ?? 0));
      if (!terms.some(Boolean)) continue;
      // An inductor has no lasting voltage while the diode blocks, so a current that follows that voltage ends.
      const inductors = writtenIn(converter, mode).filter((_, i) => states[i].unit === "A");
      const lasting = apartFrom(terms, inductors.map(ofVoltages)).map(Math.abs);
      const conductance = Math.max(...lasting);
      const current = conductance > 1e-6 * Math.max(...terms.map(Math.abs)) ? dot(lasting, sizes) : 0;
      if (current >= (worst.get(name)?.current ?? 0)) worst.set(name, { diode: name, current, conductance });
    }
  return [...worst.values()];
}

const milliamps = (amps: number): string => `${Number((1e3 * amps).toPrecision(2))} mA`;

export const leakAssumptions = (converter: Converter): string[] =>
  leaksOf(converter).map(({ diode, current }) =>
    current > 0
      ? `a load that always outweighs the leak of about ${milliamps(current)} past ${diode}`
      : `that a resistor across an inductor carries nothing while ${diode} blocks`,
  );

/** Those of a netlist were judged as it was read, by the names of its resistors. */
export function leakFaults(converter: Converter): string[] {
  const most = SLIGHT.share * loadsOf(converter).largest;
  return (converter.circuit ? [] : leaksOf(converter))
    .filter(({ current, conductance }) => current > most && short(conductance) > SLIGHT.conductance)
    .map(
      ({ diode, current }) =>
        `the current of ${diode} has terms in voltages, so a resistor carries about ${milliamps(current)} past it while it blocks. This is not modelled, and at light load that current can move the output out of its band. Remove that resistor from the circuit and its terms from the modes, or raise it until it carries at most ${milliamps(most)}`,
    );
}
