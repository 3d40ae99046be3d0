// All that runs between the sensors and the decision, as data. assembly/blocks documents the fields.
import { InputError, LIMITS, requireFinite, requireInteger, requireLength } from "../checks.js";
import { Core } from "../core.js";
import { controlWasm } from "../generated/binaries.js";
import * as constants from "../generated/constants.js";
import * as layouts from "../generated/layouts.js";
import { requireTable } from "../prediction.js";
import { type Signal, Signals } from "./signals.js";

interface BlockOf<Kind, Input extends string, Output extends string, Setting extends string = never> {
  kind: Kind;
  inputs: Record<Input, Signal>;
  /** The names that its outputs get. */
  outputs: Record<Output, string>;
  settings: Record<Setting, number>;
}

type Frame = "cos" | "sin";
type Vector = "alpha" | "beta";
type Parts<Name extends string> = `${Name}${Capitalize<Vector>}`;
type Turning = { start?: { nextCos: number; nextSin: number } };
type Axes = "direct" | "quadrature";
type Gains = "kp" | "kiPerPeriod";
type Clamp = "lowest" | "highest";
type Lock = "amplitude" | "most" | "leastLock" | "mostLock" | "mostSlip";

/** Its `start` is the state at the first period. Left out, it is that after a reset. */
export type Block =
  | BlockOf<"feedforward", "io" | "vin" | "share", "current", "perIo" | "perIoOverVin">
  | (BlockOf<"pi", "setPoint" | "measured" | "feedforward", "output", Gains | Clamp> & {
      start?: { integral: number };
    })
  | (BlockOf<"sharing", never, never, "gain" | "most"> & {
      /** Each current's name is given again, with its trim added. */
      phases: readonly { current: string; direction: number }[];
    })
  | BlockOf<"clarke", "a" | "b" | "c", Vector>
  | BlockOf<"park", "direct" | "quadrature" | Frame, Vector>
  | (BlockOf<"oscillator", "frequency", Frame, "anglePerHertz"> & Turning)
  | (BlockOf<"pll", Vector | "frequency", Frame, "anglePerHertz" | Gains | Lock> & Turning)
  | (BlockOf<
      "gridObserver",
      Parts<"voltage" | "current" | "reference"> | "frequency",
      Vector,
      "anglePerHertz" | "resistance" | "reactance" | "gain"
    > &
      Turning)
  | BlockOf<"rotor", "fluxCos" | "fluxSin" | "frequency", Frame | Vector, "voltsPerHertz">
  | BlockOf<"dq", Vector | Frame, Axes>
  | (BlockOf<
      "fluxObserver",
      Vector | "frequency",
      Frame | Axes | "flux",
      "anglePerHertz" | "nominal" | "magnetizing" | "gain" | "least" | "mostSlip"
    > & { start?: { nextCos: number; nextSin: number; share: number } })
  | (BlockOf<
      "references",
      "torque" | "frequency" | "vin" | "flux",
      Axes,
      "hertzPerVolt" | "perFlux" | "perDirect" | "least" | "forcing" | "forcingPerFlux" | "most"
    > & { table: readonly (readonly number[])[] })
  | BlockOf<"ramp", "setPoint" | "measured", "reference" | "share", "nominal" | Clamp | "step">
  | (BlockOf<"trip", "measured", never, Clamp> & {
      /** What it guards against. Firmware stays off after one that latches, and else starts afresh once it has passed. */
      fault: string;
      latches: boolean;
    });

/** A trip that has stopped a loop, and what it read. */
export interface Tripped {
  block: Block & { kind: "trip" };
  reading: number;
}

/** Each kind's layout, and the fields that are not 0 after a reset. */
const KERNELS = {
  feedforward: [layouts.Feedforward, { kind: constants.FEEDFORWARD }],
  pi: [layouts.Pi, { kind: constants.PI }],
  sharing: [layouts.Sharing, { kind: constants.SHARING }],
  clarke: [layouts.Clarke, { kind: constants.CLARKE }],
  park: [layouts.Park, { kind: constants.PARK }],
  oscillator: [layouts.Oscillator, { kind: constants.OSCILLATOR, nextCos: 1 }],
  pll: [layouts.Pll, { kind: constants.PLL }],
  gridObserver: [layouts.GridObserver, { kind: constants.GRID_OBSERVER }],
  rotor: [layouts.Rotor, { kind: constants.ROTOR }],
  dq: [layouts.Dq, { kind: constants.DQ }],
  fluxObserver: [layouts.FluxObserver, { kind: constants.FLUX_OBSERVER, nextCos: 1 }],
  references: [layouts.References, { kind: constants.REFERENCES }],
  ramp: [layouts.Ramp, { kind: constants.RAMP }],
  trip: [layouts.Trip, { kind: constants.TRIP }],
} as const;

