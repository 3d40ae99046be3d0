import { InputError } from "@fcsmpc/expert";
import type { AnyExpert } from "@fcsmpc/expert/internal";
import type { Dataset, Splits } from "@fcsmpc/learn";
import { shortestFloat32 } from "@fcsmpc/learn/internal";
import { featureColumns } from "./features.js";
import { Growing } from "./growing.js";
import { readTable, type TableOptions } from "./read.js";
import { csvLines } from "./write.js";

const SPLITS = ["train", "validation", "test"] as const;
const ROWS_A_PIECE = 4096;

/** A dataset as CSV, in pieces: the features, the mode by name and by index, and the split. */
export async function* datasetLines(splits: Splits): AsyncGenerator<string> {
  const { featureNames, modeNames: names } = splits.train;
  const width = featureNames.length;
  yield csvLines([[...featureNames, "mode", "modeIndex", "split"]]);
  for (const split of SPLITS) {
    const { features, labels } = splits[split];
    const ends = names.map((name, index) => csvLines([[name, index, split]]));
    for (let first = 0; first < labels.length; first += ROWS_A_PIECE) {
      const line = (label: number, i: number): string =>
        `${Array.from(features.subarray((first + i) * width, (first + i + 1) * width), shortestFloat32)},${ends[label]}`;
      yield Array.from(labels.subarray(first, first + ROWS_A_PIECE), line).join("");
    }
  }
}

/** A table of features and `mode`. With a `split` column, its rows go to the splits that it names. */
export async function readDataset(
  path: string,
  expert: AnyExpert,
  options: TableOptions,
): Promise<Dataset | Splits> {
  const columns = featureColumns(expert);
  const names = { featureNames: columns.map(({ name }) => name), modeNames: [...expert.modeNames] };
  const parts = SPLITS.map(() => ({ features: new Growing(Float32Array), labels: new Growing(Uint8Array) }));
  const wanted = [
    ...columns,
    { name: "mode", unit: "" as const, aliases: ["label", "modeIndex"], choices: names.modeNames },
    { name: "split", unit: "" as const, choices: SPLITS, optional: true },
  ];
  let isSplit = false;
  await readTable(path, wanted, options, (found) => {
    isSplit = found.includes("split");
    return (values) => {
      const { features, labels } = parts[isSplit ? values[columns.length + 1] : 0];
      for (let i = 0; i < columns.length; i++) features.push(values[i]);
      labels.push(values[columns.length]);
    };
  });
  const [train, validation, test] = parts.map(({ features, labels }) => ({
    ...names,
    features: features.values,
    labels: labels.values,
  }));
  const empty = SPLITS.find((_, i) => parts[i].labels.length === 0);
  if (isSplit && empty)
    throw new InputError(`${path}: no row has the split "${empty}": add some, or remove that column`);
  return isSplit ? { train, validation, test } : train;
}
