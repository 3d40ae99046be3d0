import { availableParallelism } from "node:os";
import { tune } from "@fcsmpc/learn";
import { tuneSeconds } from "@fcsmpc/learn/internal";
import { type ConfigFlags, loadConfig, serializeConfig } from "../config/config.js";
import { announceWarnings } from "../config/controller.js";
import { type OutputFlags, requireWritable, toJson, writeFile } from "../io/output.js";
import { confirmed, print, printTable, watched, wrapped } from "../io/terminal.js";
import { shellWord } from "../io/wording.js";
import { sharedAmong, withWorkers } from "../io/workers.js";
import { describeTuning, tuningTables } from "../report/tune-report.js";

export interface TuneFlags extends ConfigFlags, OutputFlags {
  out: string;
  maxFrequency?: string;
  effort?: number;
  workers?: number;
}

export async function run(flags: TuneFlags): Promise<void> {
  const { maxFrequency, effort, workers = availableParallelism() } = flags;
  const config = await loadConfig(flags, maxFrequency ? { spec: { switchingFrequency: maxFrequency } } : {});
  await requireWritable([flags.out], flags.force);
  const options = { converter: config.converter, expert: config.expert, seed: config.seed, effort };
  const seconds = await confirmed(() => sharedAmong(workers, tuneSeconds(options)));
  const warnings = announceWarnings(config);
  const tuning = await watched(
    (watch) => withWorkers(workers, (pool) => tune({ ...options, pool, ...watch })),
    seconds,
    // The search ends early once the spec is met with a margin.
    "this may take up to",
  );

  const { converter, expert, ...results } = tuning;
  const { passed } = results.verdict;
  const out = await writeFile(
    flags.out,
    (passed ? "" : "# These are the best settings that fcsmpc tune found. They do not meet the spec.\n") +
      serializeConfig({ ...config, converter, expert }),
    flags.force,
  );
  if (!passed) process.exitCode ||= 1;
  if (flags.json) {
    const head = { format: "fcsmpc-tuning", version: 1, converter: converter.name, seed: config.seed };
    return print(toJson({ ...head, passed, warnings, ...results, out }));
  }
  print(describeTuning(tuning).map(wrapped).join(""));
  tuningTables(tuning).forEach(printTable);
  print(`\nConfig: ${out}\n${passed ? `Next: fcsmpc distill --config ${shellWord(out)}\n` : ""}`);
}
