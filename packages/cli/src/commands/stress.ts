import { availableParallelism } from "node:os";
import { join } from "node:path";
import { createExpert, isDrive, isInverter } from "@fcsmpc/expert";
import { stress } from "@fcsmpc/learn";
import { describeShape, stressSeconds } from "@fcsmpc/learn/internal";
import { serializeConfig } from "../config/config.js";
import { announceWarnings, loadController, type PolicyFlags } from "../config/controller.js";
import { serializeScenario } from "../config/scenario-file.js";
import { type OutputFlags, reserveFolder, toJson } from "../io/output.js";
import { confirmed, print, printTable, watched, wrapped } from "../io/terminal.js";
import { describeSearch, shellWord } from "../io/wording.js";
import { sharedAmong, withWorkers } from "../io/workers.js";
import { figures, note, page, section, table } from "../report/html.js";
import {
  describeLimits,
  groupsTable,
  heatMap,
  objectionsOf,
  replayTables,
  worstTable,
} from "../report/stress-report.js";
import { traceAll } from "../report/traces.js";
import { printVerdict, verdictSection } from "../report/verdict.js";
import { waveformsSection } from "../report/waveforms.js";

export interface StressFlags extends PolicyFlags, OutputFlags {
  episodes?: number;
  maxCost?: number;
  maxHardCost?: number;
  workers?: number;
}

export async function run(name: string, flags: StressFlags): Promise<void> {
  const { config, controller } = await loadController(name, flags);
  const policy = "origin" in controller ? controller : undefined;
  const { converter, seed } = config;
  const folder = await reserveFolder("stress", flags, [
    "stress.json",
    "report.html",
    "config.yaml",
    "heat-map.svg",
    { pattern: /^worst-\d+\.json$/ },
  ]);
  const warnings = announceWarnings(config);
  const options = {
    converter,
    seed,
    episodes: flags.episodes,
    limits: { costRatio: flags.maxCost, hardCostRatio: flags.maxHardCost },
  };
  const result = await watched(
    (watch) =>
      withWorkers(flags.workers ?? availableParallelism(), (pool) =>
        stress(controller, { ...options, pool, ...watch }),
      ),
    await confirmed(() =>
      sharedAmong(flags.workers ?? Infinity, stressSeconds(controller, converter, flags.episodes)),
    ),
  );

  const objections = policy ? objectionsOf(result, policy) : [];
  const files = result.worst.map((_, i) => `worst-${i + 1}.json`);
  const labels = result.worst.map(({ episode }, i) => `${files[i]} (${episode.name})`);
  const svg = policy && (await heatMap(result));
  const shown = Object.fromEntries(result.worst.slice(0, 4).map(({ episode }, i) => [labels[i], episode]));
  const report = page(
    {
      title: `Stress test on ${converter.name}: ${result.passed ? "pass" : "fail"}`,
      facts: [
        policy
          ? ["policy", `${name}, ${describeShape(policy)}${policy.guard ? ", guarded" : ""}`]
          : ["search", describeSearch(result.expert)],
        ["seed", String(seed)],
      ],
      warnings,
    },
    verdictSection(result.verdict, objections),
    table(groupsTable(result)),
    note(describeLimits(result)),
    replayTables(result).map(table),
    svg &&
      section(
        "Steady operation",
        figures({
          svg,
          name: "heat-map",
          caption:
            "On nominal components. A cost counts as at least that of the usual ripple. × is a violation, a failed spec, a trip or a divergence.",
        }),
      ),
    table(worstTable(result.worst, labels, result.alone)),
    waveformsSection(
      traceAll(
        converter,
        { expert: createExpert(converter, result.expert), ...(policy && { policy }) },
        shown,
      ),
      "The four worst cases",
    ),
  );
  const results = {
    format: "fcsmpc-stress",
    // In version 2, the map and the episodes may have P in place of R. In version 3, an episode may have vref, a grid, a link or a machine, a run a trip, and a search may stand alone.
    version:
      result.alone ||
      (isInverter(converter)
        ? (converter.link ?? converter.grid ?? isDrive(converter))
        : (converter.ranges.vref ?? converter.protection))
        ? 3
        : "P" in converter.ranges
          ? 2
          : 1,
    converter: converter.name,
    seed,
    warnings,
    ...result,
  };
  const out = await folder.write({
    ...Object.fromEntries(result.worst.map(({ episode }, i) => [files[i], serializeScenario(episode)])),
    "stress.json": toJson(results),
    "config.yaml": serializeConfig({
      converter,
      seed,
      expert: result.expert,
      recipe: policy?.origin.recipe ?? config.recipe,
    }),
    ...(svg && { "heat-map.svg": svg }),
    "report.html": report,
  });

  if (!result.passed) process.exitCode = 1;
  if (flags.json) return print(toJson({ ...results, out }));
  printVerdict(result.verdict, objections);
  printTable(groupsTable(result));
  replayTables(result).forEach(printTable);
  printTable(worstTable(result.worst.slice(0, 5), labels, result.alone));
  print(`\n${wrapped(describeLimits(result))}\nReport: ${join(out, "report.html")}\n`);
  print(
    `Replay: fcsmpc simulate --controller ${shellWord(name)}${flags.guard ? " --guard" : ""} --config ${shellWord(join(out, "config.yaml"))} --scenario ${shellWord(join(out, files[0]))}\n`,
  );
}
