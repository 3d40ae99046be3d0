// One run of a closed loop as data, and how its parts are wired in a core.
import { InputError, LIMITS, requireFinite, requireLength } from "../checks.js";
import type { KernelSet } from "../controller.js";
import type { Core } from "../core.js";
import * as constants from "../generated/constants.js";
import * as layouts from "../generated/layouts.js";
import { type Block, loadBlocks } from "./blocks.js";
import type { Drive, FieldOriented, loadDrive } from "./drive.js";
import type { Probes } from "./envelope.js";
import type { Layout } from "./layout.js";
import type { loadModulator, Modulator } from "./modulator.js";
import { type LoadedPlant, loadPlant, type Plant } from "./plant.js";
import { Signals } from "./signals.js";
import type { Yardsticks } from "./tally.js";

/** Below this share of its rated voltage, a load of constant power acts as a resistor. */
export const UNDERVOLTAGE: number = constants.UNDERVOLTAGE;

/** The signal of a held output's set-point: the segments' `direct`. With a space, it is no state's name. */
export const SET_POINT = "set point";

/** Inputs that hold from step `start` on: vin in V, and a load that draws conductance·output + sink. */
export interface Segment {
  start: number;
  vin: number;
  conductance: number;
  sink: number;
  /** With a rated output: a constant power that the load takes besides, in W. */
  power?: number;
  /** With a clock: its frequency in Hz, the set-point in its frame, and the rotating source's amplitude. With none, `direct` is the set-point. */
  frequency?: number;
  direct?: number;
  quadrature?: number;
  source?: number;
  /** With a grid: its inductance in H, its negative sequence as a share of `source`, and its phase in radians. */
  inductance?: number;
  unbalance?: number;
  phase?: number;
  /** With a drive, in N·m and mechanical rad/s: its torque or else its load, and its speed or else its set-point. */
  torque?: number;
  speed?: number;
  /** The cosine and sine of that phase, and of the angle by which the frame of the set-points leads the source. */
  turns?: Record<"phaseCos" | "phaseSin" | "leadCos" | "leadSin", number>;
}

/** The fields of these names in assembly/plant/sensors.ts, which documents them. */
export type Sensor = Record<"offset" | "noise" | "step" | "lowest" | "highest", number>;

export interface ClosedLoop {
  /** In rising order, from step 0. They are read as the run reaches them. */
  segments: Iterator<Segment>;
  /**
   * The true frame, in which a source and the set-points rotate: 2π times the period in s, and its first direction.
   * It gives the signals `cos` and `sin`, and the segments' `frequency`, `direct` and `quadrature`.
   */
  clock?: { anglePerHertz: number; cos: number; sin: number };
  /** The voltage that a load of constant power is made for, on the output or on a link. */
  ratedOutput?: number;
  plant: Plant | Drive;
  /** Of the measured states. */
  state: readonly number[];
  /** Their noise's seed, as two whole numbers of 32 bits, and a sensor a feature. Left out, all are exact. */
  sensors?: { seed: readonly [number, number]; errors: readonly Sensor[] };
  blocks: readonly Block[];
  /** It takes the place of the rollout's controller. */
  modulator?: Modulator | FieldOriented;
  /** The signal that each feature is. The plant gives those that can be measured, and blocks must give the rest. */
  features: readonly string[];
  /** Whether a decision reaches the gates one period late. */
  delayed: boolean;
  /** Whether the record and `observe` are to give what the decider reads in float32, apart from the truth. */
  keepsSeen: boolean;
  /** Left out, nothing is known of the waveform between the samples. */
  probes?: Probes;
  yardsticks: Yardsticks;
}

/** Kernels, with the loaders of the parts of a loop that not every module has. */
export interface LoopKernels extends KernelSet {
  loadModulator?: typeof loadModulator;
  loadDrive?: typeof loadDrive;
}

