// A narrow network trained from scratch settles in a poor minimum. One that starts wide, and loses
// its least useful units step by step, ends up at the same width with a better fit.

import type { Layer } from "@fcsmpc/core-as";
import { banksOf } from "@fcsmpc/core-as/internal";
import { mean, solve } from "@fcsmpc/expert/internal";
import type { Dataset } from "../data/dataset.js";
import { samplesByBank } from "./sectors.js";
import { type Student, samplesOf } from "./student.js";

/** The activations of this many samples, spread over the data, decide which units go. */
const SAMPLES = 8192;
/** Added to the diagonal, as a share of it, so that twin units leave the matrix invertible. */
const RIDGE = 1e-7;

/** The sums of products of the units' activations, with a constant 1 as the last unit. */
function gramMatrix({ weights, biases }: Layer, inputs: Float32Array): Float64Array[] {
  const units = biases.length;
  const width = weights.length / units;
  const rows = inputs.length / width;
  const gram = Array.from({ length: units + 1 }, () => new Float64Array(units + 1));
  const active = new Float64Array(units + 1).fill(1);
  for (let row = 0; row < rows; row += Math.ceil(rows / SAMPLES)) {
    for (let unit = 0; unit < units; unit++) {
      let sum = biases[unit];
      for (let i = 0; i < width; i++) sum += weights[i * units + unit] * inputs[row * width + i];
      active[unit] = Math.max(0, sum);
    }
    for (let a = 0; a <= units; a++) {
      const value = active[a];
      if (value === 0) continue;
      const sums = gram[a];
      for (let b = 0; b <= a; b++) sums[b] += value * active[b];
    }
  }
  for (const [a, row] of gram.entries()) {
    row[a] += RIDGE * (row[a] + 1);
    for (let b = 0; b < a; b++) gram[b][a] = row[b];
  }
  return gram;
}

/**
 * Cuts the hidden layer down to `keep` units. Each time it drops the unit that the others can best stand
 * in for, and lets them do so by least squares: Hassibi and Stork's optimal brain surgeon, a unit at a time.
 */
export function prune([hidden, output]: readonly Layer[], inputs: Float32Array, keep: number): Layer[] {
  const [units, modes] = [hidden.biases.length, output.biases.length];
  const inverse = solve(
    gramMatrix(hidden, inputs).map((row, i) => [...row, ...row.map((_, j) => Number(i === j))]),
  );
  const outgoing = Array.from({ length: units + 1 }, (_, unit) => {
    const row = Array.from(
      unit < units ? output.weights.subarray(unit * modes, (unit + 1) * modes) : output.biases,
    );
    // What a unit adds to every logit alike decides nothing.
    const common = mean(row);
    return row.map((weight) => weight - common);
  });
  const damage = (unit: number): number =>
    outgoing[unit].reduce((sum, weight) => sum + weight * weight, 0) / inverse[unit][unit];
  let kept = [...hidden.biases.keys()];
  while (kept.length > keep) {
    const dropped = kept.reduce((least, unit) => (damage(unit) < damage(least) ? unit : least));
    kept = kept.filter((unit) => unit !== dropped);
    for (const unit of [...kept, units]) {
      const share = inverse[unit][dropped] / inverse[dropped][dropped];
      outgoing[unit] = outgoing[unit].map((weight, mode) => weight - share * outgoing[dropped][mode]);
      inverse[unit] = inverse[unit].map((value, j) => value - share * inverse[dropped][j]);
    }
  }
  return [
    {
      weights: hidden.weights.filter((_, at) => kept.includes(at % units)),
      biases: hidden.biases.filter((_, unit) => kept.includes(unit)),
    },
    {
      weights: Float32Array.from(kept.flatMap((unit) => outgoing[unit])),
      biases: Float32Array.from(outgoing[units]),
    },
  ];
}

/** A bank with few samples of its own is also pruned on about so many of the others'. */
const BORROWED_SAMPLES = 256;

/** The same for a student, on a dataset. Each bank keeps the units that its own samples need. */
export function pruneStudent(student: Student, dataset: Dataset, keep: number): Student {
  const samples = samplesOf(student, dataset);
  if (!student.isSymmetric) return { ...student, layers: prune(student.layers, samples.inputs, keep) };
  const banks = banksOf(student.layers);
  const [width, rows] = [student.scaling.centre.length, samples.labels.length];
  const borrowed = Array.from({ length: BORROWED_SAMPLES }, (_, i) => {
    const first = Math.floor((i * rows) / BORROWED_SAMPLES) * (width + banks.length);
    return [...samples.inputs.subarray(first, first + width)];
  }).flat();
  const layers = samplesByBank(samples, banks.length).banks.flatMap(({ inputs }, bank) => {
    const joined = new Float32Array(inputs.length + borrowed.length);
    joined.set(inputs);
    joined.set(borrowed, inputs.length);
    return prune(banks[bank], joined, keep);
  });
  return { ...student, layers };
}
