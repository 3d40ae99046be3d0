import { fromJson, type JsonObject, toBinary } from "@bufbuild/protobuf";
import { TensorProto_DataType as DataType, ModelProtoSchema } from "onnx-buf";
import { VERSION } from "../generated/version.js";
import type { Policy } from "../policy/policy.js";
import { descriptionOf, maskOf } from "./description.js";

/** A tensor with a row for each state of the batch. */
function batchOf(name: string, elemType: DataType, ...widths: number[]): JsonObject {
  const dim: JsonObject[] = [{ dimParam: "batch" }, ...widths.map((dimValue) => ({ dimValue }))];
  return { name, type: { tensorType: { elemType, shape: { dim } } } };
}

const constant = (name: string, values: Float32Array, ...dims: number[]): JsonObject => ({
  name,
  dataType: DataType.FLOAT,
  dims,
  floatData: [...values],
});

/** An ONNX model of opset 13: `features` in, `logits` and the `mode`'s index out. */
export function onnxModel(policy: Policy): Uint8Array {
  const { layers, shape } = policy;
  const mask = maskOf(policy);
  const masking = mask ? [{ opType: "Gemm", input: ["features", "mask", "scores"], output: ["logits"] }] : [];
  const dense = layers.flatMap((_, i) => {
    const input = [i === 0 ? "features" : `hidden${i - 1}`, `weights${i}`, `biases${i}`];
    if (i === layers.length - 1) return [{ opType: "Gemm", input, output: [mask ? "scores" : "logits"] }];
    return [
      { opType: "Gemm", input, output: [`sums${i}`] },
      { opType: "Relu", input: [`sums${i}`], output: [`hidden${i}`] },
    ];
  });
  const attribute = Object.entries({ axis: 1, keepdims: 0 }).map(([name, i]) => ({ name, i, type: "INT" }));
  const model = fromJson(ModelProtoSchema, {
    irVersion: 7,
    opsetImport: [{ version: 13 }],
    producerName: "fcsmpc",
    producerVersion: VERSION,
    metadataProps: Object.entries(descriptionOf(policy)).map(([key, value]) => ({
      key,
      value: JSON.stringify(value),
    })),
    graph: {
      name: "policy",
      input: [batchOf("features", DataType.FLOAT, shape[0])],
      output: [batchOf("logits", DataType.FLOAT, shape[layers.length]), batchOf("mode", DataType.INT64)],
      initializer: [
        ...layers.flatMap(({ weights, biases }, i) => [
          constant(`weights${i}`, weights, shape[i], shape[i + 1]),
          constant(`biases${i}`, biases, shape[i + 1]),
        ]),
        ...(mask ? [constant("mask", mask, shape[0], shape[layers.length])] : []),
      ],
      node: [...dense, ...masking, { opType: "ArgMax", input: ["logits"], output: ["mode"], attribute }],
    },
  });
  return toBinary(ModelProtoSchema, model);
}
