export interface State {
  name: string;
  unit: string;
}

export interface Run {
  /** One array a state, in the panels' order. Sample k is at time k · period. */
  states: readonly (Float32Array | Float64Array)[];
  /** The mode applied from each sample to the next, as an index into the mode names. */
  modes: Uint8Array;
}

export interface WaveformData {
  /** s */
  period: number;
  /** In the order of the run names. They may differ in length. */
  runs: readonly Run[];
}

/** From and to, in s. */
export type TimeRange = readonly [number, number];

export const sampleCount = ({ runs }: WaveformData): number =>
  Math.max(0, ...runs.map((run) => run.modes.length));
