import { InputError, LIMITS, requireFinite, requireInteger, requireLength } from "./checks.js";
import { Core, quads } from "./core.js";
import { trainingWasm } from "./generated/binaries.js";
import * as constants from "./generated/constants.js";
import * as layouts from "./generated/layouts.js";
import { type Layer, networkShape } from "./network.js";

/** The exports of assembly/training/index.ts. */
interface TrainingKernels {
  memory: WebAssembly.Memory;
  batchGradient(trainer: number, indices: number, count: number): number;
  trainBatches(trainer: number, indices: number, count: number, batchSize: number, rate: number): number;
}

export const ADAM = { beta1: 0.9, beta2: 0.999, epsilon: 1e-8 } as const;

/** Labelled rows of inputs, which lie end to end. A sample's loss counts by its weight. */
export interface Samples {
  inputs: Float32Array;
  labels: Uint8Array;
  weights: Float32Array;
}

export function checkSamples({ inputs, labels, weights }: Samples, width: number, modes: number): void {
  requireInteger("the number of samples", labels.length, 1, LIMITS.samples);
  requireLength("the samples' inputs", inputs, labels.length * width);
  requireLength("the samples' weights", weights, labels.length);
  requireFinite("the samples' inputs", inputs);
  requireFinite("the samples' weights", weights);
  if (labels.some((label) => label >= modes)) throw new InputError(`a label must be below ${modes}`);
}

/** Where a layer lies among the parameters: `rows` of `stride` floats from `start`. */
interface Block {
  start: number;
  inputs: number;
  units: number;
  biasRow: number;
  rows: number;
  stride: number;
}

function blockOf(start: number, inputs: number, biasRow: number, units: number): Block {
  return { start, inputs, units, biasRow, rows: (biasRow + 2) & ~1, stride: 4 * quads(units) };
}

/** Adam on the weighted cross-entropy of a network with one hidden layer. */
export class FusedTrainer {
  readonly #core: Core<TrainingKernels>;
  readonly #blocks: Block[];
  readonly #trainer: number;
  readonly #parameters: number;
  readonly #gradient: number;
  readonly #length: number;
  readonly #indices: number;
  readonly #count: number;

  /** It may live in the WASM instance of another trainer, which saves making one. */
  constructor(layers: readonly Layer[], samples: Samples, beside?: FusedTrainer) {
    this.#core = beside ? beside.#core : new Core<TrainingKernels>({ wasm: trainingWasm });
    const core = this.#core;
    const [inputs, units, modes, ...more] = networkShape(layers);
    if (more.length > 0)
      throw new InputError("the simd engine trains one hidden layer; use the tfjs engine for more");
    checkSamples(samples, inputs, modes);
    const hidden = blockOf(0, inputs, inputs, units);
    const output = blockOf(hidden.rows * hidden.stride, units, hidden.stride, modes);
    this.#blocks = [hidden, output];
    this.#length = output.start + output.rows * output.stride;
    this.#parameters = core.copy(this.#pack(layers));
    this.#gradient = core.allocate(this.#length * 4);
    const lanes = constants.TILE;
    const tileFor = ({ rows, biasRow }: Block): number =>
      core.copy(new Float32Array(rows * lanes).fill(1, biasRow * lanes, (biasRow + 1) * lanes));
    this.#trainer = core.create(layouts.Trainer, {
      inputs,
      units: hidden.stride,
      modes,
      adam: core.create(layouts.Adam, {
        ...ADAM,
        beta1Power: 1,
        beta2Power: 1,
        vectors: this.#length / 4,
        parameters: this.#parameters,
        gradient: this.#gradient,
        mean: core.allocate(this.#length * 4),
        variance: core.allocate(this.#length * 4),
      }),
      outputOffset: output.start * 4,
      samples: this.#loadSamples(samples, inputs),
      inputTile: tileFor(hidden),
      hiddenTile: tileFor(output),
      logitTile: core.allocate(output.stride * lanes * 4),
      labelRow: core.allocate(lanes * 4),
      weightRow: core.allocate(lanes * 4),
    });
    this.#count = samples.labels.length;
    this.#indices = core.allocate(this.#count * 4);
  }

  /** The mean weighted loss of one batch and its gradient. Changes nothing. */
  gradient(batch: Int32Array): { loss: number; layers: Layer[] } {
    const loss = this.#core.kernels.batchGradient(this.#trainer, this.#loadIndices(batch), batch.length);
    return { loss, layers: this.#unpack(this.#gradient) };
  }

  /** Takes a step for each batch of the samples in `order`, and returns their mean weighted loss. */
  train(order: Int32Array, batchSize: number, rate: number): number {
    requireInteger("the batch size", batchSize, 1, LIMITS.samples);
    requireFinite("the learning rate", [rate]);
    return this.#core.kernels.trainBatches(
      this.#trainer,
      this.#loadIndices(order),
      order.length,
      batchSize,
      rate,
    );
  }

  layers(): Layer[] {
    return this.#unpack(this.#parameters);
  }

  #loadIndices(indices: Int32Array): number {
    const count = this.#count;
    requireInteger("the number of indices", indices.length, 1, count);
    for (let i = 0; i < indices.length; i++) {
      if (!(indices[i] >= 0 && indices[i] < count))
        requireInteger("a sample's index", indices[i], 0, count - 1);
    }
    this.#core.i32(this.#indices, count).set(indices);
    return this.#indices;
  }

  /** A sample lies in one piece, so that a shuffled read misses the cache once. */
  #loadSamples({ inputs, labels, weights }: Samples, width: number): number {
    const length = labels.length * (width + 2);
    const rows = this.#core.f32(this.#core.allocate(length * 4), length);
    for (let sample = 0, at = 0; sample < labels.length; sample++) {
      for (let i = 0; i < width; i++) rows[at++] = inputs[sample * width + i];
      rows[at++] = labels[sample];
      rows[at++] = weights[sample];
    }
    return rows.byteOffset;
  }

  #pack(layers: readonly Layer[]): Float32Array {
    const packed = new Float32Array(this.#length);
    for (const [index, { start, inputs, units, biasRow, stride }] of this.#blocks.entries()) {
      const { weights, biases } = layers[index];
      for (let i = 0; i < inputs; i++)
        packed.set(weights.subarray(i * units, (i + 1) * units), start + i * stride);
      packed.set(biases, start + biasRow * stride);
    }
    return packed;
  }

  #unpack(address: number): Layer[] {
    const packed = this.#core.f32(address, this.#length);
    return this.#blocks.map(({ start, inputs, units, biasRow, stride }) => {
      const row = (i: number): Float32Array => packed.slice(start + i * stride, start + i * stride + units);
      const weights = new Float32Array(inputs * units);
      for (let i = 0; i < inputs; i++) weights.set(row(i), i * units);
      return { weights, biases: row(biasRow) };
    });
  }
}
