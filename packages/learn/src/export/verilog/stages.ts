// The guard's predictions and the network's layers as one kind of work: rows of sums of products.
import { InputError } from "@fcsmpc/core-as";
import type { Symmetry } from "@fcsmpc/core-as/internal";
import { intoFirstSector } from "@fcsmpc/expert/internal";
import type { LinearGuard } from "../c/dialect.js";
import { largest, type Quantized, TURN_SHIFT, turnedFeatures } from "../c/quantize.js";
import { range } from "../c/text.js";
import { bitsFor } from "./text.js";

/** A raw feature, a scaled one, or the activation at an address. */
export interface Operand {
  from: "z" | "x" | "hidden";
  index: number;
}

/** A number for each row. There is one such list, or one for each value of its stage's selector. */
export type Column = number[][];

/** The registers that may pick a variant of a column. A bank is the previous mode, turned into the first sector. */
export const SELECTORS = ["previous", "sector", "bank"] as const;

export interface Stage {
  kind: "sector" | "guard" | "turn" | "hidden" | "logits";
  selector: (typeof SELECTORS)[number];
  terms: { operand: Operand; weights: Column }[];
  biases: Column;
  /** Of a hidden layer, or the turn, which counts as the last one: its place, and the address of its first activation. */
  layer: number;
  address: number;
}

/** The largest factor of an 18-bit multiplier. */
const MOST_FACTOR = 2 ** 17 - 1;
const MOST_PIECES = 1024;

/** Columns that fit a multiplier, and add up to this one. A column of zeros has none. */
function piecesOf(column: Column): Column[] {
  const count = Math.ceil(largest(column.flat()) / MOST_FACTOR);
  if (count > MOST_PIECES)
    throw new InputError("a guarded current is too large a multiple of a state for the Verilog format");
  return range(count).map((piece) =>
    column.map((rows) =>
      rows.map((c) => Math.sign(c) * Math.min(MOST_FACTOR, Math.max(0, Math.abs(c) - piece * MOST_FACTOR))),
    ),
  );
}

/** A row for each mode, current and inductance, in that order: the predicted current less its upper limit. */
function guardStage({ currents, delayed }: LinearGuard): Stage {
  const modes = range(currents[0].slopes[0].length);
  const rows = modes.flatMap((mode) =>
    currents.flatMap(({ terms, slopes, limit }) => slopes.map((table) => ({ mode, terms, table, limit }))),
  );
  const terms = range(currents[0].terms.length).flatMap((index) => {
    const own = [rows.map(({ mode, terms, table }) => terms[index] + table[mode][index])];
    const past = modes.map((previous) => rows.map(({ table }) => table[previous][index]));
    return (delayed ? [own, past] : [own])
      .flatMap(piecesOf)
      .map((weights) => ({ operand: { from: "z" as const, index }, weights }));
  });
  return {
    kind: "guard",
    selector: "previous",
    terms,
    biases: [rows.map(({ limit }) => -limit[1])],
    layer: 0,
    address: 0,
  };
}

/** A row for each of the sums whose signs give the sector. */
function sectorStage(symmetry: Symmetry): Stage {
  const { boundaries } = symmetry;
  const used = turnedFeatures(symmetry).filter((index) => boundaries.some((row) => row[index] !== 0));
  const terms = (used.length > 0 ? used : [0]).map((index) => ({
    operand: { from: "x" as const, index },
    weights: [boundaries.map((row) => row[index])],
  }));
  return {
    kind: "sector",
    selector: "previous",
    terms,
    biases: [boundaries.map(() => 0)],
    layer: 0,
    address: 0,
  };
}

/** A row for each feature that turns, in the first sector. */
function turnStage(symmetry: Symmetry, layer: number, address: number): Stage {
  const parts = turnedFeatures(symmetry);
  const terms = parts.map((index) => {
    const unit = symmetry.boundaries[0].map((_, i) => Number(i === index));
    const columns = symmetry.sectors.map((sector) => intoFirstSector(symmetry, sector, unit));
    return {
      operand: { from: "x" as const, index },
      weights: columns.map((column) => parts.map((part) => column[part] + 0)),
    };
  });
  return { kind: "turn", selector: "sector", terms, biases: [parts.map(() => 0)], layer, address };
}

