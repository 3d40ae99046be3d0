import type { JsonObject } from "@bufbuild/protobuf";
import { TensorProto_DataType as DataType } from "onnx-buf";

/** The constants and the nodes that lead from `features` towards `logits`. */
export interface Graph {
  initializer: JsonObject[];
  node: JsonObject[];
}

export const constant = (name: string, values: ArrayLike<number>, ...dims: number[]): JsonObject => ({
  name,
  dataType: DataType.FLOAT,
  dims,
  floatData: Array.from(values),
});

export const nodeOf = (
  opType: string,
  input: string[],
  output: string,
  attributes: Record<string, number> = {},
): JsonObject => ({
  opType,
  input,
  output: [output],
  attribute: Object.entries(attributes).map(([name, i]) => ({ name, i, type: "INT" })),
});
