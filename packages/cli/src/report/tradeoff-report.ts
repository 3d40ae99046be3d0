// What a trade-off shows: its plots, its table and any sentences.
import { figure, STAGE_COST, type Table } from "@fcsmpc/bench/view";
import type { ThdPoint, TradeoffPoint } from "@fcsmpc/learn";
import { curvesOf, describeTradeoff } from "@fcsmpc/learn/internal";
import type { LineFigure } from "./figure.js";

export interface TradeoffView {
  points: ThdPoint[] | TradeoffPoint[];
  /** In the order of their names below. */
  plots: LineFigure[];
  numbers: Table;
  summary?: string[];
}

export const RIPPLE_PLOTS = ["tradeoff-current", "tradeoff-cost"];
export const THD_PLOTS = ["tradeoff-thd"];

const x = { title: "switching frequency of a device (kHz)" };

export function rippleView(points: TradeoffPoint[]): TradeoffView {
  const plot = (key: "currentRipple" | "cost", title: string): LineFigure => ({
    x,
    y: { title, log: true, format: ".6~g" },
    series: [...new Set(points.map(({ horizon }) => horizon))].map((N) => ({
      name: `N = ${N}`,
      points: points
        .filter(({ horizon }) => horizon === N)
        .map((point) => ({ x: point.frequency / 1000, y: point[key] })),
    })),
  });
  return {
    points,
    plots: [
      plot("currentRipple", "current ripple (A rms, log)"),
      plot("cost", "mean stage cost (log scale)"),
    ],
    numbers: {
      title: "Switching frequency against ripple",
      head: [
        "N",
        "switchingWeight",
        "device frequency (kHz)",
        "current ripple (A rms)",
        "vo ripple (V rms)",
        "mean stage cost",
      ],
      rows: points.map((p) => [
        String(p.horizon),
        String(p.switchingWeight),
        ...[p.frequency / 1000, p.currentRipple, p.voltageRipple, p.cost].map((value) => figure(value, 3)),
      ]),
      note: `Means over 24 random operating points. ${STAGE_COST} Here it leaves out the switching penalty. A setting that diverges has no row.`,
    },
  };
}

const settingsOf = ({ carrier, switchingWeight, weights = {} }: ThdPoint): string =>
  carrier
    ? `${carrier.pulses} pulses, ${carrier.sampling} sampling, shift ${carrier.shift}`
    : Object.entries({ switchingWeight, ...weights })
        .map((entry) => entry.join(" "))
        .join(", ");

/** `horizon` is that of the expert as it is set. */
export function thdView(points: ThdPoint[], horizon: number): TradeoffView {
  const curves = [...curvesOf(points)];
  const series = curves.map(([name, curve]) => ({
    name,
    points: curve.map((point) => ({ x: point.frequency / 1000, y: point.thdPercent })),
  }));
  return {
    points,
    plots: [{ x, y: { title: "THD (% of fundamental, log scale)", log: true, format: ".6~g" }, series }],
    numbers: {
      title: "Switching frequency against THD",
      head: [
        "controller",
        "device frequency (Hz)",
        "THD (% of fundamental)",
        "fundamental's error (%)",
        "settings",
      ],
      rows: curves.flatMap(([name, curve]) =>
        curve.map((p) => [
          name,
          figure(p.frequency, 3),
          figure(p.thdPercent, 3),
          p.fundamentalErrorPercent.toFixed(2),
          settingsOf(p),
        ]),
      ),
      note:
        "In steady state at the nominal point. Each curve keeps its best points, among those whose fundamental is within 5%. " +
        "N = 1 and 3 also try other weights on the states beside the output. " +
        "The PWM is ideal: min-max injection, a carrier locked to the fundamental, exact instants, no current loop and no non-ideal effects. " +
        '"Better" means a THD that is lower by more than a tenth.',
    },
    summary: describeTradeoff(points, horizon),
  };
}
