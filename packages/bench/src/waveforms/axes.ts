import type uPlot from "uplot";
import { shorten } from "./dom.js";
import { milliseconds } from "./range.js";

const FONT = "12px system-ui, sans-serif";

/** The colour is read at each draw, so that the axes follow the page into dark mode. */
const AXIS: uPlot.Axis = {
  font: FONT,
  stroke: (plot) => getComputedStyle(plot.root).color,
  grid: { stroke: "#8883", width: 1 },
  ticks: { show: false },
};

/** The width in px of every panel's vertical axis: they share it so that their times line up. */
export const gutterWidth = (modeNames: readonly string[]): number =>
  Math.max(48, ...modeNames.map((name) => 12 + 8 * shorten(name).length));

export const TIME_AXIS_HEIGHT = 42;

const TIME: uPlot.Axis = { ...AXIS, space: 70 };

export const timeGrid: uPlot.Axis = { ...TIME, size: 0, values: () => [] };

export const timeAxis: uPlot.Axis = {
  ...TIME,
  size: TIME_AXIS_HEIGHT - 18,
  label: "time (ms)",
  labelSize: 18,
  labelFont: FONT,
  values: (_plot, times, _axis, _space, step) => times.map((time) => milliseconds(time, step)),
};

export const frequencyAxis: uPlot.Axis = {
  ...timeAxis,
  space: 50,
  label: "frequency (kHz)",
  values: (_plot, hertz) => hertz.map((value) => String(Number((value / 1e3).toPrecision(7)))),
};

export const valueAxis = (size: number): uPlot.Axis => ({
  ...AXIS,
  size,
  space: 24,
  values: (_plot, values) => values.map((value) => String(Number(value.toPrecision(7)))),
});

/** For a scale on which mode m spans m to m + 1. Labels go mid-row and grid lines between rows. */
export const modeAxis = (size: number, names: readonly string[]): uPlot.Axis => ({
  ...AXIS,
  size,
  splits: () => Array.from({ length: 2 * names.length }, (_, half) => half / 2),
  values: (_plot, splits) => splits.map((at) => (at % 1 ? shorten(names[Math.floor(at)]) : null)),
  grid: { ...AXIS.grid, filter: (_plot, splits) => splits.map((at) => (at % 1 ? null : at)) },
});
