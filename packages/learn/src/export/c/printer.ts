import type { Block } from "@fcsmpc/core-as";
import type { Model } from "@fcsmpc/expert/internal";
import type { Dialect } from "./dialect.js";
import type { CType } from "./text.js";

/** A field of the step's state. A reset makes it 0, unless it has values for that. */
export interface Field {
  type: CType;
  name: string;
  /** An array's. */
  length?: number;
  about: string;
  reset?: string[];
  /** Whether only a reset sets it back, and not the restart after a trip. */
  lasts?: boolean;
}

/** One block in C. */
export interface Printed {
  /** Statements that may end the step, before any block is prepared. `restart` sets every block back. */
  checks?: (restart: string[]) => string[];
  /** A function of its own for the firmware: its lines in the header, and its source. */
  entry?: { declaration: string; source: string };
  /** Statements that leave the state alone, as a step that faults must. */
  prepare: string[];
  /** Then an expression for each signal that it gives. */
  signals: Record<string, string>;
  /** Statements that advance its fields, once there is a mode. */
  advance?: string[];
  fields?: Field[];
  /** For the self-test, by signal: the field that has it after a step, or that which is added to it before one. */
  kept?: Record<string, { after: string } | { added: string }>;
  /** Static functions that its statements call. */
  helpers?: string;
  /** Of the tables among those. */
  constantBytes?: number;
  /** Lines for the header's comment on the step. */
  about?: string[];
}

export interface Context extends Dialect {
  model: Model;
  /** The expression for a signal that is given already, or for a constant in SI units. */
  read(signal: string | number): string;
}

/** It prints what the kernel of its kind computes. */
export type Printer<Kind extends Block["kind"]> = (
  block: Block & { kind: Kind },
  context: Context,
) => Printed;
