import uPlot from "uplot";
import { frequencyAxis, valueAxis } from "./axes.js";
import type { Spectra } from "./data.js";
import { element } from "./dom.js";
import { runColour } from "./style.js";

const HEIGHT = 170;
const LIMIT_COLOUR = "#d9363e";

export interface SpectrumPanel {
  root: HTMLElement;
  /** `shown` has a flag a run. Without spectra the panel is hidden. */
  show(spectra: Spectra | undefined, shown: readonly boolean[]): void;
  redraw(): void;
  destroy(): void;
}

/** A line for each component: unlike a bar, it shows however many share a pixel. */
const stems: uPlot.Series.PathBuilder = (plot, series, first, last) => {
  const stroke = new Path2D();
  for (let k = first; k <= last; k++) {
    const x = plot.valToPos(plot.data[0][k], "x", true);
    stroke.moveTo(x, plot.valToPos(0, "y", true));
    stroke.lineTo(x, plot.valToPos(plot.data[series][k] ?? 0, "y", true));
  }
  return { stroke };
};

const largest = (values: readonly number[]): number => values.reduce((a, b) => Math.max(a, b), 0);

/** The runs' spectra side by side, on the same scales. */
export function spectrumPanel(runNames: readonly string[], gutter: number): SpectrumPanel {
  const [title, note] = [element("b"), element("div", { className: "waveforms-note" })];
  const row = element("div", { className: "waveforms-spectra" });
  const root = element("div", { className: "waveforms-spectrum" }, title, row, note);
  let charts: { box: HTMLElement; caption: HTMLElement; plot: uPlot }[] = [];
  let top = 1;

  function chart(run: number): (typeof charts)[number] {
    const caption = element("span");
    caption.style.borderColor = runColour(run);
    const box = element("div", {}, element("div", { className: "waveforms-head" }, caption));
    const options: uPlot.Options = {
      width: 300,
      height: HEIGHT,
      padding: [8, 20, 0, 0],
      series: [
        {},
        ...[
          { stroke: runColour(run), width: 1.5, paths: stems },
          { stroke: runColour(run), width: 1.5 },
          { stroke: LIMIT_COLOUR, width: 1.5, dash: [5, 3] },
        ].map((series) => ({ ...series, points: { show: false } })),
      ],
      scales: { x: { time: false }, y: { range: () => [0, top] } },
      axes: [frequencyAxis, valueAxis(gutter)],
      legend: { show: false },
      cursor: { show: false },
    };
    return { box, caption, plot: new uPlot(options, [[], [], [], []], row.appendChild(box)) };
  }

  function redraw(): void {
    for (const { box, plot } of charts)
      if (box.clientWidth > 0) plot.setSize({ width: box.clientWidth, height: HEIGHT });
  }

  function show(spectra: Spectra | undefined, shown: readonly boolean[]): void {
    root.hidden = !spectra;
    if (!spectra) return;
    if (charts.length === 0) charts = runNames.map((_, run) => chart(run));
    [title.textContent, note.textContent] = [spectra.title, spectra.note];
    const drawn = runNames.map((_, run) => (shown[run] && spectra.runs[run]) || []);
    const { entries = 1, limits = [], runs: groups = [] } = spectra.harmonics ?? {};
    const limited = (values: readonly (number | null)[] = []): (number | null)[] =>
      limits.map((limit, order) => (limit === null ? null : values[order]));
    top =
      1.06 *
        largest([
          ...drawn.map(largest),
          ...[limits, ...groups].flatMap((each) => limited(each).map((value) => value ?? 0)),
        ]) || 1;
    for (const [run, { box, caption, plot }] of charts.entries()) {
      const [values, peak] = [drawn[run], largest(drawn[run])];
      const at = Number((values.indexOf(peak) * spectra.spacing).toPrecision(5));
      box.hidden = values.length === 0;
      caption.textContent = `${runNames[run]}: largest ${peak.toPrecision(3)}% at ${at} Hz`;
      const steps = [limited(groups[run]), limits].map((byOrder) =>
        values.map((_, k) => byOrder[Math.round(k / entries)] ?? null),
      );
      plot.setData([values.map((_, k) => k * spectra.spacing), [...values], ...steps]);
    }
    redraw();
  }

  function destroy(): void {
    for (const { plot } of charts) plot.destroy();
  }
  return { root, show, redraw, destroy };
}
