import { join } from "node:path";
import { type AnyConverter, createExpert, type ExpertSettings, isInverter } from "@fcsmpc/expert";
import { switchingTradeoff, type Watch } from "@fcsmpc/learn";
import { tradeoffSeconds } from "@fcsmpc/learn/internal";
import { type ConfigFlags, loadConfig } from "../config/config.js";
import { announceWarnings } from "../config/controller.js";
import { type OutputFlags, reserveFolder, toJson } from "../io/output.js";
import { confirmed, print, printTable, watched } from "../io/terminal.js";
import { lineFigure } from "../report/figure.js";
import { figures, note, page, section, table } from "../report/html.js";
import { RIPPLE_PLOTS, rippleView, THD_PLOTS, thdView } from "../report/tradeoff-report.js";

/** The two trade-offs have different points, and so different formats. */
function studyOf(converter: AnyConverter, expert: ExpertSettings) {
  if (isInverter(converter)) {
    const sweep = async (watch: Watch) =>
      thdView(await switchingTradeoff(converter, { expert, ...watch }), expert.horizon);
    return { format: "fcsmpc-thd-tradeoff", names: THD_PLOTS, sweep };
  }
  const sweep = async (watch: Watch) => rippleView(await switchingTradeoff(converter, { expert, ...watch }));
  return { format: "fcsmpc-tradeoff", names: RIPPLE_PLOTS, sweep };
}

export async function run(flags: ConfigFlags & OutputFlags): Promise<void> {
  const config = await loadConfig(flags);
  const { converter, settings: expert } = createExpert(config.converter, config.expert);
  const { format, names, sweep } = studyOf(converter, expert);
  const folder = await reserveFolder("tradeoff", flags, [
    "tradeoff.json",
    "report.html",
    ...names.map((name) => `${name}.svg`),
  ]);
  const warnings = announceWarnings(config);
  const { points, plots, numbers, summary } = await watched(
    sweep,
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
