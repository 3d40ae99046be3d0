import type { Converter } from "@fcsmpc/expert";
import type { Policy } from "../policy/policy.js";
import { descriptionOf } from "./description.js";

/** Float32 values as little-endian bytes. */
function bytesOf(values: readonly Float32Array[]): Uint8Array {
  const flat = values.flatMap((part) => [...part]);
  const view = new DataView(new ArrayBuffer(4 * flat.length));
  for (const [i, value] of flat.entries()) view.setFloat32(4 * i, value, true);
  return new Uint8Array(view.buffer);
}

/** A TensorFlow.js layers model: raw features in, logits out. */
export function tfjsFiles(policy: Policy<Converter>): Record<string, string | Uint8Array> {
  const { layers, shape } = policy;
  const nameOf = (layer: number): string => (layer < layers.length - 1 ? `hidden${layer}` : "logits");
  const dense = layers.map((_, i) => ({
    class_name: "Dense",
    config: {
      name: nameOf(i),
      units: shape[i + 1],
      activation: i < layers.length - 1 ? "relu" : "linear",
      use_bias: true,
      ...(i === 0 && { batch_input_shape: [null, shape[0]], dtype: "float32" }),
    },
  }));
  const weights = layers.flatMap((_, i) => [
    { name: `${nameOf(i)}/kernel`, shape: [shape[i], shape[i + 1]], dtype: "float32" },
    { name: `${nameOf(i)}/bias`, shape: [shape[i + 1]], dtype: "float32" },
  ]);
  const model = {
    format: "layers-model",
    generatedBy: "fcsmpc",
    modelTopology: { class_name: "Sequential", config: { name: "policy", layers: dense } },
    weightsManifest: [{ paths: ["weights.bin"], weights }],
    userDefinedMetadata: descriptionOf(policy),
  };
  return {
    "model.json": `${JSON.stringify(model, null, 2)}\n`,
    "weights.bin": bytesOf(layers.flatMap((layer) => [layer.weights, layer.biases])),
  };
}
