import type { Recorded } from "@fcsmpc/core-as";
import {
  type AnyConverter,
  featureNames,
  modelOf,
  modeNames,
  PREVIOUS_MODE,
  signalNames,
} from "../describe/converter.js";

/** Sample k is the state at the start of period `firstStep + k`, and the mode then applied. */
export interface Trace {
  /** In s. */
  period: number;
  firstStep: number;
  /** A column for each feature, by name: the truth. A drive also has `torque` in N·m, and `speed` in rad/s. */
  signals: Record<string, Float64Array>;
  /** Indices into `modeNames`. */
  modes: Uint8Array;
  modeNames: string[];
  /** What the controller read and picked, in a run with hardware effects, a sharing loop, or a controller that reads the previous mode. */
  seen?: { signals: Record<string, Float64Array>; modes: Uint8Array };
  /** Under PWM, which switches within the periods: the time in s of every change of mode, and the mode that followed. */
  edges?: { times: number[]; modes: number[] };
  /** What the teacher would have picked, in a run that has one. */
  teacherModes?: Uint8Array;
}

/** A trace with room for what a rollout records, as `like` shows it. */
export function emptyTrace(
  converter: AnyConverter,
  firstStep: number,
  length: number,
  like: Recorded,
): Trace {
  const columns = (names: string[]) => ({
    signals: Object.fromEntries(names.map((name) => [name, new Float64Array(length)])),
    modes: new Uint8Array(length),
  });
  return {
    period: converter.period,
    firstStep,
    ...columns([
      ...featureNames(converter),
      ...(modelOf(converter).shaft?.outputs ?? []).map(({ name }) => name),
    ]),
    modeNames: modeNames(converter),
    ...(like.seen && { seen: columns([...signalNames(converter), PREVIOUS_MODE]) }),
    ...(like.edges && { edges: { times: [], modes: [] } }),
    ...(like.labels && { teacherModes: new Uint8Array(length) }),
  };
}

function fillColumns(
  target: NonNullable<Trace["seen"]>,
  offset: number,
  { features, modes }: { features: ArrayLike<number>; modes: Uint8Array },
): void {
  const columns = Object.values(target.signals).slice(0, features.length / modes.length);
  for (const [i, column] of columns.entries()) {
    for (let row = 0; row < modes.length; row++) column[offset + row] = features[row * columns.length + i];
  }
  target.modes.set(modes, offset);
}

/** Copies a chunk that began at `step` into its place in a trace. */
export function fillTrace(trace: Trace, step: number, recorded: Recorded): Trace {
  const offset = step - trace.firstStep;
  fillColumns(trace, offset, recorded);
  if (trace.seen && recorded.seen) fillColumns(trace.seen, offset, recorded.seen);
  // An inverter's features end in the previous mode, which the controller alone has.
  const previous = trace.seen?.signals[PREVIOUS_MODE].subarray(offset, offset + recorded.modes.length);
  if (previous) trace.signals[PREVIOUS_MODE]?.set(previous, offset);
  for (const [i, column] of (trace.signals.rotorCos && trace.signals.torque
    ? [trace.signals.torque, trace.signals.speed]
    : []
  ).entries())
    for (let row = 0; row < recorded.modes.length; row++)
      column[offset + row] = recorded.outputMeans?.[2 * row + i] ?? 0;
  if (recorded.labels) trace.teacherModes?.set(recorded.labels, offset);
  for (const [i, time] of recorded.edges?.times.entries() ?? []) {
    trace.edges?.times.push((step + time) * trace.period);
    trace.edges?.modes.push(recorded.edges?.modes[i] as number);
  }
  return trace;
}
