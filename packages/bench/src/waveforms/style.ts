/** Okabe and Ito's colour-blind-safe colours, with grey for black so that all show on a dark page. */
export const PALETTE: readonly string[] = [
  "#0072B2",
  "#E69F00",
  "#009E73",
  "#CC79A7",
  "#56B4E9",
  "#D55E00",
  "#999999",
  "#F0E442",
];

export const runColour = (run: number): string => PALETTE[run % PALETTE.length];

/** Includes the few layout rules that uPlot needs, so that a page has no stylesheet to load. */
export const STYLE = `
.waveforms { font-size: 0.875rem; font-variant-numeric: tabular-nums; }
.waveforms-bar, .waveforms-bar > div { display: flex; flex-wrap: wrap; align-items: center; gap: 0.4rem; }
.waveforms-bar { justify-content: space-between; margin-bottom: 0.5rem; }
.waveforms-bar label { margin-right: 0.6rem; cursor: pointer; overflow-wrap: anywhere; }
.waveforms-bar input { margin: 0 0.4em 0 0; width: 1.1em; height: 1.1em; vertical-align: -0.2em; }
.waveforms-panels { overflow: hidden; margin-bottom: 0.5rem; outline-offset: 4px; }
.waveforms-head { display: flex; gap: 1em; padding-right: 20px; white-space: nowrap; }
.waveforms-head > * { overflow: hidden; text-overflow: ellipsis; }
.waveforms-head b { margin-right: auto; font-weight: 600; }
.waveforms-head span { border-left: 0.3em solid; padding-left: 0.4em; line-height: 1.1; align-self: center; }
.waveforms-head span:empty { display: none; }
@media (max-width: 56rem) {
  .waveforms-phases { display: grid; grid-template: auto 1.4em / auto auto; justify-content: start; gap: 0 0.6em; }
  .waveforms-phases b { grid-column: 1 / -1; }
  .waveforms-phases span { font-size: 0.85em; }
}
.waveforms-foot { display: flex; flex-wrap: wrap; justify-content: space-between; gap: 0 1em; opacity: 0.75; }
.waveforms-spectrum { margin-top: 0.75rem; }
.waveforms-spectrum > b { font-weight: 600; }
.waveforms-spectra { display: grid; grid-template-columns: repeat(auto-fit, minmax(min(100%, 18rem), 1fr)); margin: 0.4rem 0; }
.waveforms-spectra > div { overflow: hidden; }
.waveforms-note { opacity: 0.75; }
.waveforms-spectra .u-wrap .u-over { cursor: auto; }
.waveforms-spectra .u-wrap .u-over::after { display: none; }
.waveforms .u-wrap { position: relative; user-select: none; }
.waveforms canvas { display: block; width: 100%; height: 100%; }
.waveforms :is(.u-over, .u-under, .u-axis) { position: absolute; }
.waveforms .u-over { overflow: hidden; cursor: crosshair; touch-action: pan-y; outline: 1px solid #8885; }
.waveforms .u-over::before, .waveforms .u-over::after { content: ""; position: absolute; inset-block: 0; }
.waveforms .u-over::before { left: var(--select-left, 0); width: var(--select-width, 0); background: #8885; }
.waveforms .u-over::after { left: var(--cursor, -2px); border-left: 1px dashed; }
`;
