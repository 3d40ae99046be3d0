// Names never enter Vega's scales or expressions: the data holds indices, which labels look up.

import { PALETTE } from "@fcsmpc/bench/waveforms";
import { sum } from "@fcsmpc/expert/internal";
import { INK, toSvg } from "./svg.js";

export interface FigureAxis {
  /** With the unit, as in "decision time (ns)". */
  title: string;
  /** Points at or below zero are left out. */
  log?: boolean;
  /** A d3-format specifier, such as "d" or ".1%". */
  format?: string;
}

export interface LineFigure {
  x: FigureAxis;
  y: FigureAxis;
  /** `low` and `high` bound a confidence band. */
  series: { name: string; points: { x: number; y: number; low?: number; high?: number }[] }[];
  /** Dashed vertical lines. */
  markers?: { x: number; label: string }[];
}

/** Up to this many points a series, each gets a dot. */
const MOST_DOTS = 20;

const fits = (value: number | undefined, { log }: FigureAxis): boolean =>
  value !== undefined && Number.isFinite(value) && (!log || value > 0);

const position = (field: string, { title, log, format }: FigureAxis, vertical: boolean) =>
  ({
    field,
    type: "quantitative",
    scale: {
      type: log ? "log" : "linear",
      zero: log ? undefined : false,
      nice: vertical && !log,
      padding: vertical ? 6 : 0,
    },
    axis: {
      title,
      format,
      tickCount: 5,
      labelOverlap: "greedy",
      tickMinStep: format === "d" ? 1 : undefined,
    },
  }) as const;

export function lineFigure({ x, y, series, markers = [] }: LineFigure): Promise<string> {
  const values = series
    .flatMap(({ points }, index) => points.map((point) => ({ ...point, series: index })))
    .filter((point) => fits(point.x, x) && fits(point.y, y));
  const color = {
    field: "series",
    type: "nominal",
    scale: { domain: [...series.keys()], range: [...PALETTE] as string[] },
    legend: {
      labelExpr: "names[datum.value]",
      columns: 2,
      symbolType: "stroke",
      symbolStrokeWidth: 3,
      symbolOpacity: 1,
    },
  } as const;
  const dots = series.every(({ points }) => points.length <= MOST_DOTS);
  return toSvg(`${y.title} against ${x.title}`, {
    width: 330,
    height: 190,
    params: [{ name: "names", value: series.map(({ name }) => name) }],
    encoding: { x: position("x", x, false) },
    layer: [
      {
        data: { values: values.filter(({ low, high }) => fits(low, y) && fits(high, y)) },
        mark: { type: "area", opacity: 0.2 },
        encoding: { y: position("low", y, true), y2: { field: "high" }, color },
      },
      { data: { values: markers }, mark: { type: "rule", color: INK, opacity: 0.45, strokeDash: [3, 3] } },
      {
        data: { values: markers },
        mark: { type: "text", color: INK, y: -4, baseline: "bottom", fontSize: 10 },
        encoding: { text: { field: "label" } },
      },
      {
        data: { values },
        mark: { type: "line", strokeWidth: 1.6, point: dots },
        encoding: { y: position("y", y, true), color },
      },
    ],
  });
}

/** With more modes, the cells of a confusion matrix are too small for text. */
export const MOST_LABELLED_MODES = 10;

/** `counts[expert's mode][policy's mode]`. A cell shows its share of its row, and its count if there is room. */
export function confusionFigure(
  modeNames: readonly string[],
  counts: readonly (readonly number[])[],
): Promise<string> {
  const values = counts.flatMap((row, expert) => {
    const total = sum(row);
    return row.map((count, policy) => ({ expert, policy, count, share: count / (total || 1) }));
  });
  const isLabelled = modeNames.length <= MOST_LABELLED_MODES;
  const step = isLabelled
    ? modeNames.length > 5
      ? 50
      : 60
    : Math.max(12, Math.floor(520 / modeNames.length));
  const axis = { labelExpr: "names[datum.value]", labelLimit: 110, grid: !isLabelled };
  const labelAngle = isLabelled ? (modeNames.some((name) => name.length > 6) ? -45 : 0) : -90;
  const scale = { domain: [...modeNames.keys()] };
  const color = { condition: { test: "datum.share > 0.7", value: "#fff" }, value: INK };
  return toSvg("Confusion matrix", {
    width: { step },
    height: { step: isLabelled ? 0.8 * step : step },
    params: [{ name: "names", value: modeNames }],
    data: { values: values.filter(({ count }) => isLabelled || count > 0) },
    encoding: {
      x: { field: "policy", type: "ordinal", scale, axis: { ...axis, labelAngle, title: "policy's mode" } },
      y: { field: "expert", type: "ordinal", scale, axis: { ...axis, title: "expert's mode" } },
    },
    layer: [
      {
        mark: { type: "rect", color: PALETTE[0] },
        // The square root keeps rare confusions visible beside the diagonal.
        encoding: {
          opacity: {
            field: "share",
            type: "quantitative",
            legend: isLabelled
              ? null
              : {
                  format: ".0%",
                  values: [0.01, 0.1, 0.5, 1],
                  symbolType: "square",
                  symbolFillColor: PALETTE[0],
                },
            scale: { type: "sqrt", domain: [0, 1], range: [0.03, 1] },
          },
        },
      },
      {
        transform: [{ filter: `${isLabelled} && datum.count > 0` }],
        layer: [
          {
            mark: { type: "text", dy: -6, fontSize: 11, fontWeight: 600 },
            encoding: { text: { field: "share", format: ".1%" }, color },
          },
          {
            mark: { type: "text", dy: 8, fontSize: 10, opacity: 0.85 },
            encoding: { text: { field: "count", format: ",d" }, color },
          },
        ],
      },
    ],
  });
}
