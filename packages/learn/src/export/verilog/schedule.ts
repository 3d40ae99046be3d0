// When each product is made. Nothing here depends on an input, so the latency is fixed.
//
// A pass gives each lane a row, and sends one operand a cycle to all lanes. Its sums then leave the lanes
// one a cycle, while the next pass runs. A term that is issued in cycle t has its operand and weights in
// t + 1 and its products in t + 2. If it is the last, row j of the pass has its sum in t + 3 + j.
import type { Quantized } from "../c/quantize.js";
import { type Column, type Operand, SELECTORS, type Stage } from "./stages.js";

/** The control signals, each with what it means. One that a cycle does not set is 0. */
export const SIGNALS = {
  source: "the operand: 0 for an activation, or else an input",
  read_address: "which activation",
  weight_row: "the lanes' weights",
  weight_by: "what is added to that row: nothing, the previous mode, the sector or the bank",
  accumulate: "the lanes keep their totals",
  unload: "the lanes hand their totals to the queue",
  bias_row: "the bias of the next total in the queue",
  bias_by: "the same for that row",
  side: "the sum's sign is a bit of the sector",
  store: "the sum is a hidden unit's, or a turned input",
  layer: "that unit's layer",
  write_address: "where its activation goes",
  current: "the guarded current that the sum predicts",
  predicted: "above and below hold a prediction",
  current_done: "worse holds both predictions of a current",
  mode_done: "that current is a mode's last",
  excess_address: "the mode whose excess is written or read",
  score: "the sum is a logit",
  place: "its place among the logits",
  done: "the last cycle of a decision",
} as const;
export type Signal = keyof typeof SIGNALS;
type Controls = Partial<Record<Signal, number>>;

export interface Schedule {
  lanes: number;
  /** For each cycle. Cycle 0 is the idle one that takes the inputs, and the result follows the last. */
  controls: Controls[];
  /** A row holds a weight for each lane. */
  weights: number[][];
  biases: number[][];
}

/** A table that holds equal blocks of rows once. */
class Rom {
  readonly rows: number[][] = [];
  readonly #places = new Map<string, number>();

  /** Stores a row for each variant, or one if they are equal. Returns its place, and if they differ its selector, from 1. */
  add(variants: number[][], { selector }: Stage): [number, number] {
    const block = new Set(variants.map(String)).size > 1 ? variants : variants.slice(0, 1);
    const key = block.join(";");
    const place = this.#places.get(key) ?? this.rows.push(...block) - block.length;
    this.#places.set(key, place);
    return [place, block.length > 1 ? 1 + SELECTORS.indexOf(selector) : 0];
  }
}

/** The `source` that selects an operand, in a policy with this many inputs. */
export const sourceOf = ({ from, index }: Operand, inputs: number): number =>
  ({ hidden: 0, x: 1 + index, z: 1 + inputs + index })[from];

/** The fewest lanes that need no more passes than `most` lanes do. */
const lanesFor = (stages: readonly Stage[], most: number): number =>
  Math.max(...stages.map(({ biases: [rows] }) => Math.ceil(rows.length / Math.ceil(rows.length / most))));

const slice = (column: Column, from: number, count: number): Column =>
  column.map((values) => Array.from({ length: count }, (_, i) => values[from + i] ?? 0));

export function scheduleOf(
  { inputs, guard }: Quantized,
  stages: readonly Stage[],
  mostLanes: number,
): Schedule {
  const lanes = lanesFor(stages, mostLanes);
  const [weights, biases] = [new Rom(), new Rom()];
  const controls: Controls[] = [];
  const set = (cycle: number, signals: Controls): void => {
    while (controls.length <= cycle) controls.push({});
    Object.assign(controls[cycle], signals);
  };
  /** The first cycle in which each activation can be read. */
  const stored: number[] = [];
  let sectorKnown = 0;

  /** Sends a row's sum, which is there in this cycle, to its place. */
  function deliver({ kind, layer, address }: Stage, row: number, cycle: number): void {
    if (kind === "sector") {
      set(cycle, { side: 1 });
      sectorKnown = cycle + 1;
    } else if (kind === "hidden" || kind === "turn") {
      set(cycle, { store: 1, layer, write_address: address + row });
      stored[address + row] = cycle + 1;
    } else if (kind === "logits") {
      if (guard) set(cycle - 1, { excess_address: row });
      set(cycle, { score: 1, place: row });
    } else if (guard) {
      const perMode = 2 * guard.currents.length;
      set(cycle, { current: (row % perMode) >> 1 });
      set(cycle + 1, { predicted: 1 });
      if (row % 2 === 1) set(cycle + 3, { current_done: 1 });
      if ((row + 1) % perMode === 0)
        set(cycle + 3, { mode_done: 1, excess_address: Math.floor(row / perMode) });
    }
  }

  // The cycle of the latest pass's last term, and how many sums that pass put in the queue.
  let [last, queued] = [0, 0];
  for (const stage of stages) {
    const rows = stage.biases[0].length;
    for (let first = 0; first < rows; first += lanes) {
      // A turn mixes only the two parts of a vector.
      const terms = stage.terms.filter(
        ({ weights }) => stage.kind !== "turn" || slice(weights, first, lanes).flat().some(Boolean),
      );
      // A pass waits for the lanes, for room in the queue, and for each of its operands.
      const start = terms.reduce(
        (cycle, { operand }, i) =>
          operand.from === "hidden" ? Math.max(cycle, stored[operand.index] - i) : cycle,
        Math.max(last + 1 + Math.max(0, queued - terms.length), stage.kind === "turn" ? sectorKnown : 0),
      );
      [last, queued] = [start + terms.length - 1, Math.min(lanes, rows - first)];
      for (const [i, { operand, weights: column }] of terms.entries()) {
        const [weight_row, weight_by] = weights.add(slice(column, first, lanes), stage);
        const read_address = operand.from === "hidden" ? operand.index : 0;
        set(start + i, {
          source: sourceOf(operand, inputs.length),
          read_address,
          weight_row,
          weight_by,
        });
        set(start + i + 2, start + i < last ? { accumulate: 1 } : { unload: 1 });
      }
      for (let lane = 0; lane < queued; lane++) {
        const [bias_row, bias_by] = biases.add(slice(stage.biases, first + lane, 1), stage);
        set(last + 1 + lane, { bias_row, bias_by });
        deliver(stage, first + lane, last + 3 + lane);
      }
    }
  }
  set(controls.length - 1, { done: 1 });
  return { lanes, controls, weights: weights.rows, biases: biases.rows };
}
