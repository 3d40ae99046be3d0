import { Decider, type Layer, type Samples } from "@fcsmpc/core-as";
import type { AnyConverter } from "@fcsmpc/expert";
import type { Random } from "@fcsmpc/expert/internal";
import { accuracyOf } from "../../assess/statistics.js";
import type { Tick } from "../../jobs/monitor.js";
import type { Scaling } from "../../policy/policy.js";
import type { Recipe } from "../../policy/recipe.js";
import { networkSpec } from "../../policy/symmetry.js";
import type { Dataset } from "../data/dataset.js";
import { createTrainer } from "./engine.js";
import { fold, scaleRows } from "./scaling.js";
import { inFirstSector } from "./sectors.js";
import type { Trainer } from "./trainer.js";
import { datasetInView } from "./view.js";

/** A network in training. Its layers take scaled inputs. */
export interface Student {
  converter: AnyConverter;
  scaling: Scaling;
  layers: Layer[];
  /** Whether they are a bank for each previous mode, which work in the first sector. */
  isSymmetric?: boolean;
}

export type Hyperparameters = Pick<
  Recipe,
  "engine" | "classWeighting" | "batchSize" | "epochs" | "learningRate" | "decay"
>;

export interface EpochRecord {
  /** The mean weighted cross-entropy of the epoch's batches. */
  loss: number;
  validationAccuracy: number;
}

/** The learning rate changes after this many batches. */
const SLICE_BATCHES = 8;
/** Validation lets the event loop run after this many multiply-adds. */
const SLICE_PRODUCTS = 1e8;

/** A weight a sample: the inverse of its mode's frequency if `strength` is 1, and 1 if it is 0. The mean is 1. */
export function classWeights({ labels, modeNames }: Dataset, strength: number): Float32Array {
  const counts = modeNames.map(() => 0);
  for (let i = 0; i < labels.length; i++) counts[labels[i]]++;
  const present = counts.filter((count) => count > 0).length;
  const weights = counts.map((count) => 1 - strength + (strength * labels.length) / (present * count));
  return new Float32Array(labels.length).map((_, i) => weights[labels[i]]);
}

/** A dataset as the student's trainer takes it. */
export function samplesOf(
  { converter, scaling, isSymmetric }: Omit<Student, "layers">,
  dataset: Dataset,
  weigh: (dataset: Dataset) => Float32Array = (own) => classWeights(own, 0),
): Samples {
  const own = (isSymmetric ? inFirstSector : datasetInView)(converter, dataset);
  return { inputs: scaleRows(converter, scaling, own), labels: own.labels, weights: weigh(own) };
}

/** (1 + cos πx)/2 on [0, 1], by a series: Math.cos may round differently from one runtime to the next. */
export function cosineDecay(x: number): number {
  const square = (Math.PI * x * Math.PI * x) / 4;
  let cosine = 1;
  for (let n = 16; n > 0; n -= 2) cosine = 1 - (square * cosine) / (n * (n - 1));
  return cosine * cosine;
}

/** Yields the counts so far after each slice of the samples. */
function* counting(
  { converter, scaling, layers, isSymmetric }: Student,
  given: Dataset,
): Generator<number[][]> {
  const dataset = datasetInView(converter, given);
  const decider = new Decider(
    networkSpec(converter, fold(converter, scaling, layers, isSymmetric), isSymmetric),
    dataset.featureNames,
  );
  const confusion = dataset.modeNames.map(() => dataset.modeNames.map(() => 0));
  const rows = Math.ceil(SLICE_PRODUCTS / layers.reduce((sum, { weights }) => sum + weights.length, 0));
  const width = dataset.featureNames.length;
  yield confusion;
  for (let first = 0; first < dataset.labels.length; first += rows) {
    const picks = decider.decideRows(dataset.features.subarray(first * width, (first + rows) * width));
    for (let i = 0; i < picks.length; i++) confusion[dataset.labels[first + i]][picks[i]]++;
    yield confusion;
  }
}

/** Counts of samples, indexed [expert's mode][student's mode]. */
export const confusionOf = (student: Student, dataset: Dataset): number[][] =>
  [...counting(student, dataset)][0];

/**
 * `trainer.train` with a pause before each batch, which takes seconds in a large network. The mean is the same to the
 * bit, as TensorFlow.js's loss is a float32 and a float64 holds its product with a batch's size.
 */
async function batchByBatch(
  trainer: Trainer,
  slice: Int32Array,
  batchSize: number,
  rate: number,
  tickAt: Tick,
): Promise<number> {
  let sum = 0;
  for (let first = 0; first < slice.length; first += batchSize) {
    await tickAt(first);
    const batch = slice.subarray(first, first + batchSize);
    sum += trainer.train(batch, batchSize, rate) * batch.length;
  }
  return sum / slice.length;
}

/** Trains a copy of the student, with a fresh optimizer. */
export async function fit(
  student: Student,
  data: { train: Dataset; validation: Dataset },
  { engine, classWeighting, batchSize, epochs, learningRate, decay }: Hyperparameters,
  random: Random,
  tick: Tick,
): Promise<{ student: Student; history: EpochRecord[] }> {
  const samples = samplesOf(student, data.train, (own) => classWeights(own, classWeighting));
  const trainer = await createTrainer(engine, student.layers, samples, student.isSymmetric);
  const order = new Int32Array(samples.labels.length).map((_, i) => i);
  const history: EpochRecord[] = [];
  let trained = student;
  try {
    for (let epoch = 0; epoch < epochs; epoch++) {
      random.shuffle(order);
      let loss = 0;
      for (let first = 0; first < order.length; first += SLICE_BATCHES * batchSize) {
        const slice = order.subarray(first, first + SLICE_BATCHES * batchSize);
        const rate =
          learningRate * (decay === "cosine" ? cosineDecay((epoch + first / order.length) / epochs) : 1);
        const tickAt = (done: number): Promise<void> =>
          tick((epoch + (first + done) / order.length) / epochs);
        const mean =
          engine === "simd"
            ? trainer.train(slice, batchSize, rate)
            : await batchByBatch(trainer, slice, batchSize, rate, tickAt);
        loss += (mean * slice.length) / order.length;
        await tickAt(slice.length);
      }
      if (!Number.isFinite(loss))
        throw new Error(`training diverged in epoch ${epoch + 1}: lower the learning rate`);
      trained = { ...student, layers: trainer.layers() };
      let confusion: number[][] = [];
      for (confusion of counting(trained, data.validation)) await tick((epoch + 1) / epochs);
      history.push({ loss, validationAccuracy: accuracyOf(confusion) });
    }
  } finally {
    trainer.dispose?.();
  }
  return { student: trained, history };
}
