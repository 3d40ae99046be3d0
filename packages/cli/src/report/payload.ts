import type { ModeRow, Spectra, State } from "@fcsmpc/bench/waveforms";

/** The JSON that a report embeds for its browser script. */
export interface Payload {
  states: readonly State[];
  modeNames: readonly string[];
  modeRows?: readonly ModeRow[];
  runNames: readonly string[];
  scenarios: PackedScenario[];
}

export interface PackedScenario {
  /** s between the embedded samples */
  period: number;
  /** In the order of the run names, in base64: float32 for each state or phase, and a byte a mode. */
  runs: { states: string[]; modes: string }[];
  spectra?: Spectra;
}
