// The network trains on input = (feature − the part of its target that moves − centre) / spread.
// That is affine, so it folds into the first layer, and the policy takes raw volts and amps.

import type { Layer } from "@fcsmpc/core-as";
import { banksOf } from "@fcsmpc/core-as/internal";
import type { AnyConverter } from "@fcsmpc/expert";
import { inView, memoized, modelOf, PREVIOUS_MODE } from "@fcsmpc/expert/internal";
import type { Scaling } from "../../policy/policy.js";
import type { Dataset } from "../data/dataset.js";
import { datasetInView } from "./view.js";

/** Entries (i, j, k): input i is less by k times feature j. Feature j is never a state. */
const movingTargets = memoized((converter: AnyConverter): [number, number, number][] => {
  const { targets } = inView(modelOf(converter));
  return targets
    .flatMap((row, i) =>
      row.slice(0, -1).map((k, signal): [number, number, number] => [i, targets.length + signal, k]),
    )
    .filter(([, , k]) => k !== 0);
});

const subtractions = (converter: AnyConverter, errorInputs: boolean): [number, number, number][] =>
  errorInputs ? movingTargets(converter) : [];

/** The network's number of inputs for these features: the previous mode takes one for each mode. */
export const inputCount = ({
  converter,
  featureNames,
  modeNames,
}: {
  converter: AnyConverter;
  featureNames: readonly string[];
  modeNames: readonly string[];
}): number =>
  inView(modelOf(converter)).features.length + (featureNames.at(-1) === PREVIOUS_MODE ? modeNames.length : 0);

/** The network's inputs for each row of a dataset. The previous mode is one-hot, and is not scaled. */
export function scaleRows(
  converter: AnyConverter,
  { errorInputs, centre, spread }: Scaling,
  dataset: Omit<Dataset, "labels">,
): Float32Array {
  const { features } = dataset;
  const [analog, width, count] = [
    centre.length,
    dataset.featureNames.length,
    inputCount({ converter, ...dataset }),
  ];
  const inputs = new Float32Array((features.length / width) * count);
  const moving = subtractions(converter, errorInputs);
  for (let from = 0, to = 0; from < features.length; from += width, to += count) {
    for (let i = 0; i < analog; i++) inputs[to + i] = features[from + i];
    for (const entry of moving) inputs[to + entry[0]] -= entry[2] * features[from + entry[1]];
    for (let i = 0; i < analog; i++) inputs[to + i] = (inputs[to + i] - centre[i]) / spread[i];
    if (width > analog) inputs[to + analog + features[from + analog]] = 1;
  }
  return inputs;
}

function meanAndDeviation(values: Float32Array): [number, number] {
  const mean = values.reduce((sum, value) => sum + value, 0) / values.length;
  return [
    mean,
    Math.sqrt(values.reduce((sum, value) => sum + (value - mean) * (value - mean), 0) / values.length),
  ];
}

/** The median, and half the width of the middle 68%: unlike the deviation, it ignores cold starts. */
function medianAndSpread(values: Float32Array): [number, number] {
  const sorted = values.toSorted();
  const quantile = (share: number): number => sorted[Math.floor(share * sorted.length)];
  return [quantile(0.5), (quantile(0.84) - quantile(0.16)) / 2 || meanAndDeviation(values)[1]];
}

export function fitScaling(converter: AnyConverter, given: Dataset, errorInputs: boolean): Scaling {
  const dataset = datasetInView(converter, given);
  const [names, count] = [inView(modelOf(converter)).features, inputCount({ converter, ...dataset })];
  const unit = { errorInputs, centre: names.map(() => 0), spread: names.map(() => 1) };
  const rows = scaleRows(converter, unit, dataset);
  const columns = names.map((_, i) => {
    const values = new Float32Array(dataset.labels.length).map((_, row) => rows[row * count + i]);
    const [centre, spread] = errorInputs ? medianAndSpread(values) : meanAndDeviation(values);
    // A feature that barely moves in the data must not be blown up into noise.
    return [centre, Math.max(spread, 1e-3 * Math.abs(centre)) || 1].map(Math.fround);
  });
  return {
    errorInputs,
    centre: columns.map(([centre]) => centre),
    spread: columns.map(([, spread]) => spread),
  };
}

function foldBank(converter: AnyConverter, scaling: Scaling, [first, ...rest]: readonly Layer[]): Layer[] {
  const units = first.biases.length;
  // Evolution folds a network for each of its runs, so these are plain loops.
  const [weights, sums] = [new Float64Array(first.weights), new Float64Array(first.biases)];
  for (let i = 0; i < scaling.centre.length; i++)
    for (let unit = 0; unit < units; unit++) {
      weights[i * units + unit] /= scaling.spread[i];
      sums[unit] -= scaling.centre[i] * weights[i * units + unit];
    }
  for (const [i, j, k] of subtractions(converter, scaling.errorInputs)) {
    for (let unit = 0; unit < units; unit++) weights[j * units + unit] -= k * weights[i * units + unit];
  }
  return [{ weights: new Float32Array(weights), biases: new Float32Array(sums) }, ...rest];
}

function unfoldBank(converter: AnyConverter, scaling: Scaling, [first, ...rest]: readonly Layer[]): Layer[] {
  const units = first.biases.length;
  const weights = Float64Array.from(first.weights);
  for (const [i, j, k] of subtractions(converter, scaling.errorInputs)) {
    for (let unit = 0; unit < units; unit++) weights[j * units + unit] += k * weights[i * units + unit];
  }
  const biases = first.biases.map((bias, unit) =>
    scaling.centre.reduce((sum, c, i) => sum + c * weights[i * units + unit], bias),
  );
  return [
    {
      weights: Float32Array.from(
        weights,
        (weight, at) => weight * (scaling.spread[Math.floor(at / units)] ?? 1),
      ),
      biases,
    },
    ...rest,
  ];
}

const inEachBank =
  (change: typeof foldBank) =>
  (converter: AnyConverter, scaling: Scaling, layers: readonly Layer[], isSymmetric = false): Layer[] =>
    (isSymmetric ? banksOf(layers) : [layers]).flatMap((bank) => change(converter, scaling, bank));

/** The layers that give the same logits on raw features. */
export const fold = inEachBank(foldBank);

/** The inverse of `fold`: the layers that give the same logits on scaled inputs. */
export const unfold = inEachBank(unfoldBank);
