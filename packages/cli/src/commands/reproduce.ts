import { availableParallelism } from "node:os";
import { join } from "node:path";
import { runBenchmarks } from "@fcsmpc/bench";
import { AGREEMENT, duration, SCENARIOS, STAGE_COST, type Table, times } from "@fcsmpc/bench/view";
import { InputError, isInverter } from "@fcsmpc/expert";
import { judgeClaims, reproduce, type Store, type StudyName, type StudyRow, type Watch } from "@fcsmpc/learn";
import { partOfWatch, reproduceSeconds } from "@fcsmpc/learn/internal";
import { type ConfigFlags, loadConfig } from "../config/config.js";
import { type OutputFlags, reserveFolder, toJson } from "../io/output.js";
import { confirmed, print, printTable, warn, watched } from "../io/terminal.js";
import { sharedAmong, withWorkers } from "../io/workers.js";
import { type Content, figures, note, page, section, table } from "../report/html.js";
import { partsOf } from "../reproduce/sections.js";
import { folderStore } from "../reproduce/store.js";
import { claimsTable } from "../reproduce/tables.js";
import { csvLines } from "../table/write.js";

export interface ReproduceFlags extends ConfigFlags, OutputFlags {
  quick?: boolean;
  seeds?: number;
  workers?: number;
}

const QUICK_WARNING =
  "a quick run trains small networks briefly: it tests the pipeline, and its verdicts say nothing of the paper";

const asCsv = (rows: readonly StudyRow[]): string =>
  csvLines([
    ["study", "converter", "variant", "x", "seed", "scenario", "metric", "value"],
    ...rows.flatMap(({ study, converter, variant, x, seed, scenario, values }) =>
      Object.entries(values).map((entry) => [study, converter, variant, x, seed, scenario, ...entry]),
    ),
  ]);

/** The decision times of the paper's expert and network, measured while nothing else runs, and kept like a run. */
async function timing(store: Store, quick: boolean, watch: Watch) {
  const key = JSON.stringify(["timing", quick]);
  let text = await store.get(key);
  if (text === undefined) {
    text = JSON.stringify((await runBenchmarks({ suites: ["decisions"], quick, ...watch })).decisions);
    await store.set(key, text);
  }
  const all = (JSON.parse(text) as NonNullable<Awaited<ReturnType<typeof runBenchmarks>>["decisions"]>).times;
  return all.filter(({ stack, controller }) => stack === "loop" && controller !== "exact");
}

export async function run(studies: StudyName[], flags: ReproduceFlags): Promise<void> {
  const quick = flags.quick ?? false;
  const { converter, expert, seed, recipeChanges: recipe } = await loadConfig(flags);
  if (isInverter(converter))
    throw new InputError(`the studies are of the paper's boost, which ${converter.name} is not`);
  if (recipe.name !== undefined && recipe.name !== "paper")
    throw new InputError("the studies run the paper's recipe: drop recipe.name");
  const seeds = Array.from({ length: flags.seeds ?? (quick ? 3 : 5) }, (_, i) => seed + i);
  // The same folder each time, so that running the command again resumes it.
  const out = flags.out ?? join("runs", quick ? "reproduce-quick" : "reproduce");
  const folder = await reserveFolder("reproduce", { ...flags, out }, [
    "report.html",
    "results.json",
    "results.csv",
    "claims.json",
    { folder: "figures", pattern: /^(basic|ablation|sensitivity|transfer)-.*\.svg$/ },
  ]);
  const store = folderStore(join(out, "finished"));
  const hasBasic = studies.length === 0 || studies.includes("basic");
  const warnings = [
    ...(quick ? [QUICK_WARNING] : []),
    ...(hasBasic
      ? ["fc-tlbc-as-printed does not conserve energy: it is here only to compare with the paper"]
      : []),
  ];
  warnings.forEach(warn);

  const options = {
    studies: studies.length > 0 ? studies : undefined,
    seeds,
    quick,
    store,
    converter,
    expert,
    recipe,
  };
  const workers = flags.workers ?? availableParallelism();
  const seconds = await confirmed(async () => sharedAmong(workers, await reproduceSeconds(options)));
  const { claims, results, written } = await watched(async (watch) => {
    const found = await withWorkers(workers, (pool) =>
      reproduce({ ...options, pool, ...partOfWatch(watch, 0, 0.98) }),
    );
    const speeds = hasBasic ? await timing(store, quick, partOfWatch(watch, 0.98, 1)) : [];
    const speedUp = speeds.find(({ controller }) => controller === "paper recipe")?.againstBeam;
    const claims = judgeClaims(
      found.rows,
      speedUp && { mean: speedUp.median, low: speedUp.low, high: speedUp.high },
    );
    const speedTable: Table = {
      title: "Decision time, in SIMD WASM",
      head: ["controller", "time", "vs the beam expert", "the paper's"],
      rows: speeds.map(({ controller, ns, againstBeam }) => [
        { beam: "beam expert", policy: "shipped policy" }[controller] ?? controller,
        duration(ns.median),
        times(againstBeam?.median ?? 1),
        { beam: "342.26 µs", "paper recipe": "18.30 µs, 18.7×" }[controller] ?? "",
      ]),
      note: "With the shipped networks and the paper's N and K. The bench command has the full comparison.",
    };

    const files: Record<string, string> = {};
    const content: Content[] = [table(claimsTable(claims)), hasBasic ? table(speedTable) : undefined];
    for (const each of partsOf(found)) {
      const drawn =
        "figures" in each
          ? await Promise.all(each.figures.map(async (figure) => ({ ...figure, svg: await figure.svg })))
          : [];
      for (const { name, svg } of drawn) files[join("figures", `${name}.svg`)] = svg;
      content.push("figures" in each ? section(each.title, figures(...drawn)) : table(each));
    }
    const results = {
      format: "fcsmpc-studies",
      version: 1,
      quick,
      seeds,
      converter,
      expert,
      recipe,
      rows: found.rows,
    };
    const facts = [
      ["seeds", seeds.join(", ")] as const,
      ["expert", `horizon N = ${expert.horizon}, beam width K = ${expert.beamWidth}`] as const,
    ];
    const credit = note(
      'The studies of "Robust Neural Policy Distillation of Long-Horizon FCS-MPC for Flying-Capacitor Three-Level Boost Converters" by Sheng, Hashimoto, Zhao and Sadabadi. ' +
        "Our figures are means over the seeds ± the 95% confidence interval; the expert has nothing random. The paper's are single runs.",
    );
    const terms = note(`${SCENARIOS} ${STAGE_COST} ${AGREEMENT}`);
    const written = await folder.write({
      ...files,
      "results.json": toJson(results),
      "results.csv": asCsv(found.rows),
      "claims.json": toJson({ format: "fcsmpc-claims", version: 1, quick, claims, timing: speeds }),
      "report.html": page({ title: "Reproduction of the paper", facts, warnings }, credit, terms, content),
    });
    return { claims, results, written };
  }, seconds);

  if (flags.json) return print(toJson({ ...results, claims, warnings, out: written }));
  const { head, rows, ...rest } = claimsTable(claims);
  printTable({ ...rest, head: head.slice(0, -1), rows: rows.map((row) => row.slice(0, -1)) });
  print(
    `\nReport: ${join(written, "report.html")}, with what each claim measures. Raw numbers: results.json, results.csv\n`,
  );
}
