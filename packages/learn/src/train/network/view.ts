import type { AnyConverter } from "@fcsmpc/expert";
import { modelOf, PREVIOUS_MODE, viewerOf } from "@fcsmpc/expert/internal";
import type { Dataset } from "../data/dataset.js";

const viewed = new WeakMap<Dataset, Dataset>();

/** The samples as the network reads them. Those that are so already stay as they are. */
export function datasetInView(converter: AnyConverter, dataset: Dataset): Dataset {
  const { view } = modelOf(converter);
  if (!view || dataset.featureNames[0] === view.model.features[0].name) return dataset;
  const known = viewed.get(dataset);
  if (known) return known;
  const [featureNames, see] = [
    [...view.model.features.map(({ name }) => name), PREVIOUS_MODE],
    viewerOf(view),
  ];
  const features = new Float32Array(dataset.labels.length * featureNames.length);
  for (let row = 0; row < dataset.labels.length; row++)
    features.set(see(dataset.features.subarray(row * view.features)), row * featureNames.length);
  const result = { ...dataset, featureNames, features };
  viewed.set(dataset, result);
  return result;
}
