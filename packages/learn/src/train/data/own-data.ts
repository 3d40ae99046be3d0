import { LIMITS, requireFinite, requireInteger, requireLength } from "@fcsmpc/core-as";
import { InputError } from "@fcsmpc/expert";
import { type AnyExpert, PREVIOUS_MODE } from "@fcsmpc/expert/internal";
import type { Dataset, Splits } from "./dataset.js";

const LEAST_SAMPLES = 100;

function checked(name: string, dataset: Dataset, expert: AnyExpert, least: number): Dataset {
  for (const key of ["featureNames", "modeNames"] as const) {
    if (JSON.stringify(dataset?.[key]) !== JSON.stringify(expert[key]))
      throw new InputError(`the ${key} of ${name} must be ${expert[key].join(", ")}`);
  }
  const { features, labels, featureNames, modeNames } = dataset;
  requireInteger(`the number of samples in ${name}`, labels?.length, least, LIMITS.samples / 2);
  requireLength(`the features of ${name}`, features, labels.length * featureNames.length);
  requireFinite(`the features of ${name}`, features, LIMITS.feature);
  for (
    let at = featureNames.length - 1;
    featureNames.at(-1) === PREVIOUS_MODE && at < features.length;
    at += featureNames.length
  ) {
    requireInteger(`a previous mode of ${name}`, features[at], 0, modeNames.length - 1);
  }
  for (const label of labels) requireInteger(`a label of ${name}`, label, 0, modeNames.length - 1);
  return { featureNames, modeNames, features: Float32Array.from(features), labels: Uint8Array.from(labels) };
}

/**
 * A user's data, checked. One dataset is split in its own order, 80:10:10. Neighbouring samples of a
 * waveform are nearly the same, so a split at random would test on what it had trained on.
 */
export function splitsOf(data: Dataset | Splits, expert: AnyExpert): Splits {
  if ("train" in data) {
    const split = (name: keyof Splits, least: number): Dataset =>
      checked(`the ${name} data`, data[name], expert, least);
    return {
      train: split("train", LEAST_SAMPLES),
      validation: split("validation", 1),
      test: split("test", 1),
    };
  }
  const whole = checked("the data", data, expert, 1.25 * LEAST_SAMPLES);
  const width = whole.featureNames.length;
  const part = (...shares: number[]): Dataset => {
    const [first, end] = shares.map((share) => Math.round(share * whole.labels.length));
    return {
      ...whole,
      features: whole.features.subarray(first * width, end * width),
      labels: whole.labels.subarray(first, end),
    };
  };
  return { train: part(0, 0.8), validation: part(0.8, 0.9), test: part(0.9, 1) };
}
