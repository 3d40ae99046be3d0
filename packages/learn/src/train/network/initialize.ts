import type { Layer } from "@fcsmpc/core-as";
import type { Random } from "@fcsmpc/expert/internal";

/** Weights and biases uniform within ±1/√inputs, as PyTorch starts a linear layer. */
function randomLayer(inputs: number, units: number, random: Random): Layer {
  const bound = 1 / Math.sqrt(inputs);
  const draw = (length: number): Float32Array =>
    Float32Array.from({ length }, () => random.uniform(-bound, bound));
  return { weights: draw(inputs * units), biases: draw(units) };
}

/** `shape` is the number of inputs, then the width of each layer. */
export function randomLayers(shape: readonly number[], random: Random): Layer[] {
  return shape.slice(1).map((units, i) => randomLayer(shape[i], units, random));
}
