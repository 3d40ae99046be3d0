// Adam on all of a network's parameters, for gradients that come from closed loops.
import { ADAM, type Layer } from "@fcsmpc/core-as";
import { cosineDecay } from "../network/student.js";

export function flattened(layers: readonly Layer[]): Float32Array {
  return Float32Array.from(layers.flatMap(({ weights, biases }) => [...weights, ...biases]));
}

/** Views of the parameters, in the shape of these layers. */
export function shapedLike(layers: readonly Layer[], parameters: Float32Array): Layer[] {
  let end = 0;
  function take({ length }: Float32Array): Float32Array {
    end += length;
    return parameters.subarray(end - length, end);
  }
  return layers.map(({ weights, biases }) => ({ weights: take(weights), biases: take(biases) }));
}

/** For each parameter, the rms of its layer's weights. Steps and perturbations are shares of that. */
export const sizesOf = (layers: readonly Layer[]): Float32Array =>
  flattened(
    layers.map(({ weights, biases }) => {
      const size = Math.sqrt(weights.reduce((sum, weight) => sum + weight * weight, 0) / weights.length);
      return { weights: weights.map(() => size), biases: biases.map(() => size) };
    }),
  );

export interface Descent {
  steps: number;
  /** The first step's length, as a share of each parameter's size. It falls to 0 by a cosine. */
  rate: number;
  /** Parts whose sum points uphill. Their scale does not matter. */
  gradient(layers: Layer[], step: number): Promise<ArrayLike<number>[]>;
}

export async function descend(start: readonly Layer[], { steps, rate, gradient }: Descent): Promise<Layer[]> {
  const sizes = sizesOf(start);
  let parameters = flattened(start);
  const [mean, variance] = [0, 1].map(() => new Float64Array(parameters.length));
  const { beta1, beta2 } = ADAM;
  for (let step = 0, power1 = beta1, power2 = beta2; step < steps; step++, power1 *= beta1, power2 *= beta2) {
    const parts = await gradient(shapedLike(start, parameters), step);
    const length = rate * cosineDecay(step / steps) * Math.min(1, (step + 1) / 10);
    parameters = parameters.map((value, i) => {
      const slope = parts.reduce<number>((sum, part) => sum + part[i], 0);
      mean[i] += (1 - beta1) * (slope - mean[i]);
      variance[i] += (1 - beta2) * (slope * slope - variance[i]);
      const spread = Math.sqrt(variance[i] / (1 - power2));
      return spread > 0 ? value - (length * sizes[i] * mean[i]) / (1 - power1) / spread : value;
    });
  }
  return shapedLike(start, parameters);
}
