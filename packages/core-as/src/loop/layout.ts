import { InputError, LIMITS, requireInteger } from "../checks.js";

/** The most periods in a chunk of a run. */
export const CHUNK_STEPS = 4096;

/** Where each thing lies among the features. */
export interface Layout {
  /** How many there are, without the previous mode, and how many of them are states. */
  features: number;
  states: number;
  /** The first of the states that the converter is there to control, and their number: 1, or 2 for a vector. */
  output: number;
  outputs: number;
  /** The reference, a rotating source and the load's current each take a place for each output. */
  reference: number;
  source?: number;
  load?: number;
  frequency?: number;
  vin: number;
  /** The reference of a held output, if it moves. A block gives it. */
  vref?: number;
  /** The rotor's flux, if it is no magnet's. */
  flux?: number;
}

/** The places of one of these signals: none, if there is no such signal. */
export const placesOf = (layout: Layout, signal: "output" | "reference" | "source" | "load"): number[] => {
  const first = layout[signal];
  return first === undefined ? [] : Array.from({ length: layout.outputs }, (_, i) => first + i);
};

/** Checks that the signals fill the places after the states, each once. */
export function requireLayout(layout: Layout): void {
  const { features, states, output, outputs, source, frequency, vin, vref, flux } = layout;
  requireInteger("the number of states", states, 2, LIMITS.states);
  requireInteger("the number of outputs", outputs, source === undefined ? 1 : 2, 2);
  requireInteger("the output's index", output, 0, states - outputs);
  const places = (["reference", "source", "load"] as const)
    .flatMap((signal) => placesOf(layout, signal))
    .concat(frequency ?? [], vin, vref ?? [], flux ?? [])
    .sort((a, b) => a - b);
  if (states + places.length !== features || places.some((place, i) => place !== states + i))
    throw new InputError("the signals must fill the features after the states, each in a place of its own");
}
