export { createWaveforms, type WaveformsOptions, type WaveformsView } from "./create.js";
export type { ModeRow, Run, Spectra, State, TimeRange, WaveformData } from "./data.js";
export { PALETTE } from "./style.js";
