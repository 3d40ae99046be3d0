import { pipeline } from "node:stream/promises";
import { isOutside, trainingFences } from "@fcsmpc/expert/internal";
import { secondsInLoop } from "@fcsmpc/learn/internal";
import {
  announceUnproven,
  announceWarnings,
  loadController,
  type PolicyFlags,
} from "../config/controller.js";
import { forecast, note, warn } from "../io/terminal.js";
import { featureColumns } from "../table/features.js";
import { Growing } from "../table/growing.js";
import { readTable, type TableOptions } from "../table/read.js";
import { lineEnds } from "../table/write.js";

export interface DecideFlags extends PolicyFlags, TableOptions {
  controller: string;
  json?: boolean;
}

const ROWS_A_WRITE = 16_384;

export async function run(path: string, flags: DecideFlags): Promise<void> {
  const { config, controller } = await loadController(flags.controller, flags);
  announceWarnings(config);
  forecast(secondsInLoop(config.converter, controller, 100_000), "each 100,000 rows will take about");
  // Nothing is printed until the whole file has been read, so that a bad row leaves no partial result.
  const modes = new Growing(Uint8Array);
  const fences = trainingFences(config.converter, controller.trustedRange);
  const outside = fences.map(() => 0);
  const { modeNames } = controller;
  // A row with blank cells gets an empty answer, so that the answers stay in line with the rows.
  const onBlank = (): void => modes.push(modeNames.length);
  await readTable(path, featureColumns(controller), { ...flags, onNote: note, onBlank }, () => (row) => {
    modes.push(controller.decide(row));
    for (let i = 0; i < fences.length; i++) if (isOutside(fences[i], row)) outside[i]++;
  });

  for (const [i, { condition }] of fences.entries())
    if (outside[i] > 0)
      warn(`${outside[i]} of ${modes.length} rows lie outside the policy's training data: ${condition}`);
  announceUnproven(controller.counts().unproven);
  const [opening, names, separator, closing] = flags.json
    ? ['{"modes":[', [...modeNames, null].map((name) => JSON.stringify(name)), ",", "]}\n"]
    : ["mode\n", [...lineEnds(modeNames), "\n"], "", ""];
  function* pieces(): Generator<string> {
    for (let first = 0; first < modes.length; first += ROWS_A_WRITE) {
      const cells = Array.from(modes.values.subarray(first, first + ROWS_A_WRITE), (mode) => names[mode]);
      yield (first === 0 ? opening : separator) + cells.join(separator);
    }
    yield closing;
  }
  await pipeline(pieces, process.stdout, { end: false });
}
