import type { Tables } from "./text.js";

/** What `$_step` does around the decision: it makes the features from the measurements, and keeps a state for that. */
export interface Step {
  /** The header's lines on how to check the gates' polarity. */
  polarity: string[];
  /** What the header declares before the state. */
  declarations: string;
  /** The state's own fields, and the bytes of the whole state. */
  fields: string[];
  stateBytes: number;
  /** The header's comment on the step, and its parameters after the state. */
  about: string[];
  parameters: string;
  /** Static functions that its statements call. */
  helpers: string;
  /** Statements that reset its fields. */
  reset: string[];
  /** Statements that leave the state alone, and then an expression for each feature before the previous mode. */
  prepare: string[];
  features: string[];
  /** Statements that advance its fields, once there is a mode. */
  advance: string[];
  /** What its instructions depend on: its kind, and the phases that it trims or the vectors that it measures. */
  work: { kind: "voltageLoop" | "oscillator" | "grid" | "rotor"; parts: number };
  /** Adds its tables to the self-test, and gives the statements that count its `failures` from a reset `state`. */
  selfTest(tables: Tables): string[];
}

/** The periods that the self-test steps through. */
export const TESTED_STEPS = 16;
