import { FusedTrainer, type Layer, type Samples } from "@fcsmpc/core-as";
import type { Recipe } from "../recipe.js";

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

export async function createTrainer(
  engine: Recipe["engine"],
  layers: readonly Layer[],
  samples: Samples,
): Promise<Trainer> {
  if (engine === "simd") return new FusedTrainer(layers, samples);
  const [{ loadTfjs }, { TfjsTrainer }] = await Promise.all([
    import("./tfjs-loader.js"),
    import("./tfjs-trainer.js"),
  ]);
  return new TfjsTrainer(await loadTfjs(), layers, samples);
}
