import { FusedTrainer, type Layer, type Samples } from "@fcsmpc/core-as";
import type { Recipe } from "../../policy/recipe.js";
import { BankedTrainer } from "./banked-trainer.js";
import type { Trainer } from "./trainer.js";

async function factoryOf(
  engine: Recipe["engine"],
): Promise<(layers: readonly Layer[], samples: Samples) => Trainer> {
  if (engine === "simd") {
    let last: FusedTrainer | undefined;
    return (layers, samples) => (last = new FusedTrainer(layers, samples, last));
  }
  const [{ loadTfjs }, { TfjsTrainer }] = await Promise.all([
    import("./tfjs-loader.js"),
    import("./tfjs-trainer.js"),
  ]);
  const tf = await loadTfjs();
  return (layers, samples) => new TfjsTrainer(tf, layers, samples);
}

/** The samples of a symmetric network are in the first sector, and end in their previous mode, one-hot. */
export async function createTrainer(
  engine: Recipe["engine"],
  layers: readonly Layer[],
  samples: Samples,
  isSymmetric = false,
): Promise<Trainer> {
  const create = await factoryOf(engine);
  return isSymmetric ? new BankedTrainer(layers, samples, create) : create(layers, samples);
}
