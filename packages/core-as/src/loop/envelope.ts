// The waveform between the samples, as assembly/plant/envelope.ts records it.
import { requireFinite, requireInteger, requireLength } from "../checks.js";
import { type Core, quads, VECTOR_BYTES } from "../core.js";
import * as constants from "../generated/constants.js";
import * as layouts from "../generated/layouts.js";
import type { Interval } from "../model.js";
import type { Layout } from "./layout.js";
import type { LoadedPlant } from "./plant.js";

/** The waveforms that a run is to follow between its samples. */
export interface Probes {
  /** Indexed [probe][measured state at its terminals, then vin]. */
  terms: readonly (readonly number[])[];
  /** The pieces that an interval is cut into. The circuit should ring by about half a radian in one, or less. */
  pieces: number;
}

export const MOST_PIECES = 16;

/** A probe's continuous waveform over some periods. `sum` is that of its means over each. */
export interface Span {
  lowest: number;
  highest: number;
  sum: number;
}

/** What a chunk's probes did. Rows count from the start of the chunk, and `end` is the first that is left out. */
export interface Envelope {
  spans(begin: number, end: number): Span[];
  /** A probe's lowest and highest value in each row up to `end`. */
  bounds(probe: number, end: number): Record<"lowest" | "highest", Float32Array>;
  /** The last row in which a probe leaves the interval, or −1. */
  lastOutside(probe: number, interval: Interval, begin: number, end: number): number;
}

const TRIPLE = constants.TRIPLE;
const SPAN_BYTES = 4 * VECTOR_BYTES;

export class EnvelopeMemory implements Envelope {
  readonly #core: Core;
  readonly #states: number;
  readonly #mostProbes: number;
  readonly #rows: number;
  readonly #spans: number;
  #probes = 0;
  #address = 0;

  constructor(core: Core, { states }: Layout, rows: number) {
    this.#core = core;
    this.#states = states;
    this.#mostProbes = Math.max(2 * states + 2, 12);
    this.#rows = core.allocate(rows * quads(this.#mostProbes) * TRIPLE);
    this.#spans = core.allocate(quads(this.#mostProbes) * SPAN_BYTES);
  }

  /** Sets up a run, and returns the address of its Envelope, or 0 if it has no probes. */
  load(probes: Probes | undefined, { parts, sizes }: LoadedPlant): number {
    this.#address = 0;
    if (!probes) return 0;
    const [core, { terms, pieces }] = [this.#core, probes];
    requireInteger("the number of probes", terms.length, 1, this.#mostProbes);
    requireInteger("the pieces of an interval", pieces, 1, MOST_PIECES);
    const vectors = quads(terms.length);
    const table = new Float64Array(4 * vectors * (this.#states + 1));
    for (const [i, row] of terms.entries()) {
      requireLength("a probe's terms", row, this.#states + 1);
      requireFinite("a probe's terms", row);
      table.set(row, i * row.length);
    }
    const [unit, change] = [0, 1].map(() => core.allocate((sizes.columns + 1) * 8));
    this.#probes = terms.length;
    this.#address = core.create(layouts.Envelope, {
      ...{ vectors, pieces, unit, change },
      pieceShare: 1 / pieces,
      terminals: parts.terminals,
      probes: core.copy(table),
      samples: core.allocate(sizes.steps * vectors * (2 * pieces + 1) * sizes.columns * VECTOR_BYTES),
      ends: core.allocate(vectors * VECTOR_BYTES),
      halfPiece: core.allocate(sizes.matrixBytes),
    });
    return this.#address;
  }

  /** Empties the record. */
  rewind(): void {
    if (this.#address) this.#core.write(layouts.Envelope, this.#address, { row: this.#rows });
  }

  spans(begin: number, end: number): Span[] {
    const [core, vectors] = [this.#core, quads(this.#probes)];
    core.kernels.spanRows(this.#rows + begin * vectors * TRIPLE, end - begin, vectors, this.#spans);
    const [extremes, sums] = [core.f32(this.#spans, 16 * vectors), core.f64(this.#spans, 8 * vectors)];
    return Array.from({ length: this.#probes }, (_, probe) => {
      const [vector, lane] = [probe >> 2, probe & 3];
      return {
        lowest: extremes[16 * vector + lane],
        highest: extremes[16 * vector + 4 + lane],
        sum: sums[8 * vector + 4 + lane],
      };
    });
  }

  bounds(probe: number, end: number): Record<"lowest" | "highest", Float32Array> {
    const width = 12 * quads(this.#probes);
    const values = this.#core.f32(this.#rows, end * width).subarray(12 * (probe >> 2) + (probe & 3));
    const [lowest, highest] = [0, 4].map((place) =>
      new Float32Array(end).map((_, row) => values[row * width + place]),
    );
    return { lowest, highest };
  }

  lastOutside(probe: number, [low, high]: Interval, begin: number, end: number): number {
    const width = 12 * quads(this.#probes);
    const values = this.#core.f32(this.#rows, end * width);
    for (
      let row = end - 1, at = row * width + 12 * (probe >> 2) + (probe & 3);
      row >= begin;
      row--, at -= width
    )
      if (values[at] < low || values[at + 4] > high) return row;
    return -1;
  }
}
