// Runs inline, and brings to life the element that holds it: see src/report/waveforms.ts.
import { createWaveforms, type WaveformData } from "@fcsmpc/bench/waveforms";
import type { PackedScenario, Payload } from "../src/report/payload.js";

function bytes(base64: string): Uint8Array<ArrayBuffer> {
  const text = atob(base64);
  return new Uint8Array(text.length).map((_, index) => text.charCodeAt(index));
}

const unpack = ({ period, runs, spectra }: PackedScenario): WaveformData => ({
  period,
  spectra,
  runs: runs.map(({ states, modes }) => ({
    states: states.map((state) => new Float32Array(bytes(state).buffer)),
    modes: bytes(modes),
  })),
});

const host = document.currentScript?.parentElement;
const json = host?.querySelector("script[type='application/json']")?.textContent;
if (!host || !json) throw new Error("the report's waveform data is missing");

const { scenarios, ...names }: Payload = JSON.parse(json);
const view = createWaveforms(host, { ...names, data: unpack(scenarios[0]) });

const tabs = [...host.querySelectorAll<HTMLButtonElement>(".tabs button")];
for (const [index, tab] of tabs.entries()) {
  tab.onclick = () => {
    for (const other of tabs) other.ariaPressed = String(other === tab);
    view.setData(unpack(scenarios[index]));
  };
}
