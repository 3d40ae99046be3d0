import { FusedTrainer, type Layer, type Samples } from "@fcsmpc/core-as";
import type { Recipe } from "../../policy/recipe.js";
import type { Trainer } from "./trainer.js";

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
