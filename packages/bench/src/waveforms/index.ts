export { createWaveforms, type WaveformsOptions, type WaveformsView } from "./create.js";
export type { Run, State, TimeRange, WaveformData } from "./data.js";
export { PALETTE } from "./style.js";
