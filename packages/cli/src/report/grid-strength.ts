// The THD against the grid's inductance.
import { figure, type Table } from "@fcsmpc/bench/view";
import type { GridPoint } from "@fcsmpc/learn/internal";
import { lineFigure } from "./figure.js";
import { figures, type Html, html, section, table } from "./html.js";

const CONTROLLERS = ["expert", "policy"] as const;

export const gridTable = (points: readonly GridPoint[]): Table => ({
  title: "THD in % of the rated current, by the grid's inductance",
  head: ["inductance", "short-circuit ratio", ...CONTROLLERS],
  rows: points.map((point) => [
    `${Number((1e3 * point.inductance).toPrecision(3))} mH`,
    point.shortCircuitRatio === null ? "stiff" : figure(point.shortCircuitRatio, 3),
    ...CONTROLLERS.map((who) => (point[who] === null ? "diverged" : figure(point[who], 3))),
  ]),
  note: "At the nominal point, on nominal components. The short-circuit ratio is the grid's short-circuit power ÷ the rated power.",
});

export async function gridSection(points: readonly GridPoint[]): Promise<Html> {
  const svg = await lineFigure({
    x: { title: "grid inductance (mH)" },
    y: { title: "THD (% of rated)" },
    series: CONTROLLERS.map((name) => ({
      name,
      points: points.map((point) => ({ x: 1e3 * point.inductance, y: point[name] ?? Number.NaN })),
    })),
    markers: points.flatMap(({ inductance, shortCircuitRatio }, i) =>
      i % 2 && shortCircuitRatio ? { x: 1e3 * inductance, label: figure(shortCircuitRatio, 2) } : [],
    ),
  });
  const caption = "The THD against the grid's inductance. A dashed line has the short-circuit ratio there.";
  return html`${points.length > 1 ? section("On a strong grid and a weak one", figures({ svg, caption })) : ""}${table(gridTable(points))}`;
}
