import type { Config, TopLevelSpec } from "vega-lite";
import { html } from "./html.js";

/** The colour of the surrounding text: black in a file of its own, light on a dark page. */
export const INK = "currentColor";

const TEXT = {
  labelColor: INK,
  titleColor: INK,
  labelFontSize: 11,
  titleFontSize: 11,
  titleFontWeight: 600,
} as const;

const CONFIG: Config = {
  aria: false,
  font: "system-ui, sans-serif",
  background: "transparent",
  view: { stroke: "#888", strokeOpacity: 0.35 },
  axis: { ...TEXT, domain: false, ticks: false, labelPadding: 6, gridColor: "#888", gridOpacity: 0.2 },
  legend: { ...TEXT, orient: "top", title: null, offset: 16, labelLimit: 240 },
};

/** Renders a chart as a standalone SVG. Vega loads here, so that commands which draw nothing start fast. */
export async function toSvg(description: string, spec: TopLevelSpec): Promise<string> {
  const [{ parse, View }, { compile }] = await Promise.all([import("vega"), import("vega-lite")]);
  const view = new View(parse(compile(spec, { config: CONFIG }).spec), { renderer: "none" });
  const svg = await view.toSVG();
  view.finalize();
  return html`<svg role="img" aria-label="${description}"`.markup + svg.slice("<svg".length);
}