function loadPhases(core: Core, signals: Signals, { phases }: Block & { kind: "sharing" }) {
  const Phase = layouts.Phase;
  requireInteger("the number of phases", phases.length, 1, LIMITS.states);
  const first = core.allocate(phases.length * Phase.size);
  for (const [i, { current, direction }] of phases.entries()) {
    const address = first + i * Phase.size;
    core.write(Phase, address, { current: signals.latest(current), direction });
    signals.define(current, address + Phase.fields.trimmed[0]);
  }
  return { phases: first, count: phases.length };
}

function loadTable(core: Core, table: readonly (readonly number[])[]) {
  const [rows, width] = [table.length, table[0]?.length];
  requireInteger("the smaller side of a table", Math.min(rows, width - 1), 2, 1024);
  requireTable("a block's table", table, rows, width);
  return { table: core.copy(Float64Array.from(table.flat())), rows, columns: width - 1 };
}

function loadBlock(core: Core, signals: Signals, block: Block): number {
  if (!Object.hasOwn(KERNELS, block.kind))
    throw new InputError(`there is no block of the kind "${block.kind}"`);
  const [layout, reset] = KERNELS[block.kind];
  const fields: Record<string, readonly [number, string]> = layout.fields;
  // An address that is left out would be 0, and one that is given as a setting could be anything.
  const inputs = Object.keys(fields).filter(
    (name) => fields[name][1] === "usize" && !/^(next|phases|table)$/.test(name),
  );
  const values = { ...block.settings, ...("start" in block && block.start) };
  for (const name of Object.keys({ ...values, ...block.outputs }))
    if (fields[name]?.[1] !== "f64")
      throw new InputError(`a block of the kind ${block.kind} has no "${name}"`);
  const given: Record<string, Signal> = block.inputs;
  const address = core.create(layout, {
    ...reset,
    ...values,
    ...Object.fromEntries(inputs.map((name) => [name, signals.latest(given[name])])),
    ...(block.kind === "references" && loadTable(core, block.table)),
    ...(block.kind === "sharing" && loadPhases(core, signals, block)),
  });
  for (const [field, name] of Object.entries<string>(block.outputs))
    signals.define(name, address + fields[field][0]);
  return address;
}

/** Puts the blocks into a core in their order. `first` is the address of the first, or 0. */
export function loadBlocks(
  core: Core,
  signals: Signals,
  blocks: readonly Block[],
): { first: number; tripped(): Tripped | undefined } {
  const addresses = blocks.map((block) => loadBlock(core, signals, block));
  for (const [i, address] of addresses.entries())
    core.write(layouts.Block, address, { next: addresses[i + 1] ?? 0 });
  function tripped(): Tripped | undefined {
    for (const [i, block] of blocks.entries()) {
      if (block.kind !== "trip" || !core.read(layouts.Trip, addresses[i], "hasTripped")) continue;
      return { block, reading: core.f64(core.read(layouts.Trip, addresses[i], "measured"), 1)[0] };
    }
    return undefined;
  }
  return { first: addresses[0] ?? 0, tripped };
}

/** Runs blocks with no plant around them, from a reset. A row of `inputs` for each period gives a row of `outputs`. */
export function runBlocks(
  blocks: readonly Block[],
  names: Record<"inputs" | "outputs", readonly string[]>,
  rows: readonly (readonly number[])[],
): number[][] {
  const core = new Core({ wasm: controlWasm });
  const signals = new Signals(core);
  const inputs = core.allocate(8 * names.inputs.length);
  for (const [i, name] of names.inputs.entries()) signals.define(name, inputs + 8 * i);
  const { first } = loadBlocks(core, signals, blocks);
  const outputs = names.outputs.map((name) => signals.latest(name));
  return rows.map((row) => {
    requireLength("the blocks' inputs", row, names.inputs.length);
    requireFinite("the blocks' inputs", row, LIMITS.feature);
    core.f64(inputs, row.length).set(row);
    core.kernels.stepBlocks(first);
    return outputs.map((address) => core.f64(address, 1)[0]);
  });
}