/** Checks a segment, and returns the fields that the kernels are to have of it. */
export function segmentFields({ clock, ratedOutput, plant }: ClosedLoop, segment: Segment): Segment {
  const { start, vin, conductance, sink, power = 0, frequency, direct, quadrature, source } = segment;
  requireFinite("a segment's inputs", [vin, conductance, sink, power], LIMITS.feature);
  const held = { start, vin, conductance, sink, power: ratedOutput ? power : 0 };
  if ("machine" in plant) return { ...held, torque: segment.torque ?? 0, speed: segment.speed ?? 0 };
  if (!clock) {
    requireFinite("a segment's set-point", [direct ?? 0], LIMITS.feature);
    return { ...held, direct: direct ?? 0 };
  }
  requireFinite(
    "a segment's set-points",
    [frequency, direct, quadrature, source] as number[],
    LIMITS.feature,
  );
  requireFinite("the angle of a period", [clock.anglePerHertz * (frequency ?? 0)], 1);
  const rotating = { ...held, frequency, direct, quadrature, source };
  if (!plant.grid) return rotating;
  const {
    inductance = 0,
    unbalance = 0,
    turns = { phaseCos: 1, phaseSin: 0, leadCos: 1, leadSin: 0 },
  } = segment;
  if (!(inductance >= 0 && frequency))
    throw new InputError("a grid needs a frequency, and an inductance of 0 or more");
  return { ...rotating, ...turns, unbalance, inductance: (2 * Math.PI * inductance) / clock.anglePerHertz };
}

function loadSensors(core: Core, signals: Signals, { sensors, features }: ClosedLoop, plant: LoadedPlant) {
  for (const [feature, address, name = features[feature]] of plant.measurable) signals.define(name, address);
  if (!sensors) return { sensors: 0 };
  const Sensor = layouts.Sensor;
  requireLength("the sensors", sensors.errors, features.length);
  const first = core.allocate(plant.measurable.length * Sensor.size);
  for (const [i, [feature, truth, name = features[feature]]] of plant.measurable.entries()) {
    const address = first + i * Sensor.size;
    const next = i + 1 < plant.measurable.length ? address + Sensor.size : 0;
    core.write(Sensor, address, { ...sensors.errors[feature], truth, next });
    signals.define(name, address + Sensor.fields.reading[0]);
  }
  return { sensors: first, random: core.copy(Int32Array.of(sensors.seed[0], sensors.seed[1])) };
}

/** Behind an impedance, the set-points are given along the steady voltage at the terminals. */
const TERMINAL_FRAME: Block = {
  kind: "park",
  inputs: { direct: "leadCos", quadrature: "leadSin", cos: "cos", sin: "sin" },
  outputs: { alpha: "cos", beta: "sin" },
  settings: {},
};

/** Returns the plant, any modulator, the fields of a Rollout that the loop sets, and a way to ask for a trip. */
export function loadLoop(
  core: Core,
  kernels: LoopKernels,
  loop: ClosedLoop,
  layout: Layout,
  modes: number,
  vin: number,
) {
  const { clock, features, ratedOutput = 0 } = loop;
  requireLength("the names of the features", features, layout.features);
  if (layout.source !== undefined && !clock && !("machine" in loop.plant))
    throw new InputError("a rotating source needs a clock");
  const signals = new Signals(core);
  const now = core.create(layouts.Segment, { phaseCos: 1 });
  for (const name of clock ? (["frequency", "direct", "quadrature", "leadCos", "leadSin"] as const) : [])
    signals.define(name, now + layouts.Segment.fields[name][0]);
  if (!clock) signals.define(SET_POINT, now + layouts.Segment.fields.direct[0]);
  const start = { state: loop.state, vin };
  const plant =
    "machine" in loop.plant
      ? kernels.loadDrive?.(core, signals, loop.plant, layout, modes, { ...start, segment: now })
      : loadPlant(core, loop.plant, layout, modes, start, Boolean(loop.modulator));
  if (!plant) throw new Error("these kernels have no drives");
  const sensors = loadSensors(core, signals, loop, plant);
  const oscillator: Block | undefined = clock && {
    kind: "oscillator",
    inputs: { frequency: "frequency" },
    outputs: { cos: "cos", sin: "sin" },
    settings: { anglePerHertz: clock.anglePerHertz },
    start: { nextCos: clock.cos, nextSin: clock.sin },
  };
  const { first: blocks, tripped } = loadBlocks(core, signals, [
    ...(oscillator ? [oscillator] : []),
    ...(plant.grid ? [TERMINAL_FRAME] : []),
    ...loop.blocks,
  ]);
  const modulator =
    loop.modulator &&
    (plant.loadModulator ?? kernels.loadModulator)?.(core, signals, loop.modulator as never, layout, modes);
  const fields = {
    ...plant.parts,
    ...sensors,
    blocks,
    sources: core.create(layouts.Sources, { now, clock: clock ? blocks : 0, grid: plant.grid, ratedOutput }),
    taps: core.copy(new Int32Array(features.flatMap((name) => [signals.truth(name), signals.latest(name)]))),
    delayed: Number(loop.delayed),
  };
  return { plant, modulator, fields, tripped };
}
