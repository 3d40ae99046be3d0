import fc from "fast-check";

/** Evenly spread, where fast-check's doubles crowd around zero. */
export const between = (low, high) =>
  fc.noBias(fc.integer({ min: 0, max: 1e9 })).map((n) => low + ((high - low) * n) / 1e9);

export const floats = (length, bound = 1) =>
  fc
    .array(between(-bound, bound), { minLength: length, maxLength: length })
    .map((values) => Float32Array.from(values));

export const layersOf = (shape) =>
  fc.tuple(
    ...shape
      .slice(1)
      .map((units, i) => fc.record({ weights: floats(shape[i] * units), biases: floats(units) })),
  );

/** The forward pass in float64. */
export function logitsOf(layers, features) {
  return layers.reduce((inputs, { weights, biases }, layer) => {
    const sums = Array.from(biases, (bias, unit) =>
      inputs.reduce((sum, x, i) => sum + x * weights[i * biases.length + unit], bias),
    );
    return layer < layers.length - 1 ? sums.map((sum) => Math.max(0, sum)) : sums;
  }, Array.from(features));
}
