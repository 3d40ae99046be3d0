import { ADAM, checkSamples, type Layer, networkShape, type Samples } from "@fcsmpc/core-as";
import type { AdamOptimizer, Scalar, Tensor, Variable } from "@tensorflow/tfjs";
import type { Tfjs } from "./tfjs-loader.js";
import type { Trainer } from "./trainer.js";

/** Trains a network of any depth by automatic differentiation. */
export class TfjsTrainer implements Trainer {
  readonly #tf: Tfjs;
  readonly #samples: Samples;
  readonly #shape: number[];
  /** The weights, then the biases, of each layer. */
  readonly #variables: Variable[][];
  readonly #adam: AdamOptimizer;

  constructor(tf: Tfjs, layers: readonly Layer[], samples: Samples) {
    const shape = networkShape(layers);
    checkSamples(samples, shape[0], shape[layers.length]);
    this.#tf = tf;
    this.#samples = samples;
    this.#shape = shape;
    this.#variables = layers.map(({ weights, biases }, i) =>
      tf.tidy(() => [
        tf.variable(tf.tensor2d(weights, [shape[i], shape[i + 1]])),
        tf.variable(tf.tensor1d(biases)),
      ]),
    );
    this.#adam = tf.train.adam(0, ADAM.beta1, ADAM.beta2, ADAM.epsilon);
  }

  gradient(batch: Int32Array): { loss: number; layers: Layer[] } {
    const { value, grads } = this.#tf.variableGrads(() => this.#loss(batch), this.#variables.flat());
    const result = { loss: value.dataSync()[0], layers: this.#read(({ name }) => grads[name]) };
    this.#tf.dispose([value, grads]);
    return result;
  }

  train(order: Int32Array, batchSize: number, rate: number): number {
    // The optimizer reads its rate at each step, and has no setter for it.
    Object.assign(this.#adam, { learningRate: rate });
    let sum = 0;
    for (let first = 0; first < order.length; first += batchSize) {
      const batch = order.subarray(first, first + batchSize);
      const loss = this.#adam.minimize(() => this.#loss(batch), true, this.#variables.flat()) as Scalar;
      sum += loss.dataSync()[0] * batch.length;
      loss.dispose();
    }
    return sum / order.length;
  }

  layers(): Layer[] {
    return this.#read((variable) => variable);
  }

  dispose(): void {
    this.#tf.dispose(this.#variables);
    this.#adam.dispose();
  }

  #read(tensorOf: (variable: Variable) => Tensor): Layer[] {
    return this.#variables
      .map((pair) => pair.map((variable) => Float32Array.from(tensorOf(variable).dataSync())))
      .map(([weights, biases]) => ({ weights, biases }));
  }

  #loss(batch: Int32Array): Scalar {
    const tf = this.#tf;
    const { inputs, labels, weights } = this.#samples;
    const [width, modes] = [this.#shape[0], this.#shape[this.#shape.length - 1]];
    const rows = new Float32Array(batch.length * width);
    const targets = new Float32Array(batch.length * modes);
    for (let row = 0; row < batch.length; row++) {
      const sample = batch[row];
      for (let i = 0; i < width; i++) rows[row * width + i] = inputs[sample * width + i];
      targets[row * modes + labels[sample]] = -weights[sample] / batch.length;
    }
    const logits = this.#variables.reduce<Tensor>(
      (a, [b, bias], layer) =>
        tf.fused.matMul({ a, b, bias, activation: layer < this.#variables.length - 1 ? "relu" : "linear" }),
      tf.tensor2d(rows, [batch.length, width]),
    );
    return tf.sum(tf.mul(tf.logSoftmax(logits), tf.tensor2d(targets, [batch.length, modes])));
  }
}
