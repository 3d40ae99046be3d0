import uPlot from "uplot";
import { modeAxis, TIME_AXIS_HEIGHT, timeAxis, timeGrid, valueAxis } from "./axes.js";
import type { ModeRow, Run, State, WaveformData } from "./data.js";
import { element } from "./dom.js";
import { lineOrEnvelope } from "./envelope.js";
import { drawModeLane } from "./mode-lanes.js";
import { runColour } from "./style.js";

/** What the panels share. Its owner changes it, then has them redraw. */
export interface Scene {
  data: WaveformData;
  /** A flag a run. */
  shown: boolean[];
  /** px */
  gutter: number;
}

export interface Panel {
  root: HTMLElement;
  plot: uPlot;
  /** The values that uPlot is to draw as a run's lines. */
  lines(run: Run | undefined): (Run["states"][number] | [])[];
  /** Shows each run's value at a sample, or none. */
  read(sample: number | undefined): void;
}

/** Of a panel's first line, its second, and any further one. */
const OPACITIES = ["ff", "80", "48"];

function frame(
  scene: Scene,
  title: string,
  linesPerRun: number,
  options: Omit<uPlot.Options, "width" | "series">,
  describe: (run: Run, sample: number) => string,
): Omit<Panel, "lines"> {
  const readouts = scene.shown.map(() => element("span"));
  for (const [run, { style }] of readouts.entries()) style.borderColor = runColour(run);
  const className = linesPerRun > 1 ? "waveforms-head waveforms-phases" : "waveforms-head";
  const root = element("div", {}, element("div", { className }, element("b", {}, title), ...readouts));
  const lines = scene.shown.flatMap((_, run) =>
    Array.from({ length: linesPerRun }, (_, line): uPlot.Series => {
      const stroke = runColour(run) + OPACITIES[Math.min(line, OPACITIES.length - 1)];
      return {
        stroke,
        fill: `${runColour(run)}24`,
        paths: lineOrEnvelope,
        // The first run is wider, so that it still shows where another covers it.
        width: run === 0 ? 2 : 1.25,
        points: { size: 4, space: 10, fill: stroke },
      };
    }),
  );
  const plot = new uPlot(
    {
      width: 600,
      padding: [8, 20, 8, 0],
      series: [{}, ...lines],
      legend: { show: false },
      cursor: { show: false },
      ...options,
    },
    [[], ...lines.map(() => [])],
    root,
  );
  const read = (sample: number | undefined): void => {
    for (const [index, readout] of readouts.entries()) {
      const run = scene.shown[index] ? scene.data.runs[index] : undefined;
      readout.textContent =
        run && sample !== undefined && sample < run.modes.length ? describe(run, sample) : "";
    }
  };
  return { root, plot, read };
}

/** `first` is the index of its first array in a run's states. */
export function statePanel(scene: Scene, { name, unit, phases }: State, first: number): Panel {
  const range: uPlot.Range.Function = (_plot, min, max) => {
    const margin = 0.06 * (max - min) || 1;
    return [min - margin, max + margin];
  };
  const options = {
    height: 140,
    scales: { x: { time: false }, y: { range } },
    axes: [timeGrid, valueAxis(scene.gutter)],
  };
  const indices = (phases ?? [name]).map((_, line) => first + line);
  const describe = (run: Run, sample: number) =>
    `${indices
      .map((i) => run.states[i][sample].toPrecision(phases ? 3 : 5))
      .map((text) => (phases ? Number(text) : text))
      .join(", ")} ${unit}`;
  const title = [name, phases?.join(", "), unit && `(${unit})`].filter(Boolean).join(" ");
  return {
    ...frame(scene, title, indices.length, options, describe),
    lines: (run) => indices.map((i) => run?.states[i] ?? []),
  };
}

export function modePanel(scene: Scene, names: readonly string[], modeRows: readonly ModeRow[]): Panel {
  const rows = modeRows.length;
  const rowsOfMode = names.map((_, mode) =>
    [...modeRows.keys()].filter((row) => modeRows[row].modes.includes(mode)),
  );
  const lanes = scene.shown.length;
  const draw = (plot: uPlot): void => {
    for (const [lane, { modes }] of scene.data.runs.entries()) {
      if (!scene.shown[lane]) continue;
      drawModeLane(
        plot,
        { modes, period: scene.data.period, colour: runColour(lane) },
        { rows, rowsOfMode, lane, lanes },
      );
    }
  };
  const options: Parameters<typeof frame>[3] = {
    height: 16 + TIME_AXIS_HEIGHT + rows * Math.max(20, (rows > 8 ? 8 : 12) * lanes),
    scales: { x: { time: false }, y: { dir: -1, range: () => [0, rows] } },
    axes: [
      timeAxis,
      modeAxis(
        scene.gutter,
        modeRows.map(({ name }) => name),
      ),
    ],
    hooks: { draw: [draw] },
  };
  return {
    ...frame(scene, "mode", 1, options, (run, sample) => names[run.modes[sample]]),
    lines: () => [[]],
  };
}
