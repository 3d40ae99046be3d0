import type { Layer } from "@fcsmpc/core-as";

/** Adam on a network's weighted cross-entropy. Both engines take the same steps from the same indices. */
export interface Trainer {
  /** The mean weighted loss of one batch and its gradient. Changes nothing. */
  gradient(batch: Int32Array): { loss: number; layers: Layer[] };
  /** Takes a step for each batch of the samples in `order`, and returns their mean weighted loss. */
  train(order: Int32Array, batchSize: number, rate: number): number;
  layers(): Layer[];
  /** Frees what the garbage collector cannot. */
  dispose?(): void;
}
