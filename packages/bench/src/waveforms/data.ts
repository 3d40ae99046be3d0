export interface State {
  name: string;
  unit: string;
  /** The names of several lines that share the panel, each fainter than the one before. */
  phases?: readonly string[];
}

/** A row of the mode's panel. It is lit while any of its modes is applied. */
export interface ModeRow {
  name: string;
  modes: readonly number[];
}

export interface Spectra {
  title: string;
  /** What they were taken from. */
  note: string;
  /** Entry k is at k · spacing, in Hz. */
  spacing: number;
  /** Amplitudes in %, in the order of the run names. Empty for a run that has none. */
  runs: readonly (readonly number[])[];
  /** By order from 0 up, in the same %: the limits, and each run's groups. An order spans so many `entries`. */
  harmonics?: { entries: number; limits: readonly (number | null)[]; runs: readonly (readonly number[])[] };
}

export interface Run {
  /** One array a state, or one for each of its phases, in the panels' order. Sample k is at time k · period. */
  states: readonly (Float32Array | Float64Array)[];
  /** The mode applied from each sample to the next, as an index into the mode names. */
  modes: Uint8Array;
}

export interface WaveformData {
  /** s */
  period: number;
  /** In the order of the run names. They may differ in length. */
  runs: readonly Run[];
  /** Drawn below the waveforms. */
  spectra?: Spectra;
}

/** From and to, in s. */
export type TimeRange = readonly [number, number];

/** A name for each of a run's arrays. */
export const lineNames = (states: readonly State[]): string[] =>
  states.flatMap(({ name, phases }) => phases?.map((phase) => `${name}.${phase}`) ?? name);

export const sampleCount = ({ runs }: WaveformData): number =>
  Math.max(0, ...runs.map((run) => run.modes.length));
