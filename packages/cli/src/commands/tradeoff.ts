import { join } from "node:path";
import { figure, type Table } from "@fcsmpc/bench/internal";
import type { Converter } from "@fcsmpc/expert";
import { switchingTradeoff, type TradeoffPoint } from "@fcsmpc/learn";
import { tradeoffSeconds } from "@fcsmpc/learn/internal";
import { type ConfigFlags, loadConfig } from "../config/config.js";
import { announceWarnings } from "../config/controller.js";
import { type OutputFlags, reserveFolder, toJson } from "../io/output.js";
import { print, printTable, watched } from "../io/terminal.js";
import { lineFigure } from "../report/figure.js";
import { figures, page, section, table } from "../report/html.js";

const PLOTS = [
  { name: "tradeoff-current", key: "currentRipple", title: "current ripple (A rms, log)" },
  { name: "tradeoff-cost", key: "cost", title: "mean stage cost (log scale)" },
] as const;

function plot(points: TradeoffPoint[], { key, title }: (typeof PLOTS)[number]): Promise<string> {
  const series = [...new Set(points.map(({ horizon }) => horizon))].map((N) => ({
    name: `N = ${N}`,
    points: points
      .filter(({ horizon }) => horizon === N)
      .map((point) => ({ x: point.frequency / 1000, y: point[key] })),
  }));
  return lineFigure({
    x: { title: "switching frequency of a device (kHz)" },
    y: { title, log: true, format: ".6~g" },
    series,
  });
}

export async function run(flags: ConfigFlags & OutputFlags): Promise<void> {
  const config = await loadConfig(flags);
  const { expert } = config;
  const converter = config.converter as Converter;
  const folder = await reserveFolder("tradeoff", flags, [
    "tradeoff.json",
    "report.html",
    ...PLOTS.map(({ name }) => `${name}.svg`),
  ]);
  const warnings = announceWarnings(config);
  const points = await watched(
    (watch) => switchingTradeoff(converter, { expert, ...watch }),
    tradeoffSeconds(converter, expert).reduce((a, b) => a + b),
  );

  const drawn = await Promise.all(
    PLOTS.map(async (each) => ({ name: each.name, caption: "", svg: await plot(points, each) })),
  );
  const numbers: Table = {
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
    note: "Means over 24 random operating points. The cost leaves out the penalty. A setting that diverges has no row.",
  };
  const results = { format: "fcsmpc-tradeoff", version: 1, converter: converter.name, warnings, points };
  const out = await folder.write({
    ...Object.fromEntries(drawn.map(({ name, svg }) => [`${name}.svg`, svg])),
    "tradeoff.json": toJson(results),
    "report.html": page(
      { title: `The switching penalty on ${converter.name}`, warnings },
      section("Lower and further left is better", figures(...drawn)),
      table(numbers),
    ),
  });
  if (flags.json) return print(toJson({ ...results, out }));
  printTable(numbers);
  print(`\nReport: ${join(out, "report.html")}\n`);
}
