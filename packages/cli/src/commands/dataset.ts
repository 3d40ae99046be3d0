import { createDataset } from "@fcsmpc/learn";
import { datasetSeconds } from "@fcsmpc/learn/internal";
import { type ConfigFlags, loadConfig } from "../config/config.js";
import { announceWarnings } from "../config/controller.js";
import { requireWritable, toJson, writeFile } from "../io/output.js";
import { confirmed, print, watched } from "../io/terminal.js";
import { datasetLines } from "../table/dataset.js";

export interface DatasetFlags extends ConfigFlags {
  out: string;
  samples?: number;
  force?: boolean;
  json?: boolean;
}

export async function run(flags: DatasetFlags): Promise<void> {
  const config = await loadConfig(flags, { recipe: { data: { samples: flags.samples } } });
  const { converter, expert, recipe, seed } = config;
  await requireWritable([flags.out], flags.force);
  const warnings = announceWarnings(config, "training");
  const splits = await watched(
    (watch) => createDataset({ converter, expert, recipe, seed, ...watch }),
    await confirmed(() => datasetSeconds({ converter, expert, recipe, seed })),
  );
  const out = await writeFile(flags.out, datasetLines(splits), flags.force);
  const samples = Object.entries(splits).map(([split, { labels }]) => [split, labels.length]);
  const counts = samples.map(([split, count]) => `${count} ${split}`).join(", ");
  print(
    flags.json
      ? toJson({ out, samples: Object.fromEntries(samples), warnings })
      : `Wrote ${out}: ${counts} samples, model-labelled by the expert.\n`,
  );
}
