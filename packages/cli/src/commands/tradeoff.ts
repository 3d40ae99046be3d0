import { join } from "node:path";
import { createExpert, isInverter } from "@fcsmpc/expert";
import { switchingTradeoff } from "@fcsmpc/learn";
import { tradeoffSeconds } from "@fcsmpc/learn/internal";
import { type ConfigFlags, loadConfig } from "../config/config.js";
import { announceWarnings } from "../config/controller.js";
import { type OutputFlags, reserveFolder, toJson } from "../io/output.js";
import { confirmed, print, printTable, watched } from "../io/terminal.js";
import { lineFigure } from "../report/figure.js";
import { figures, note, page, section, table } from "../report/html.js";
import { RIPPLE_PLOTS, rippleView, THD_PLOTS, thdView } from "../report/tradeoff-report.js";

export async function run(flags: ConfigFlags & OutputFlags): Promise<void> {
  const config = await loadConfig(flags);
  const { converter, settings: expert } = createExpert(config.converter, config.expert);
  const names = isInverter(converter) ? THD_PLOTS : RIPPLE_PLOTS;
  const folder = await reserveFolder("tradeoff", flags, [
    "tradeoff.json",
    "report.html",
    ...names.map((name) => `${name}.svg`),
  ]);
  const warnings = announceWarnings(config);
  const { format, points, plots, numbers, summary } = await watched(
    async (watch) => {
      if (isInverter(converter)) {
        const points = await switchingTradeoff(converter, { expert, ...watch });
        return { format: "fcsmpc-thd-tradeoff", points, ...thdView(points, expert.horizon) };
      }
      const points = await switchingTradeoff(converter, { expert, ...watch });
      return { format: "fcsmpc-tradeoff", points, ...rippleView(points) };
    },
    await confirmed(() => tradeoffSeconds(converter, expert)),
  );

  const drawn = await Promise.all(
    plots.map(async (plot, i) => ({ name: names[i], caption: "", svg: await lineFigure(plot) })),
  );
  const results = { format, version: 1, converter: converter.name, warnings, summary, points };
  const out = await folder.write({
    ...Object.fromEntries(drawn.map(({ name, svg }) => [`${name}.svg`, svg])),
    "tradeoff.json": toJson(results),
    "report.html": page(
      { title: `The switching penalty on ${converter.name}`, warnings },
      summary?.map(note),
      section("Lower and further left is better", figures(...drawn)),
      table(numbers),
    ),
  });
  if (flags.json) return print(toJson({ ...results, out }));
  printTable(numbers);
  print(`\n${[...(summary ?? []), `Report: ${join(out, "report.html")}`].join("\n")}\n`);
}
