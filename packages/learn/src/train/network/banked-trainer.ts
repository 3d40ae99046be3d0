import type { Layer, Samples } from "@fcsmpc/core-as";
import { banksOf } from "@fcsmpc/core-as/internal";
import { samplesByBank } from "./sectors.js";
import type { Trainer } from "./trainer.js";

/** Trains each bank of a symmetric network on the samples that have its previous mode. */
export class BankedTrainer implements Trainer {
  readonly #start: Layer[][];
  /** A bank with no samples has none. */
  readonly #trainers: (Trainer | undefined)[];
  readonly #bankOf: Uint8Array;
  readonly #placeOf: Int32Array;
  /** A bank waits for a whole batch. So a rare one takes few steps, and stays near the network that all began as. */
  readonly #waiting: number[][];
  readonly #sizes: number[];
  readonly #losses: number[];

  constructor(
    layers: readonly Layer[],
    samples: Samples,
    create: (layers: Layer[], samples: Samples) => Trainer,
  ) {
    this.#start = banksOf(layers);
    const { banks, bankOf, placeOf } = samplesByBank(samples, this.#start.length);
    this.#trainers = banks.map((own, i) => (own.labels.length > 0 ? create(this.#start[i], own) : undefined));
    [this.#bankOf, this.#placeOf] = [bankOf, placeOf];
    this.#waiting = banks.map(() => []);
    this.#sizes = banks.map(({ labels }) => labels.length);
    this.#losses = banks.map(() => 0);
  }

  gradient(batch: Int32Array): { loss: number; layers: Layer[] } {
    const parts = this.#start.map((layers, bank) => {
      const own = batch
        .filter((sample) => this.#bankOf[sample] === bank)
        .map((sample) => this.#placeOf[sample]);
      const share = own.length / batch.length;
      const part = share > 0 ? (this.#trainers[bank] as Trainer).gradient(own) : { loss: 0, layers };
      const scaled = (values: Float32Array): Float32Array => values.map((value) => share * value);
      return {
        loss: share * part.loss,
        layers: part.layers.map(({ weights, biases }) => ({
          weights: scaled(weights),
          biases: scaled(biases),
        })),
      };
    });
    return {
      loss: parts.reduce((sum, { loss }) => sum + loss, 0),
      layers: parts.flatMap(({ layers }) => layers),
    };
  }

  /** A sample's loss counts as that of its bank's last batch. */
  train(order: Int32Array, batchSize: number, rate: number): number {
    let loss = 0;
    for (let i = 0; i < order.length; i++) {
      const bank = this.#bankOf[order[i]];
      const waiting = this.#waiting[bank];
      if (waiting.push(this.#placeOf[order[i]]) >= Math.min(batchSize, this.#sizes[bank])) {
        this.#losses[bank] = (this.#trainers[bank] as Trainer).train(
          new Int32Array(waiting),
          batchSize,
          rate,
        );
        waiting.length = 0;
      }
      loss += this.#losses[bank];
    }
    return loss / order.length;
  }

  layers(): Layer[] {
    return this.#start.flatMap((layers, bank) => this.#trainers[bank]?.layers() ?? layers);
  }

  dispose(): void {
    for (const trainer of this.#trainers) trainer?.dispose?.();
  }
}
