// A PI cascade with carrier PWM, as data. assembly/decider/modulator.ts and current-loop.ts document the fields.
import { InputError, LIMITS, requireFinite, requireInteger, requireLength } from "../checks.js";
import type { Core } from "../core.js";
import * as constants from "../generated/constants.js";
import * as layouts from "../generated/layouts.js";
import type { Layout as MemoryLayout } from "../memory-layout.js";
import { type Block, loadBlocks } from "./blocks.js";
import { CHUNK_STEPS, type Layout } from "./layout.js";
import type { Signals } from "./signals.js";

/** The steps in which a modulator divides a control period. */
export const TICKS: number = 2 ** constants.TICK_BITS;

/** A coefficient for each feature, and then a constant. */
type Row = readonly number[];

export interface ModulatedLeg extends Record<"kp" | "kiPerSample" | "boundary", number> {
  error: Row;
  off: Row;
  on: Row;
  /** Each has the middle of its pulse at that sample of the cycle. */
  carriers: readonly { sample: number; balance: Row }[];
}

export interface Modulator {
  /** The samples in a carrier's cycle, which are an even number, and the ticks from one to the next. */
  samples: number;
  interval: number;
  /** They run at each sample, and give iref. */
  blocks: readonly Block[];
  legs: readonly ModulatedLeg[];
  /** The mode for each pattern of gates, which has a bit for each carrier of each leg in turn. */
  modes: readonly number[];
  lightCurrent: number;
}

/** The changes of mode in a chunk: when each came, in periods from its start, and the mode that followed. */
export interface Edges {
  times: Float64Array;
  modes: Uint8Array;
}

export interface LoadedModulator {
  address: number;
  /** Empties the record of edges. */
  rewind(): void;
  edges(): Edges;
}

const MOST_CARRIERS = Math.log2(LIMITS.modes);
/** A period meets at most two half cycles. A gate may move as each begins, and once within it. */
export const MOST_EDGES = 4;

export function loadModulator(
  core: Core,
  signals: Signals,
  { samples, interval, blocks, legs, modes, lightCurrent }: Modulator,
  layout: Layout,
  modeCount: number,
): LoadedModulator {
  if (layout.outputs !== 1) throw new InputError("a modulator needs a plant with one output");
  const count = legs.flatMap(({ carriers }) => carriers).length;
  requireInteger("the number of carriers", count, 1, MOST_CARRIERS);
  requireInteger("half the samples of a cycle", samples / 2, 1, MOST_CARRIERS);
  requireInteger("the ticks between two samples", interval, Math.ceil((2 * TICKS) / samples), TICKS * TICKS);
  requireLength("the modes of the gates' patterns", modes, 2 ** count);
  for (const mode of modes) requireInteger("a pattern's mode", mode, 0, modeCount - 1);
  if (!(lightCurrent > 0)) throw new InputError("a modulator's light current must be above 0");
  function rowAt(row: Row): number {
    requireLength("a modulator's row", row, layout.features + 1);
    requireFinite("a modulator's row", row);
    return core.copy(Float64Array.from(row));
  }
  const all = legs.flatMap(({ error, off, on, carriers, ...gains }) => {
    const rows = { error: rowAt(error), off: rowAt(off), on: rowAt(on) };
    const loop = core.create(layouts.CurrentLoop, { ...gains, ...rows, cells: carriers.length });
    return carriers.map(({ sample, balance }) => {
      requireInteger("a carrier's sample", sample, 0, samples - 1);
      return { loop, balance: rowAt(balance), position: ((samples - sample) % samples) * interval };
    });
  });
  const record = core.allocate(4 * MOST_EDGES * count * CHUNK_STEPS);
  const address = core.create(layouts.Modulator, {
    ...{ interval, lightCurrent },
    half: (samples / 2) * interval,
    carriers: all.reduceRight((next, fields) => core.create(layouts.Carrier, { ...fields, next }), 0),
    blocks: loadBlocks(core, signals, blocks).first,
    modes: core.copy(Int32Array.from(modes)),
    features: core.allocate(8 * layout.features),
    reference: layout.reference,
    edge: record,
  });
  return withEdges(core, layouts.Modulator, address, record);
}

/** A modulator whose field `edge` runs through the record at that address. */
export function withEdges(
  core: Core,
  layout: MemoryLayout<"edge">,
  address: number,
  record: number,
): LoadedModulator {
  return {
    address,
    rewind: () => core.write(layout, address, { edge: record }),
    edges() {
      const packed = core.i32(record, (core.read(layout, address, "edge") - record) / 4);
      const edges = { times: new Float64Array(packed.length), modes: new Uint8Array(packed.length) };
      for (let i = 0; i < packed.length; i++) {
        edges.times[i] = (packed[i] >> constants.MODE_BITS) / TICKS;
        edges.modes[i] = packed[i] & ((1 << constants.MODE_BITS) - 1);
      }
      return edges;
    },
  };
}
