// Each state of the batch becomes a matrix of one row, which is multiplied by the matrices that its sector and its bank pick.
import { banksOf, type Symmetry } from "@fcsmpc/core-as/internal";
import { intoFirstSector, modelOf } from "@fcsmpc/expert/internal";
import { TensorProto_DataType as DataType } from "onnx-buf";
import type { Policy } from "../../policy/policy.js";
import { range } from "../c/text.js";
import { FORBIDDEN } from "../description.js";
import { constant, type Graph, nodeOf } from "./graph.js";

const unit = (length: number, place: number): number[] => range(length).map((i) => Number(i === place));

export function symmetricGraph(
  { converter, layers, shape }: Policy,
  symmetry: Symmetry,
  inputs: string,
): Graph {
  const [analog, units, modes] = shape;
  const [{ allowed }, banks, { boundaries, sectors }] = [modelOf(converter), banksOf(layers), symmetry];
  const width = analog + modes;
  const turns = sectors.flatMap((sector) => [
    ...range(analog).map((i) => intoFirstSector(symmetry, sector, unit(width, i))),
    ...sector.modes.map((mode) => unit(width, analog + mode)),
  ]);
  // The previous mode is one-hot, so its rows hold the biases.
  const hidden = banks.flatMap(([{ weights, biases }]) => [
    ...weights,
    ...range(modes).flatMap(() => [...biases]),
  ]);
  const outputBiases = banks.flatMap(([, { biases }], bank) =>
    Array.from(biases, (bias, mode) => (allowed?.[bank][mode] === false ? FORBIDDEN : bias)),
  );
  const waysBack = sectors.flatMap(({ modes: into }) =>
    range(modes).map((place) => unit(modes, into.indexOf(place))),
  );
  const picked = (table: string, index: string, row: string, result: string): Graph["node"] => [
    nodeOf("Gather", [table, index], `${table}OfState`),
    nodeOf("MatMul", [row, `${table}OfState`], result),
  ];
  return {
    initializer: [
      constant(
        "boundaries",
        range(width).flatMap((i) => boundaries.map((row) => row[i] ?? 0)),
        width,
        3,
      ),
      constant("zero", [0]),
      constant("bitValues", [1, 2, 4], 3),
      { name: "rowAxis", dataType: DataType.INT64, dims: [1], int64Data: [1] },
      constant("turns", turns.flat(), sectors.length, width, width),
      constant(
        "bankValues",
        range(width).map((i) => Math.max(0, i - analog)),
        width,
      ),
      constant("weights0", hidden, modes, width, units),
      constant(
        "weights1",
        banks.flatMap(([, { weights }]) => [...weights]),
        modes,
        units,
        modes,
      ),
      constant("biases1", outputBiases, modes, 1, modes),
      constant("waysBack", waysBack.flat(), sectors.length, modes, modes),
    ],
    node: [
      nodeOf("MatMul", [inputs, "boundaries"], "lineVoltages"),
      nodeOf("Less", ["lineVoltages", "zero"], "signs"),
      nodeOf("Cast", ["signs"], "bits", { to: DataType.FLOAT }),
      nodeOf("MatMul", ["bits", "bitValues"], "sectorValue"),
      nodeOf("Cast", ["sectorValue"], "sector", { to: DataType.INT64 }),
      nodeOf("Unsqueeze", [inputs, "rowAxis"], "row"),
      ...picked("turns", "sector", "row", "turned"),
      nodeOf("Squeeze", ["turned", "rowAxis"], "turnedFeatures"),
      nodeOf("MatMul", ["turnedFeatures", "bankValues"], "bankValue"),
      nodeOf("Cast", ["bankValue"], "bank", { to: DataType.INT64 }),
      ...picked("weights0", "bank", "turned", "sums0"),
      nodeOf("Relu", ["sums0"], "hidden0"),
      ...picked("weights1", "bank", "hidden0", "sums1"),
      nodeOf("Gather", ["biases1", "bank"], "biases1OfState"),
      nodeOf("Add", ["sums1", "biases1OfState"], "scores"),
      ...picked("waysBack", "sector", "scores", "logitsRow"),
      nodeOf("Squeeze", ["logitsRow", "rowAxis"], "logits"),
    ],
  };
}
