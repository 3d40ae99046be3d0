import { gutterWidth } from "./axes.js";
import { type Actions, bindKeys, bindPointer, toolbar } from "./controls.js";
import {
  lineNames,
  type ModeRow,
  type State,
  sampleCount,
  type TimeRange,
  type WaveformData,
} from "./data.js";
import { element } from "./dom.js";
import { modePanel, type Scene, statePanel } from "./panels.js";
import { confine, fullRange, milliseconds, part } from "./range.js";
import { spectrumPanel } from "./spectrum-panel.js";
import { STYLE } from "./style.js";

export interface WaveformsOptions {
  /** A panel each; the modes get one more below them. */
  states: readonly State[];
  modeNames: readonly string[];
  /** By default each mode has a row. */
  modeRows?: readonly ModeRow[];
  runNames: readonly string[];
  data: WaveformData;
  /** Called when the cursor comes to another sample, and with undefined when it leaves. */
  onCursor?(sample: number | undefined): void;
}

export interface WaveformsView {
  /** Replaces the data and keeps the zoom. */
  setData(data: WaveformData): void;
  /** Shows a range, or everything. */
  zoom(range?: TimeRange): void;
  range(): TimeRange;
  destroy(): void;
}

const HINT = "Drag to zoom, double-click to reset. Keys: + and − zoom, arrows pan, comma and period step.";

/** Appends stacked panels that share one time axis, zoom and cursor. */
export function createWaveforms(parent: HTMLElement, options: WaveformsOptions): WaveformsView {
  const { states, modeNames, runNames } = options;
  const { modeRows = modeNames.map((name, mode) => ({ name, modes: [mode] })) } = options;
  const scene: Scene = {
    data: options.data,
    shown: runNames.map(() => true),
    gutter: gutterWidth(modeRows.map(({ name }) => name)),
  };
  const panels = [
    ...states.map((state, index) => statePanel(scene, state, lineNames(states.slice(0, index)).length)),
    modePanel(scene, modeNames, modeRows),
  ];
  const spectrum = spectrumPanel(runNames, scene.gutter);
  const stack = element(
    "div",
    { className: "waveforms-panels", tabIndex: 0, role: "group", ariaLabel: `Waveforms. ${HINT}` },
    ...panels.map((panel) => panel.root),
  );
  const status = element("span", { className: "waveforms-status" });
  let zoomed: TimeRange | undefined;
  let pointer: number | undefined;
  let cursor: number | undefined;

  const range = (): TimeRange => zoomed ?? fullRange(scene.data);

  function point(at: number | undefined): void {
    const [from, to] = range();
    const { period } = scene.data;
    const last = Math.min(sampleCount(scene.data) - 1, Math.floor(to / period));
    const nearest = (at: number) =>
      Math.max(Math.round((from + at * (to - from)) / period), Math.ceil(from / period));
    const sample = at === undefined || last < 0 ? undefined : Math.min(nearest(at), last);
    const ms = (time: number) => milliseconds(time, period);
    stack.style.setProperty(
      "--cursor",
      sample === undefined ? null : `${(100 * (sample * period - from)) / (to - from)}%`,
    );
    status.textContent =
      sample === undefined ? `${ms(from)} to ${ms(to)} ms` : `t = ${ms(sample * period)} ms`;
    for (const panel of panels) panel.read(sample);
    const moved = sample !== cursor;
    [pointer, cursor] = [at, sample];
    if (moved) options.onCursor?.(sample);
  }

  function zoom(wanted?: TimeRange): void {
    zoomed = wanted && confine(wanted, scene.data);
    const [min, max] = range();
    for (const { plot } of panels) plot.setScale("x", { min, max });
    point(pointer);
  }

  function setData(data: WaveformData): void {
    scene.data = data;
    const times = new Float64Array(sampleCount(data)).map((_, sample) => sample * data.period);
    for (const { plot, lines } of panels) {
      plot.setData([
        times,
        ...scene.shown.flatMap((shown, run) => lines(shown ? data.runs[run] : undefined)),
      ]);
    }
    spectrum.show(data.spectra, scene.shown);
    zoom(zoomed);
  }

  const actions: Actions = {
    point,
    step(samples) {
      const [from, to] = range();
      const at = cursor === undefined ? 0.5 : ((cursor + samples) * scene.data.period - from) / (to - from);
      point(Math.min(Math.max(at, 0), 1));
    },
    show: (left, right) => zoom(part(range(), left, right)),
    reset: () => zoom(),
    select(left, right) {
      stack.style.setProperty("--select-left", `${100 * left}%`);
      stack.style.setProperty("--select-width", `${100 * (right - left)}%`);
    },
    toggle(run, shown) {
      scene.shown[run] = shown;
      setData(scene.data);
    },
  };
  const foot = element("div", { className: "waveforms-foot" }, element("span", {}, HINT), status);
  const root = element(
    "div",
    { className: "waveforms" },
    element("style", {}, STYLE),
    toolbar(runNames, actions),
    stack,
    foot,
    spectrum.root,
  );
  parent.append(root);
  bindKeys(root, actions);
  for (const { plot } of panels) bindPointer(plot.over, actions);

  const redraw = (): void => {
    for (const { plot } of panels) plot.setSize({ width: stack.clientWidth, height: plot.height });
    spectrum.redraw();
  };
  const resizes = new ResizeObserver(redraw);
  const scheme = matchMedia("(prefers-color-scheme: dark)");
  resizes.observe(stack);
  scheme.addEventListener("change", redraw);
  redraw();
  setData(options.data);

  function destroy(): void {
    resizes.disconnect();
    scheme.removeEventListener("change", redraw);
    for (const { plot } of panels) plot.destroy();
    spectrum.destroy();
    root.remove();
  }
  return { setData, zoom, range, destroy };
}
