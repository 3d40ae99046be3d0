// Training in the first sector, with a bank of weights for each previous mode.
import { givenPreviousMode, type Layer, type Samples } from "@fcsmpc/core-as";
import { signOf } from "@fcsmpc/core-as/internal";
import type { AnyConverter } from "@fcsmpc/expert";
import { sectorOf } from "@fcsmpc/expert/internal";
import { symmetryOf } from "../../policy/symmetry.js";
import type { Dataset } from "../data/dataset.js";
import { datasetInView } from "./view.js";

/** The same samples, each turned into the first sector with its previous mode and its label. */
export function inFirstSector(converter: AnyConverter, given: Dataset): Dataset {
  const [symmetry, dataset] = [symmetryOf(converter), datasetInView(converter, given)];
  const [features, labels, width] = [
    dataset.features.slice(),
    dataset.labels.slice(),
    dataset.featureNames.length,
  ];
  for (let sample = 0; sample < labels.length; sample++) {
    const row = features.subarray(sample * width, (sample + 1) * width);
    const { cos, sin, modes } = sectorOf(symmetry, row);
    for (const i of symmetry.pairs) {
      const alpha = row[i];
      row[i] = cos * alpha + sin * row[i + 1];
      row[i + 1] = cos * row[i + 1] - sin * alpha;
    }
    for (const i of symmetry.alternating ?? []) row[i] *= signOf({ cos });
    row[width - 1] = modes[row[width - 1]];
    labels[sample] = modes[labels[sample]];
  }
  return { ...dataset, features, labels };
}

/** A bank for each previous mode, all of which do what this one network does. */
export const splitIntoBanks = (layers: readonly Layer[]): Layer[] =>
  Array.from(layers[layers.length - 1].biases, (_, mode) =>
    structuredClone(givenPreviousMode(layers, mode)),
  ).flat();

/** The samples of each bank, without the one-hot inputs that say so; and each sample's bank and its place in that. */
export function samplesByBank(
  { inputs, labels, weights }: Samples,
  modes: number,
): { banks: Samples[]; bankOf: Uint8Array; placeOf: Int32Array } {
  const width = inputs.length / labels.length;
  const analog = width - modes;
  const counts = Array<number>(modes).fill(0);
  const bankOf = labels.map(
    (_, sample) => inputs.indexOf(1, sample * width + analog) - sample * width - analog,
  );
  const placeOf = new Int32Array(labels.length).map((_, sample) => counts[bankOf[sample]]++);
  const banks = counts.map((count) => ({
    inputs: new Float32Array(count * analog),
    labels: new Uint8Array(count),
    weights: new Float32Array(count),
  }));
  for (let sample = 0; sample < labels.length; sample++) {
    const [bank, place] = [banks[bankOf[sample]], placeOf[sample]];
    for (let i = 0; i < analog; i++) bank.inputs[place * analog + i] = inputs[sample * width + i];
    bank.labels[place] = labels[sample];
    bank.weights[place] = weights[sample];
  }
  return { banks, bankOf, placeOf };
}
