import { VERSION } from "../generated/version.js";
import type { Policy } from "../policy/policy.js";
import { descriptionOf, maskOf } from "./description.js";

/** Float32 values as little-endian bytes. */
function bytesOf(values: readonly Float32Array[]): Uint8Array {
  const flat = values.flatMap((part) => [...part]);
  const view = new DataView(new ArrayBuffer(4 * flat.length));
  for (const [i, value] of flat.entries()) view.setFloat32(4 * i, value, true);
  return new Uint8Array(view.buffer);
}

interface KerasLayer {
  class_name: string;
  config: { name: string; [setting: string]: unknown };
}

/** The dense layers in a row, and beside them the mask, whose output is added to theirs. */
function maskedTopology(dense: readonly KerasLayer[], inputs: number, modes: number): object {
  const wired = (layer: KerasLayer, ...from: string[]): object => ({
    ...layer,
    name: layer.config.name,
    inbound_nodes: from.length > 0 ? [from.map((name) => [name, 0, 0, {}])] : [],
  });
  const layers = [
    wired({
      class_name: "InputLayer",
      config: { name: "features", batch_input_shape: [null, inputs], dtype: "float32" },
    }),
    ...dense.map((layer, i) => wired(layer, i === 0 ? "features" : dense[i - 1].config.name)),
    wired(
      { class_name: "Dense", config: { name: "mask", units: modes, activation: "linear", use_bias: false } },
      "features",
    ),
    wired({ class_name: "Add", config: { name: "logits" } }, "scores", "mask"),
  ];
  return {
    class_name: "Model",
    config: { name: "policy", layers, input_layers: [["features", 0, 0]], output_layers: [["logits", 0, 0]] },
  };
}

/** A TensorFlow.js layers model: raw features in, logits out. */
export function tfjsFiles(policy: Policy): Record<string, string | Uint8Array> {
  const { layers, shape } = policy;
  const [mask, modes] = [maskOf(policy), shape[layers.length]];
  const nameOf = (layer: number): string =>
    layer < layers.length - 1 ? `hidden${layer}` : mask ? "scores" : "logits";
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
  if (mask) weights.push({ name: "mask/kernel", shape: [shape[0], modes], dtype: "float32" });
  const model = {
    format: "layers-model",
    generatedBy: `fcsmpc ${VERSION}`,
    modelTopology: mask
      ? maskedTopology(dense, shape[0], modes)
      : { class_name: "Sequential", config: { name: "policy", layers: dense } },
    weightsManifest: [{ paths: ["weights.bin"], weights }],
    userDefinedMetadata: descriptionOf(policy),
  };
  return {
    "model.json": `${JSON.stringify(model, null, 2)}\n`,
    "weights.bin": bytesOf([
      ...layers.flatMap((layer) => [layer.weights, layer.biases]),
      ...(mask ? [mask] : []),
    ]),
  };
}