/** In the order of their execution. The guard's fills the wait for the sector. */
export function stagesOf({ banks, symmetry, guard }: Quantized): Stage[] {
  const [layers] = banks;
  const addressOf = (layer: number): number =>
    layers.slice(0, layer).reduce((sum, { weights }) => sum + weights.length, 0);
  const [parts, turned] = [symmetry ? turnedFeatures(symmetry) : [], addressOf(layers.length - 1)];
  function operandOf(layer: number, index: number): Operand {
    if (layer > 0) return { from: "hidden", index: addressOf(layer - 1) + index };
    return parts.includes(index)
      ? { from: "hidden", index: turned + parts.indexOf(index) }
      : { from: "x", index };
  }
  const network = layers.map(
    ({ weights }, layer): Stage => ({
      kind: layer < layers.length - 1 ? "hidden" : "logits",
      selector: symmetry ? "bank" : "previous",
      terms: weights[0].map((_, i) => ({
        operand: operandOf(layer, i),
        weights: banks.map((bank) => bank[layer].weights.map((row) => row[i])),
      })),
      biases: banks.flatMap((bank) => bank[layer].biases),
      layer,
      address: addressOf(layer),
    }),
  );
  return [
    ...(symmetry ? [sectorStage(symmetry)] : []),
    ...(guard ? [guardStage(guard)] : []),
    ...(symmetry ? [turnStage(symmetry, layers.length - 1, turned)] : []),
    ...network,
  ];
}

/** The right shift from a sum to an activation, for each hidden layer and then for any turn. */
export const shiftsOf = ({ banks: [layers], symmetry }: Quantized): number[] => [
  ...layers.slice(0, -1).map(({ shift }) => shift),
  ...(symmetry ? [TURN_SHIFT] : []),
];

/** The bits of a signed number up to ±`bound`. */
export const signedBits = (bound: number): number => BigInt(Math.ceil(bound)).toString(2).length + 1;

/** An operand is multiplied in two parts. The low one has so many bits: with a sign, it fits an iCE40's multiplier. */
export const LOW_BITS = 15;

/** In bits, with the sign. `low` is for a row's total over the low parts of its operands. */
export type Widths = Record<"activation" | "operand" | "weight" | "low" | "sum" | "excess", number>;

/** Widths that no input can overflow, from a bound on every sum. */
export function widthsOf(quantized: Quantized, stages: readonly Stage[]): Widths {
  const [{ inputs, guard }, shifts] = [quantized, shiftsOf(quantized)];
  const bounds = {
    z: inputs.map(() => 2 ** 31),
    x: inputs.map(({ high, centre, gain }) => (high - centre) * gain),
    hidden: [] as number[],
  };
  const sums = stages.map(({ kind, terms, biases, layer, address }) => {
    const mostOf = (column: Column, row: number): number => largest(column.map((rows) => rows[row]));
    const rows = biases[0].map((_, row) =>
      terms.reduce(
        (sum, { operand, weights }) => sum + mostOf(weights, row) * bounds[operand.from][operand.index],
        mostOf(biases, row),
      ),
    );
    if (kind === "hidden" || kind === "turn")
      for (const [row, sum] of rows.entries()) bounds.hidden[address + row] = sum / 2 ** shifts[layer];
    return largest(rows);
  });
  const [input, activation] = [bounds.x, bounds.hidden].map((each) => signedBits(largest(each)));
  const weight = signedBits(
    largest(stages.flatMap(({ terms }) => terms.map(({ weights }) => largest(weights.flat())))),
  );
  const operand = Math.max(input, activation, guard ? 32 : 0);
  const low = weight + LOW_BITS + bitsFor(largest(stages.map(({ terms }) => terms.length)));
  const prediction = sums[stages.findIndex(({ kind }) => kind === "guard")];
  const excess = guard?.currents.reduce(
    (sum, { limit }) => sum + prediction + Math.abs(limit[1] - limit[0]),
    0,
  );
  return {
    activation,
    operand,
    weight,
    low,
    // An activation is a slice of a sum, so that slice must exist. A sum also holds any product.
    sum: Math.max(signedBits(largest(sums)), activation + largest(shifts), operand + weight, low),
    excess: signedBits(excess ?? 0),
  };
}
