// The guard's predictions and the network's layers as one kind of work: rows of sums of products.
import { InputError } from "@fcsmpc/core-as";
import type { LinearGuard } from "../c/dialect.js";
import { largest, type Quantized } from "../c/quantize.js";
import { range } from "../c/text.js";

/** A raw feature, a scaled one, or the activation at an address. */
export interface Operand {
  from: "z" | "x" | "hidden";
  index: number;
}

/** A number for each row. There is one such list, or one for each previous mode. */
export type Column = number[][];

export interface Stage {
  kind: "guard" | "hidden" | "logits";
  terms: { operand: Operand; weights: Column }[];
  biases: Column;
  /** Of a hidden layer: its place in the network, and the address of its first activation. */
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
  return { kind: "guard", terms, biases: [rows.map(({ limit }) => -limit[1])], layer: 0, address: 0 };
}

/** In the order of their execution. */
export function stagesOf({ layers, guard }: Quantized): Stage[] {
  const addressOf = (layer: number): number =>
    layers.slice(0, layer).reduce((sum, { weights }) => sum + weights.length, 0);
  const network = layers.map(
    ({ weights, biases }, layer): Stage => ({
      kind: layer < layers.length - 1 ? "hidden" : "logits",
      terms: weights[0].map((_, i) => ({
        operand: layer === 0 ? { from: "x", index: i } : { from: "hidden", index: addressOf(layer - 1) + i },
        weights: [weights.map((row) => row[i])],
      })),
      biases,
      layer,
      address: addressOf(layer),
    }),
  );
  return guard ? [guardStage(guard), ...network] : network;
}

/** The bits of a signed number up to ±`bound`. */
const signedBits = (bound: number): number => BigInt(Math.ceil(bound)).toString(2).length + 1;

/** In bits, with the sign. */
export type Widths = Record<"input" | "activation" | "operand" | "weight" | "sum" | "excess", number>;

/** Widths that no input can overflow, from a bound on every sum. */
export function widthsOf({ inputs, layers, guard }: Quantized, stages: readonly Stage[]): Widths {
  const bounds = {
    z: inputs.map(() => 2 ** 31),
    x: inputs.map(({ high, centre, gain }) => (high - centre) * gain),
    hidden: [] as number[],
  };
  const sums = stages.map(({ kind, terms, biases, layer }) => {
    const mostOf = (column: Column, row: number): number => largest(column.map((rows) => rows[row]));
    const rows = biases[0].map((_, row) =>
      terms.reduce(
        (sum, { operand, weights }) => sum + mostOf(weights, row) * bounds[operand.from][operand.index],
        mostOf(biases, row),
      ),
    );
    if (kind === "hidden") bounds.hidden.push(...rows.map((sum) => sum / 2 ** layers[layer].shift));
    return largest(rows);
  });
  const [input, activation] = [bounds.x, bounds.hidden].map((each) => signedBits(largest(each)));
  const weight = largest(stages.flatMap(({ terms }) => terms.map(({ weights }) => largest(weights.flat()))));
  const excess = guard?.currents.reduce((sum, { limit }) => sum + sums[0] + Math.abs(limit[1] - limit[0]), 0);
  return {
    input,
    activation,
    operand: Math.max(input, activation, guard ? 32 : 0),
    weight: signedBits(weight),
    // An activation is a slice of a sum, so that slice must exist.
    sum: Math.max(
      signedBits(largest(sums)),
      activation + largest(layers.slice(0, -1).map(({ shift }) => shift)),
    ),
    excess: signedBits(excess ?? 0),
  };
}
