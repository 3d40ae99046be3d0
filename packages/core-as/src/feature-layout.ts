import { InputError, LIMITS, requireInteger } from "./checks.js";

/** Where each thing lies among the features. With `vectors`, the output, reference, source and load take two places each. */
export interface FeatureLayout {
  /** How many there are, without the previous mode, and how many of them are states. */
  features: number;
  states: number;
  vectors: boolean;
  /** The state that the converter is there to control. */
  output: number;
  reference: number;
  /** A rotating source. */
  source?: number;
  /** The load's current. */
  load?: number;
  frequency?: number;
  vin: number;
}

/** Checks that the signals fill the places after the states, each once. */
export function requireLayout(layout: FeatureLayout): void {
  const { features, states, vectors, output, reference, source, load, frequency, vin } = layout;
  const width = vectors ? 2 : 1;
  requireInteger("the number of states", states, 2, LIMITS.states);
  requireInteger("the output's index", output, 0, states - width);
  const places = [reference, source, load]
    .flatMap((first) => (first === undefined ? [] : [first, first + 1].slice(0, width)))
    .concat(frequency ?? [], vin)
    .sort((a, b) => a - b);
  const isComplete = vectors || (load !== undefined && source === undefined && frequency === undefined);
  if (!isComplete || states + places.length !== features || places.some((place, i) => place !== states + i))
    throw new InputError("the signals must fill the features after the states, each in a place of its own");
}

/** The plant has the states of the circuit, then those of a rotating source. */
export const plantStates = ({ states, source }: FeatureLayout): number =>
  states + (source === undefined ? 0 : 2);

export const outputCount = ({ vectors }: FeatureLayout): number => (vectors ? 2 : 1);
