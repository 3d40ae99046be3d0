import { fromJson, type JsonObject, toBinary } from "@bufbuild/protobuf";
import { modelOf } from "@fcsmpc/expert/internal";
import { TensorProto_DataType as DataType, ModelProtoSchema } from "onnx-buf";
import { VERSION } from "../../generated/version.js";
import type { Policy } from "../../policy/policy.js";
import { symmetryIn } from "../../policy/symmetry.js";
import { descriptionOf } from "../description.js";
import { nodeOf } from "./graph.js";
import { plainGraph } from "./plain.js";
import { symmetricGraph } from "./symmetric.js";
import { viewGraph } from "./view.js";

/** A tensor with a row for each state of the batch. */
function batchOf(name: string, elemType: DataType, ...widths: number[]): JsonObject {
  const dim: JsonObject[] = [{ dimParam: "batch" }, ...widths.map((dimValue) => ({ dimValue }))];
  return { name, type: { tensorType: { elemType, shape: { dim } } } };
}

/** An ONNX model of opset 13: `features` in, `logits` and, unless `logitsOnly`, the `mode`'s index out. */
export function onnxModel(policy: Policy, logitsOnly = false): Uint8Array {
  const [{ modeNames, readsPreviousMode }, symmetry, own] = [
    policy,
    symmetryIn(policy),
    modelOf(policy.converter),
  ];
  const inputs = own.view ? "inputs" : "features";
  const parts = [
    viewGraph(own),
    symmetry ? symmetricGraph(policy, symmetry, inputs) : plainGraph(policy, inputs),
  ];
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
      input: [
        batchOf("features", DataType.FLOAT, own.features.length + (readsPreviousMode ? modeNames.length : 0)),
      ],
      output: [
        batchOf("logits", DataType.FLOAT, modeNames.length),
        ...(logitsOnly ? [] : [batchOf("mode", DataType.INT64)]),
      ],
      initializer: parts.flatMap(({ initializer }) => initializer),
      node: [
        ...parts.flatMap(({ node }) => node),
        ...(logitsOnly ? [] : [nodeOf("ArgMax", ["logits"], "mode", { axis: 1, keepdims: 0 })]),
      ],
    },
  });
  return toBinary(ModelProtoSchema, model);
}
