import type { Recorded } from "@fcsmpc/core-as";
import { type Converter, featureNames, modeNames } from "../converter/converter.js";

/** Sample k is the state at the start of period `firstStep + k`, and the mode then applied. */
export interface Trace {
  /** In s. */
  period: number;
  firstStep: number;
  /** A column for each feature, by name. */
  signals: Record<string, Float64Array>;
  /** Indices into `modeNames`. */
  modes: Uint8Array;
  modeNames: string[];
  /** What the teacher would have applied, in a run that has one. */
  teacherModes?: Uint8Array;
}

export function emptyTrace(converter: Converter, firstStep: number, length: number, taught: boolean): Trace {
  return {
    period: converter.period,
    firstStep,
    signals: Object.fromEntries(featureNames(converter).map((name) => [name, new Float64Array(length)])),
    modes: new Uint8Array(length),
    modeNames: modeNames(converter),
    ...(taught && { teacherModes: new Uint8Array(length) }),
  };
}

/** Copies a chunk that began at `step` into its place in a trace. */
export function fillTrace(trace: Trace, step: number, { features, modes, labels }: Recorded): Trace {
  const offset = step - trace.firstStep;
  const columns = Object.values(trace.signals);
  for (const [i, column] of columns.entries()) {
    for (let row = 0; row < modes.length; row++) column[offset + row] = features[row * columns.length + i];
  }
  trace.modes.set(modes, offset);
  trace.teacherModes?.set(labels, offset);
  return trace;
}
