import { InputError, LIMITS, requireInteger } from "../checks.js";
import type { ControllerSpec, Counts, KernelSet, LoadedController } from "../controller.js";
import { Core } from "../core.js";
import * as layouts from "../generated/layouts.js";
import type { Tripped } from "./blocks.js";
import { type ClosedLoop, loadLoop, type Segment, segmentFields } from "./closed-loop.js";
import { type Envelope, EnvelopeMemory } from "./envelope.js";
import { CHUNK_STEPS, type Layout, requireLayout } from "./layout.js";
import type { Edges, LoadedModulator } from "./modulator.js";
import type { LoadedPlant } from "./plant.js";
import { type Sums, TallyMemory } from "./tally.js";

/** The periods since the last `prepare`. These are views, which the next chunk overwrites. */
export interface Recorded {
  /** Rows of features, end to end. */
  features: Float64Array;
  modes: Uint8Array;
  /** The teacher's modes, if there is a teacher. */
  labels?: Uint8Array;
  /** With `keepsSeen`: the rows that the controller read, the previous mode last, and what it picked. */
  seen?: { features: Float32Array; modes: Uint8Array };
  /** With `keepsSeen`: two numbers a period, the means over it of the output's parts. */
  outputMeans?: Float64Array;
  /** With probes: their waveforms between the samples. */
  envelope?: Envelope;
  /** Under a modulator: every change of mode. `modes` then has the one with which each period begins. */
  edges?: Edges;
  /** Of each feature, once the chunk is done. */
  extremes: Record<"lowest" | "highest", Float64Array>;
}

/** The addresses of a chunk's record, by the fields of the kernels' Rollout. */
type Traces = Record<
  "trace" | "seenTrace" | "meanTrace" | "modeTrace" | "decisionTrace" | "labelTrace",
  number
>;

type Views = Required<Omit<Recorded, "edges">>;

/** A closed loop on a core of its own. It can be started any number of times. */
export class BareRollout {
  readonly #core: Core;
  readonly #kernels: KernelSet;
  readonly #modes: number;
  readonly #tally: TallyMemory;
  readonly #envelope: EnvelopeMemory;
  #controller?: LoadedController;
  readonly #reload: (spec: ControllerSpec) => LoadedController | undefined;
  readonly #teacher?: LoadedController;
  readonly #segments: number;
  readonly #traces: Traces;
  readonly #layout: Layout;
  /** Frees the memory of the last run. */
  readonly #rewind: () => void;
  readonly #address: number;
  #sources = 0;
  #recorded: Views;
  #run?: ClosedLoop;
  #plant?: LoadedPlant;
  #modulator?: LoadedModulator;
  #tripped?: () => Tripped | undefined;
  #upcoming?: Segment;
  #chunkStart = 0;
  #chunkEnd = 0;

  /** Without a controller, the caller decides, between `observe` and `apply`. */
  constructor(
    kernels: KernelSet,
    layout: Layout,
    modes: number,
    controller?: ControllerSpec,
    teacher?: ControllerSpec,
  ) {
    this.#core = new Core(kernels);
    this.#kernels = kernels;
    const core = this.#core;
    const width = layout.features;
    requireLayout(layout);
    requireInteger("the number of modes", modes, 2, LIMITS.modes);
    const load = (spec?: ControllerSpec): LoadedController | undefined => {
      const loaded = spec && kernels.load(core, spec);
      if (
        loaded &&
        (loaded.features !== width + Number(loaded.readsPreviousMode) || loaded.modes !== modes)
      ) {
        throw new InputError(`the controller must take ${width} features and pick among ${modes} modes`);
      }
      return loaded;
    };
    this.#layout = layout;
    this.#modes = modes;
    const [loaded, replace] = core.replaceable(() => load(controller));
    this.#controller = loaded;
    this.#reload = (spec) => replace(() => load(spec));
    this.#teacher = load(teacher);
    this.#tally = new TallyMemory(core, layout, modes);
    this.#envelope = new EnvelopeMemory(core, layout, CHUNK_STEPS);
    this.#segments = core.allocate((CHUNK_STEPS + 1) * layouts.Segment.size);
    const [trace, seenTrace, meanTrace, modeTrace, decisionTrace, labelTrace] = [
      ...[width * 8, (width + 1) * 4, 16, 1, 1, 1].map((bytes) => core.allocate(CHUNK_STEPS * bytes)),
    ];
    this.#traces = { trace, seenTrace, meanTrace, modeTrace, decisionTrace, labelTrace };
    this.#address = core.allocate(layouts.Rollout.size);
    this.#rewind = core.checkpoint();
    this.#recorded = this.#views();
  }

