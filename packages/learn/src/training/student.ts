import { Decider, type Layer } from "@fcsmpc/core-as";
import type { Converter } from "@fcsmpc/expert";
import type { Random } from "@fcsmpc/expert/internal";
import type { Dataset } from "../data/dataset.js";
import type { Tick } from "../monitor.js";
import type { Recipe } from "../recipe.js";
import { createTrainer } from "./engine.js";
import { fold, type Scaling, scaleRows } from "./scaling.js";

/** A network in training. Its layers take scaled inputs. */
export interface Student {
  converter: Converter;
  scaling: Scaling;
  layers: Layer[];
}

export type Schedule = Pick<
  Recipe,
  "engine" | "classWeighting" | "batchSize" | "epochs" | "learningRate" | "decay"
>;

export interface EpochRecord {
  /** The mean weighted cross-entropy of the epoch's batches. */
  loss: number;
  validationAccuracy: number;
}

/** The learning rate changes, and the event loop may run, after this many batches. */
const SLICE_BATCHES = 8;

/** A weight a sample: the inverse of its mode's frequency if `strength` is 1, and 1 if it is 0. The mean is 1. */
export function classWeights({ labels, modeNames }: Dataset, strength: number): Float32Array {
  const counts = modeNames.map(() => 0);
  for (const label of labels) counts[label]++;
  const present = counts.filter((count) => count > 0).length;
  const weights = counts.map((count) => 1 - strength + (strength * labels.length) / (present * count));
  return new Float32Array(labels.length).map((_, i) => weights[labels[i]]);
}

/** (1 + cos πx)/2 on [0, 1], by a series: Math.cos may round differently from one runtime to the next. */
export function cosineDecay(x: number): number {
  const square = (Math.PI * x * Math.PI * x) / 4;
  let cosine = 1;
  for (let n = 16; n > 0; n -= 2) cosine = 1 - (square * cosine) / (n * (n - 1));
  return cosine * cosine;
}

/** Counts of samples, indexed [expert's mode][student's mode]. */
export function confusionOf({ converter, scaling, layers }: Student, dataset: Dataset): number[][] {
  const decider = new Decider(
    {
      kind: "network",
      layers: fold(converter, scaling, layers),
      previousMode: dataset.featureNames.length > scaling.centre.length,
    },
    dataset.featureNames,
  );
  const picks = decider.decideRows(dataset.features);
  const confusion = dataset.modeNames.map(() => dataset.modeNames.map(() => 0));
  for (let i = 0; i < picks.length; i++) confusion[dataset.labels[i]][picks[i]]++;
  return confusion;
}

export function accuracyOf(confusion: readonly number[][]): number {
  return (
    confusion.reduce((sum, row, i) => sum + row[i], 0) / confusion.flat().reduce((sum, count) => sum + count)
  );
}

/** Trains a copy of the student, with a fresh optimizer. */
export async function fit(
  student: Student,
  data: { train: Dataset; validation: Dataset },
  { engine, classWeighting, batchSize, epochs, learningRate, decay }: Schedule,
  random: Random,
  tick: Tick,
): Promise<{ student: Student; history: EpochRecord[] }> {
  const { labels } = data.train;
  const inputs = scaleRows(student.converter, student.scaling, data.train);
  const trainer = await createTrainer(engine, student.layers, {
    inputs,
    labels,
    weights: classWeights(data.train, classWeighting),
  });
  const order = new Int32Array(labels.length).map((_, i) => i);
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
        loss += (trainer.train(slice, batchSize, rate) * slice.length) / order.length;
        await tick((epoch + (first + slice.length) / order.length) / epochs);
      }
      if (!Number.isFinite(loss))
        throw new Error(`training diverged in epoch ${epoch + 1}: lower the learning rate`);
      trained = { ...student, layers: trainer.layers() };
      history.push({ loss, validationAccuracy: accuracyOf(confusionOf(trained, data.validation)) });
    }
  } finally {
    trainer.dispose?.();
  }
  return { student: trained, history };
}
