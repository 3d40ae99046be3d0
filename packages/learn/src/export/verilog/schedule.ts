// When each product is made. Nothing here depends on an input, so the latency is fixed.
//
// A pass gives each lane a row, and sends one operand a cycle to all lanes. Its sums then leave the lanes
// one a cycle, while the next pass runs. A term that is issued in cycle t is read from its tables in t − 1.
// It has its factors in t + 1 and its products in t + 2, and is in the lanes' totals in t + 3. If it is the
// last, row j of the pass leaves the queue in t + 3 + j, and has its sum in t + 5 + j.
import type { Quantized } from "../c/quantize.js";
import { type Column, SELECTORS, type Stage } from "./stages.js";

/** The control signals, each with what it means. One that a cycle does not set is 0. */
export const SIGNALS = {
  source: "the input to read: a scaled one, or after those a raw one",
  read_address: "the activation to read",
  recall: "the operand is that activation, and not that input",
  weight_row: "the lanes' weights",
  weight_by: "what is added to that row: nothing, the previous mode, the sector or the bank",
  restart: "the products are the first of their rows",
  unload: "the lanes hand their totals to the queue",
  bias_row: "the bias of the total that leaves the queue",
  bias_by: "the same for that row",
  side: "the merged total's sign is a bit of the sector",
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

/** The fewest lanes that need no more passes than `most` lanes do. A turn takes at most two. */
const lanesFor = (stages: readonly Stage[], most: number): number =>
  Math.max(
    ...stages
      .filter(({ kind }) => kind !== "turn")
      .map(({ biases: [rows] }) => Math.ceil(rows.length / Math.ceil(rows.length / most))),
  );

/** So many rows of a column, and then zeros up to `length`. */
const slice = (column: Column, from: number, count: number, length = count): Column =>
  column.map((values) => Array.from({ length }, (_, i) => (i < count ? values[from + i] : 0)));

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
  /** The same for each selector. */
  const known = { previous: 1, sector: 0, bank: 0 };

  /** Sends a row's sum, which is there in this cycle, to its place. */
  function deliver({ kind, layer, address }: Stage, row: number, cycle: number): void {
    if (kind === "sector") {
      // It has no bias to wait for.
      set(cycle - 1, { side: 1 });
      [known.sector, known.bank] = [cycle, cycle + 2];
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
  // The inputs can first be read in cycle 1.
  let [last, queued] = [1, 0];
  for (const stage of stages) {
    const rows = stage.biases[0].length;
    // A turn mixes only the two parts of a vector. With a pass for each vector, the next layer need not wait.
    const width = stage.kind === "turn" ? Math.min(2, lanes) : lanes;
    for (let first = 0; first < rows; first += width) {
      const count = Math.min(width, rows - first);
      const terms = stage.terms
        .map(({ operand, weights }) => ({ operand, column: slice(weights, first, count, lanes) }))
        .filter(({ column }) => stage.kind !== "turn" || column.flat().some(Boolean));
      const selected = terms.some(({ column }) => column.length > 1) ? known[stage.selector] + 1 : 0;
      // A pass waits for the lanes, for room in the queue, for its selector, and for each of its operands.
      const start = terms.reduce(
        (cycle, { operand }, i) =>
          operand.from === "hidden" ? Math.max(cycle, stored[operand.index] - i) : cycle,
        Math.max(last + 1 + Math.max(0, queued - terms.length), selected),
      );
      [last, queued] = [start + terms.length - 1, count];
      for (const [i, { operand, column }] of terms.entries()) {
        const [weight_row, weight_by] = weights.add(column, stage);
        const { from, index } = operand;
        const read =
          from === "hidden"
            ? { read_address: index }
            : { source: from === "z" ? inputs.length + index : index };
        set(start + i - 1, { ...read, weight_row, weight_by });
        set(start + i, { recall: Number(from === "hidden") });
      }
      set(start + 2, { restart: 1 });
      set(last + 3, { unload: 1 });
      for (let lane = 0; lane < queued; lane++) {
        const [bias_row, bias_by] = biases.add(slice(stage.biases, first + lane, 1), stage);
        set(last + 3 + lane, { bias_row, bias_by });
        deliver(stage, first + lane, last + 5 + lane);
      }
    }
  }
  // The choice takes a cycle after the last logit.
  set(controls.length, { done: 1 });
  return { lanes, controls, weights: weights.rows, biases: biases.rows };
}
