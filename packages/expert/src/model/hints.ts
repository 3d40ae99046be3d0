// What a front end knows beyond the model: how best to train, tune, show and export its converters.
// It stands apart, so that a page which only simulates does not ship it.
import type { Random } from "../math/random.js";
import type { Condition } from "./conditions.js";

/** By their keys in a config. A switch is 0 or 1, and so is `expert.prediction`, which is 1 if it is exact. */
export type Settings = Readonly<Record<string, number>>;

export const prefixed = (prefix: string, values: Readonly<Record<string, number | boolean>>): Settings =>
  Object.fromEntries(Object.entries(values).map(([key, value]) => [prefix + key, Number(value)]));

interface TunedExpert {
  weights: Readonly<Record<string, number>>;
  horizon: number;
  prediction?: string;
}

/** What a tuning may change besides the weights and the switching weight, and where it may start. */
export interface Tunables {
  settings(expert: TunedExpert): Settings;
  /** The weights and settings of a config that sets nothing, if they can differ from those of one that does. */
  derived?(): Settings;
  /** Changes to the derived settings that a search would seldom make at once. */
  variants?(derived: Settings): Settings[];
  /** Keys of settings that move by one factor. */
  knobs: string[][];
  /** Only the ratios of the weights matter, so that of this state stays. */
  anchor: number;
  /** The weights of states with the same answer move together. */
  groupOf(state: number): string;
  /** What a step between two levels costs. `unit` is the anchor's weight. */
  stepCost(expert: TunedExpert, unit: number): number;
}

/** A measurement or a set-point that the firmware's step takes. */
export interface StepInput {
  name: string;
  /** The signals that it gives the blocks. More than one make an array. */
  signals: string[];
  about: string;
  /** Their values, from the features and the direction of the frame. */
  valuesAt(features: readonly number[], frame: readonly [number, number]): number[];
}

export interface Firmware {
  inputs: StepInput[];
  /** Whether the step takes its inputs in a struct, and keeps its features. If not, they are its parameters. */
  hasStruct: boolean;
  /** Lines on what the step does, and on how to check the polarity of the gates. */
  about: string[];
  polarity: string[];
}

/** A metric's key, its label and its unit. */
type Label = string[];

export interface Hints {
  /** Why no controller could regulate it over its ranges. */
  faults(): Iterable<string>;
  /** What the simulation takes for granted, that a real installation may lack. Each is a noun phrase. */
  assumptions: string[];
  /** Whether the first version of the policy and config formats can hold it, with these weights of an expert. */
  isOfFirstVersion(weights?: Readonly<Record<string, number>>): boolean;
  /** Of the metrics that go before those of the current and the switching, and after them. */
  labels: [before: Label[], after: Label[]];
  /** The keys of the metrics that a short table shows. */
  headline: string[];
  /** The two conditions that matter most, spaced as suits a map. */
  mapAxes: Condition[];
  /** The values of vin, within its range, at which one mode holds the current still. */
  stillInputs(): number[];
  /** The features of a random state, which may be far from any steady one. */
  scatter(random: Random): number[];
  /** For each state, the share of its weight that a user cares for. The rest only serves the search. */
  caredFor: number[];
  tunables: Tunables;
  firmware(): Firmware;
}