  #views(): Views {
    const [core, traces, width] = [this.#core, this.#traces, this.#layout.features];
    return {
      features: core.f64(traces.trace, CHUNK_STEPS * width),
      modes: core.u8(traces.modeTrace, CHUNK_STEPS),
      labels: core.u8(traces.labelTrace, CHUNK_STEPS),
      seen: {
        features: core.f32(traces.seenTrace, CHUNK_STEPS * (width + 1)),
        modes: core.u8(traces.decisionTrace, CHUNK_STEPS),
      },
      outputMeans: core.f64(traces.meanTrace, 2 * CHUNK_STEPS),
      envelope: this.#envelope,
      extremes: this.#tally.extremes(),
    };
  }

  /** Puts a controller of the same shape in the place of the first. Then start a new run. */
  replaceController(controller: ControllerSpec): void {
    // If it is refused, the old one is already gone.
    this.#controller = this.#run = undefined;
    this.#controller = this.#reload(controller);
  }

  /** The periods done. */
  get step(): number {
    return this.#core.read(layouts.Rollout, this.#address, "step");
  }

  start(run: ClosedLoop): void {
    const [core, layout, modes] = [this.#core, this.#layout, this.#modes];
    const first: Segment | undefined = run.segments.next().value;
    if (first?.start !== 0) throw new InputError("the first segment must start at step 0");
    // If it is refused, the last run is already gone.
    this.#run = this.#plant = this.#modulator = this.#tripped = undefined;
    this.#chunkStart = this.#chunkEnd = 0;
    core.write(layouts.Rollout, this.#address, { step: 0, previousMode: -1, lastDecision: 0 });
    this.#rewind();
    try {
      const { plant, modulator, fields, tripped } = loadLoop(
        core,
        this.#kernels,
        run,
        layout,
        modes,
        first.vin,
      );
      core.write(layouts.Rollout, this.#address, {
        ...fields,
        envelope: this.#envelope.load(run.probes, plant),
        features: layout.features,
        modes,
        tally: this.#tally.address,
      });
      this.#tally.reset(run.yardsticks);
      this.#tripped = tripped;
      this.#modulator = modulator;
      [this.#run, this.#plant, this.#sources, this.#upcoming] = [run, plant, fields.sources, first];
    } finally {
      // The memory may have grown.
      this.#recorded = this.#views();
    }
  }

  /** Loads the inputs of the next `count` periods, which make a chunk, and empties the record. */
  prepare(count: number): void {
    const run = this.#run;
    if (!run || this.step !== this.#chunkEnd)
      throw new Error("start a run, and finish each chunk, before the next");
    requireInteger("the length of a chunk", count, 1, Math.min(CHUNK_STEPS, LIMITS.steps - this.step));
    this.#chunkStart = this.step;
    this.#chunkEnd = this.step + count;
    let address = this.#segments;
    for (let earliest = this.step; this.#upcoming && this.#upcoming.start < this.#chunkEnd; ) {
      const segment: Segment = this.#upcoming;
      requireInteger("a segment's start", segment.start, earliest, LIMITS.steps);
      this.#core.write(layouts.Segment, address, segmentFields(run, segment));
      address += layouts.Segment.size;
      earliest = segment.start + 1;
      this.#upcoming = run.segments.next().value;
    }
    this.#core.write(layouts.Segment, address, { start: -1 });
    this.#core.write(layouts.Sources, this.#sources, { next: this.#segments });
    this.#core.write(layouts.Rollout, this.#address, this.#traces);
    this.#envelope.rewind();
    this.#modulator?.rewind();
  }

  /** Runs the chunk under the controller, or the run's modulator; false if it diverged or tripped. */
  run(): boolean {
    const [{ kernels }, decider] = [this.#core, this.#modulator ?? this.#controller];
    if (!decider) throw new Error("this rollout has no controller: use observe and apply");
    const [run, runModulated] = this.#requireOpenChunk();
    const isBounded = Boolean(
      this.#modulator
        ? kernels[runModulated](this.#address, decider.address, this.#chunkEnd)
        : kernels[run](this.#address, decider.address, this.#teacher?.address ?? 0, this.#chunkEnd),
    );
    this.#tallyIfDone();
    return isBounded;
  }

  /** Begins a period, and writes its features to `features`; false if the run has diverged or tripped. */
  observe(features: Float64Array): boolean {
    const isBounded = this.#core.kernels[this.#requireOpenChunk()[2]](this.#address) !== 0;
    const [rows, width] = this.#run?.keepsSeen
      ? [this.#recorded.seen.features, this.#layout.features + 1]
      : [this.#recorded.features, this.#layout.features];
    const row = (this.step - this.#chunkStart) * width;
    for (let i = 0; i < Math.min(width, features.length); i++) features[i] = rows[row + i];
    return isBounded;
  }

  /** The features of the period just begun as they truly are, whatever the sensors read. A view, not a copy. */
  truth(): Float64Array {
    const [width, row] = [this.#layout.features, this.step - this.#chunkStart];
    return this.#recorded.features.subarray(row * width, (row + 1) * width);
  }

  /** Ends the period. */
  apply(mode: number): void {
    const apply = this.#requireOpenChunk()[3];
    requireInteger("the mode's index", mode, 0, this.#modes - 1);
    this.#core.kernels[apply](this.#address, this.#teacher?.address ?? 0, mode);
    this.#tallyIfDone();
  }

  recorded(): Recorded {
    const rows = this.step - this.#chunkStart;
    return {
      features: this.#recorded.features.subarray(0, rows * this.#layout.features),
      modes: this.#recorded.modes.subarray(0, rows),
      labels: this.#teacher && this.#recorded.labels.subarray(0, rows),
      ...(this.#run?.keepsSeen && {
        seen: {
          features: this.#recorded.seen.features.subarray(0, rows * (this.#layout.features + 1)),
          modes: this.#recorded.seen.modes.subarray(0, rows),
        },
        outputMeans: this.#recorded.outputMeans.subarray(0, 2 * rows),
      }),
      ...(this.#run?.probes && { envelope: this.#envelope }),
      ...(this.#modulator && { edges: this.#modulator.edges() }),
      extremes: this.#recorded.extremes,
    };
  }

  /** Over all runs: the controller's counts, with the teacher's unproven decisions added. */
  counts(): Counts {
    const [own, teacher] = [this.#controller?.counts(), this.#teacher?.counts()];
    return { ...own, unproven: (own?.unproven ?? 0) + (teacher?.unproven ?? 0) };
  }

  /** The trip that has stopped the run, if one has. */
  tripped(): Tripped | undefined {
    return this.#tripped?.();
  }

  sums(): Sums {
    return this.#tally.sums();
  }

  plantState(): { state: number[]; vin: number } {
    return this.#plant?.now() ?? { state: Array(this.#layout.states).fill(0), vin: 0 };
  }

  #tallyIfDone(): void {
    if (this.step < this.#chunkEnd) return;
    this.#core.kernels.tallyRows(
      this.#tally.address,
      this.#traces.trace,
      this.#chunkStart,
      this.#chunkEnd,
      this.#layout.states,
      this.#layout.features,
    );
  }

  /** Returns the names of the plant's kernels. */
  #requireOpenChunk(): LoadedPlant["loop"] {
    if (!this.#plant || this.step >= this.#chunkEnd) throw new Error("prepare a chunk first");
    return this.#plant.loop;
  }
}
