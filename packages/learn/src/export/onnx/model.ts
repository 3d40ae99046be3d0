import { fromJson, type JsonObject, toBinary } from "@bufbuild/protobuf";
import { TensorProto_DataType as DataType, ModelProtoSchema } from "onnx-buf";
import { VERSION } from "../../generated/version.js";
import type { Policy } from "../../policy/policy.js";
import { symmetryIn } from "../../policy/symmetry.js";
import { descriptionOf } from "../description.js";
import { nodeOf } from "./graph.js";
import { plainGraph } from "./plain.js";
import { symmetricGraph } from "./symmetric.js";

/** A tensor with a row for each state of the batch. */
function batchOf(name: string, elemType: DataType, ...widths: number[]): JsonObject {
  const dim: JsonObject[] = [{ dimParam: "batch" }, ...widths.map((dimValue) => ({ dimValue }))];
  return { name, type: { tensorType: { elemType, shape: { dim } } } };
}

/** An ONNX model of opset 13: `features` in, `logits` and the `mode`'s index out. */
export function onnxModel(policy: Policy): Uint8Array {
  const [{ shape, modeNames }, symmetry] = [policy, symmetryIn(policy)];
  const { initializer, node } = symmetry ? symmetricGraph(policy, symmetry) : plainGraph(policy);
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
      input: [batchOf("features", DataType.FLOAT, shape[0] + (symmetry ? modeNames.length : 0))],
      output: [batchOf("logits", DataType.FLOAT, modeNames.length), batchOf("mode", DataType.INT64)],
      initializer,
      node: [...node, nodeOf("ArgMax", ["logits"], "mode", { axis: 1, keepdims: 0 })],
    },
  });
  return toBinary(ModelProtoSchema, model);
}
