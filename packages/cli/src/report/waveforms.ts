import { lineNames } from "@fcsmpc/bench/view";
import type { ModeRow, Spectra, State } from "@fcsmpc/bench/waveforms";
import { reportClient } from "../generated/report-client.js";
import { Html, html, jsonScript, note, section } from "./html.js";
import type { PackedScenario, Payload } from "./payload.js";
import { thin, thinModes, thinningFactor } from "./thin.js";

export interface Waveforms {
  /** s */
  period: number;
  /** By feature name, and a phase as in `ig.a`. Only the panels' lines are embedded. */
  signals: Record<string, Float64Array>;
  /** Indices into the mode names. */
  modes: Uint8Array;
}

/** Runs that are drawn over one another. They share a period. */
export interface ScenarioRuns {
  name: string;
  runs: { name: string; waveforms: Waveforms }[];
  /** In the order of the runs. */
  spectra?: Spectra;
}

export interface WaveformsSection {
  /** A panel each, in this order, above the mode's. */
  states: State[];
  modeNames: string[];
  modeRows?: ModeRow[];
  /** A tab each. */
  scenarios: ScenarioRuns[];
}

/** A longer run is thinned. A sample takes 5.3 bytes a line. */
export const MOST_SAMPLES = 60_000;

const base64 = ({ buffer, byteOffset, byteLength }: ArrayBufferView): string =>
  Buffer.from(buffer, byteOffset, byteLength).toString("base64");

const factorOf = ({ runs }: ScenarioRuns): number =>
  thinningFactor(Math.max(0, ...runs.map(({ waveforms }) => waveforms.modes.length)), MOST_SAMPLES);

function pack(scenario: ScenarioRuns, lines: string[], runNames: string[]): PackedScenario {
  const factor = factorOf(scenario);
  const { period } = scenario.runs[0].waveforms;
  const runs = runNames.map((runName) => {
    const run = scenario.runs.find(({ name }) => name === runName)?.waveforms;
    if (!run) return { states: lines.map(() => ""), modes: "" };
    const where = `run ${runName} of ${scenario.name}`;
    if (run.period !== period) throw new Error(`${where} has another period than the first run`);
    const packed = lines.map((name) => {
      if (run.signals[name]?.length !== run.modes.length)
        throw new Error(`${where} needs one sample of ${name} for each mode`);
      return base64(new Float32Array(thin(run.signals[name], factor)));
    });
    return { states: packed, modes: base64(thinModes(run.modes, factor)) };
  });
  return { period: period * factor, runs, spectra: scenario.spectra };
}

function describeThinning(scenarios: ScenarioRuns[]): string {
  const thinned = scenarios.filter((scenario) => factorOf(scenario) > 1);
  if (thinned.length === 0) return "Every control period is included.";
  const list = thinned.map((scenario) => `${scenario.name} by ${factorOf(scenario)}`).join(", ");
  return `Runs of over ${MOST_SAMPLES.toLocaleString("en")} periods are thinned (${list}): states keep their peaks, and modes are sampled.`;
}

/** Zoomable waveforms with their data and script inline. A page may have several. */
export function waveformsSection(
  { states, modeNames, modeRows, scenarios: all }: WaveformsSection,
  title = "Waveforms",
): Html {
  const scenarios = all.filter(({ runs }) => runs.length > 0);
  if (scenarios.length === 0) return html``;
  const runNames = [...new Set(scenarios.flatMap(({ runs }) => runs.map(({ name }) => name)))];
  const payload: Payload = {
    states,
    modeNames,
    modeRows,
    runNames,
    scenarios: scenarios.map((scenario) => pack(scenario, lineNames(states), runNames)),
  };
  const tabs = scenarios.map(
    ({ name }, index) => html`<button type="button" aria-pressed="${String(index === 0)}">${name}</button>`,
  );
  return section(
    title,
    html`<div><div class="tabs" role="group" aria-label="Scenario">${tabs}</div>
<noscript>The waveforms need JavaScript.</noscript>
${jsonScript(payload)}
<script>${new Html(reportClient)}</script></div>`,
    note(
      `Zoomed out, a band spans a state's minimum to its maximum, and a mode's stronger colour is a larger share of the time. ${states.some(({ phases }) => phases) ? "Phase a has the strongest line, and phase c the faintest. " : ""}${describeThinning(scenarios)}`,
    ),
  );
}
