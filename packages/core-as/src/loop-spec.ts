import type { layouts } from "./generated/layouts.js";
import { constants } from "./generated/layouts.js";
import type { Imperfections } from "./hardware.js";
import type { Circuit } from "./plant.js";
import type { Yardsticks } from "./tally.js";

/** Below this share of the outer loop's reference, a load of constant power acts as a resistor. */
export const UNDERVOLTAGE: number = constants.UNDERVOLTAGE;

/** Inputs that hold from step `start` on: vin in V, and a load that draws conductance·output + sink. */
export interface Segment {
  start: number;
  vin: number;
  conductance: number;
  sink: number;
  /** For an outer loop: a constant power that the load takes besides, in W. */
  power?: number;
  /** For an oscillator: its frequency in Hz, the reference in its frame, and the source's amplitude. */
  frequency?: number;
  direct?: number;
  quadrature?: number;
  source?: number;
}

/** What produces the references. The fields are those of assembly/loop/outer-loop.ts and oscillator.ts, which document them. */
export type References =
  | { outerLoop: Record<keyof typeof layouts.OuterLoop.fields, number> }
  | { oscillator: { anglePerHertz: number; cos: number; sin: number } };

/** One run of a closed loop. */
export interface LoopSpec {
  circuit: Circuit;
  yardsticks: Yardsticks;
  /** Needed, even with no effects, by an oscillator and by a controller that reads the previous mode. */
  hardware?: Imperfections;
  /** An oscillator if the layout has vectors, and else an outer loop. */
  references: References;
  state: readonly number[];
  /** In rising order, from step 0. They are read as the run reaches them. */
  segments: Iterator<Segment>;
}
