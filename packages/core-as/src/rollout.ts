import { InputError, LIMITS, requireFinite, requireInteger } from "./checks.js";
import { type ControllerSpec, type Counts, type LoadedController, loadController } from "./controller.js";
import { Core } from "./core.js";
import { type FeatureLayout, requireLayout } from "./feature-layout.js";
import { layouts } from "./generated/layouts.js";
import { HardwareMemory } from "./hardware.js";
import type { LoopSpec, Segment } from "./loop-spec.js";
import { PlantMemory } from "./plant.js";
import { loopSpecOf, type RunSpec, releasedLayout } from "./released-run.js";
import { type Sums, TallyMemory } from "./tally.js";

/** The periods since the last `prepare`. These are views, which the next chunk overwrites. */
export interface Recorded {
  /** Rows of features, end to end. */
  features: Float64Array;
  modes: Uint8Array;
  /** The teacher's modes, if there is a teacher. */
  labels?: Uint8Array;
  /** With hardware: the rows that the controller read, the previous mode last, and what it picked. */
  seen?: { features: Float32Array; modes: Uint8Array };
  /** With hardware: two numbers a period, the means over it of the output's parts. */
  outputMeans?: Float64Array;
  /** Of each feature, once the chunk is done. */
  extremes: Record<"lowest" | "highest", Float64Array>;
}

/** The most periods in a chunk. */
export const CHUNK_STEPS = 4096;

function requireRotation({ frequency, direct, quadrature, source }: Segment, anglePerHertz: number): void {
  requireFinite(
    "a segment's set-points",
    [frequency, direct, quadrature, source] as number[],
    LIMITS.feature,
  );
  requireFinite("the angle of a period", [anglePerHertz * (frequency ?? 0)], 1);
}

/** A closed loop on a core of its own. It can be started any number of times. */
export class Rollout {
  readonly #core = new Core();
  readonly #modes: number;
  readonly #plant: PlantMemory;
  readonly #tally: TallyMemory;
  readonly #hardware: HardwareMemory;
  #controller?: LoadedController;
  readonly #reload: (spec: ControllerSpec) => LoadedController | undefined;
  readonly #teacher?: LoadedController;
  readonly #address: number;
  readonly #references: number;
  readonly #segments: number;
  readonly #recorded: Required<Recorded>;
  readonly #layout: FeatureLayout;
  #run?: LoopSpec;
  #upcoming?: Segment;
  #chunkStart = 0;
  #chunkEnd = 0;

  /**
   * A number of states stands for those states, then iref, vin and io. Without a controller, the caller
   * decides, between `observe` and `apply`.
   */
  constructor(
    states: number | FeatureLayout,
    modes: number,
    controller?: ControllerSpec,
    teacher?: ControllerSpec,
  ) {
    const core = this.#core;
    const layout = typeof states === "object" ? { ...states } : releasedLayout(states);
    const width = layout.features;
    requireLayout(layout);
    requireInteger("the number of modes", modes, 2, LIMITS.modes);
    const load = (spec?: ControllerSpec): LoadedController | undefined => {
      const loaded = spec && loadController(core, spec);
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
    this.#plant = new PlantMemory(core, layout, modes);
    this.#tally = new TallyMemory(core, layout, modes);
    this.#hardware = new HardwareMemory(core, layout, modes);
    this.#references = core.allocate(layouts[layout.vectors ? "Oscillator" : "OuterLoop"].size);
    this.#segments = core.allocate((CHUNK_STEPS + 1) * layouts.Segment.size);
    const records = [width * 8, 1, 1, (width + 1) * 4, 1, 16].map((bytes) =>
      core.allocate(CHUNK_STEPS * bytes),
    );
    const { features, output, reference, source = -1, load: loadAt = -1, frequency = -1, vin } = layout;
    this.#address = core.create(layouts.Rollout, {
      layout: core.create(layouts.FeatureLayout, {
        features,
        states: layout.states,
        output,
        reference,
        source,
        load: loadAt,
        frequency,
        vin,
      }),
      plant: this.#plant.address,
      tally: this.#tally.address,
      [layout.vectors ? "oscillator" : "outerLoop"]: this.#references,
    });
    this.#recorded = {
      features: core.f64(records[0], CHUNK_STEPS * width),
      modes: core.u8(records[1], CHUNK_STEPS),
      labels: core.u8(records[2], CHUNK_STEPS),
      seen: {
        features: core.f32(records[3], CHUNK_STEPS * (width + 1)),
        modes: core.u8(records[4], CHUNK_STEPS),
      },
      outputMeans: core.f64(records[5], 2 * CHUNK_STEPS),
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

  start(spec: LoopSpec | RunSpec): void {
    const run = "references" in spec ? spec : loopSpecOf(spec);
    const { references } = run;
    if ("oscillator" in references ? !(this.#layout.vectors && run.hardware) : this.#layout.vectors)
      throw new InputError(
        "rotating signals need an oscillator and a run with hardware, and held ones an outer loop",
      );
    const first: Segment | undefined = run.segments.next().value;
    if (first?.start !== 0) throw new InputError("the first segment must start at step 0");
    if (run.hardware) this.#hardware.reset(run.hardware);
    else if (this.#controller?.readsPreviousMode || this.#teacher?.readsPreviousMode)
      throw new InputError("a controller that reads the previous mode needs a run with hardware");
    this.#plant.reset(run.circuit, run.state, first.vin);
    this.#tally.reset(run.yardsticks);
    if ("oscillator" in references)
      this.#core.write(layouts.Oscillator, this.#references, references.oscillator);
    else this.#core.write(layouts.OuterLoop, this.#references, references.outerLoop);
    this.#core.write(layouts.Rollout, this.#address, {
      step: 0,
      previousMode: -1,
      hardware: run.hardware ? this.#hardware.address : 0,
    });
    this.#run = run;
    this.#upcoming = first;
    this.#chunkStart = this.#chunkEnd = 0;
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
      requireFinite(
        "a segment's inputs",
        [segment.vin, segment.conductance, segment.sink, segment.power ?? 0],
        LIMITS.feature,
      );
      if ("oscillator" in run.references) requireRotation(segment, run.references.oscillator.anglePerHertz);
      this.#core.write(layouts.Segment, address, { ...segment, power: segment.power ?? 0 });
      address += layouts.Segment.size;
      earliest = segment.start + 1;
      this.#upcoming = run.segments.next().value;
    }
    this.#core.write(layouts.Segment, address, { start: -1 });
    this.#core.write(layouts.Rollout, this.#address, {
      segment: this.#segments,
      trace: this.#recorded.features.byteOffset,
      modeTrace: this.#recorded.modes.byteOffset,
      labelTrace: this.#recorded.labels.byteOffset,
      features: this.#recorded.seen.features.byteOffset,
    });
    this.#core.write(layouts.Hardware, this.#hardware.address, {
      decisionTrace: this.#recorded.seen.modes.byteOffset,
      meanTrace: this.#recorded.outputMeans.byteOffset,
    });
  }

  /** Runs the chunk under the controller; false if it diverged. */
  run(): boolean {
    if (!this.#controller) throw new Error("this rollout has no controller: use observe and apply");
    this.#requireOpenChunk();
    const isBounded =
      this.#core.kernels.run(
        this.#address,
        this.#controller.address,
        this.#teacher?.address ?? 0,
        this.#chunkEnd,
      ) !== 0;
    this.#tallyIfDone();
    return isBounded;
  }

  /** Begins a period, and writes its features to `features`; false if the run has diverged. */
  observe(features: Float64Array): boolean {
    this.#requireOpenChunk();
    const isBounded = this.#core.kernels.observe(this.#address) !== 0;
    const isSeen = this.#run?.hardware !== undefined;
    const [rows, width] = isSeen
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
    this.#requireOpenChunk();
    requireInteger("the mode's index", mode, 0, this.#modes - 1);
    this.#core.kernels.apply(this.#address, this.#teacher?.address ?? 0, mode);
    this.#tallyIfDone();
  }

  recorded(): Recorded {
    const rows = this.step - this.#chunkStart;
    return {
      features: this.#recorded.features.subarray(0, rows * this.#layout.features),
      modes: this.#recorded.modes.subarray(0, rows),
      labels: this.#teacher && this.#recorded.labels.subarray(0, rows),
      seen: this.#run?.hardware && {
        features: this.#recorded.seen.features.subarray(0, rows * (this.#layout.features + 1)),
        modes: this.#recorded.seen.modes.subarray(0, rows),
      },
      outputMeans: this.#run?.hardware && this.#recorded.outputMeans.subarray(0, 2 * rows),
      extremes: this.#recorded.extremes,
    };
  }

  /** Over all runs: the controller's counts, with the teacher's unproven decisions added. */
  counts(): Counts {
    const [own, teacher] = [this.#controller?.counts(), this.#teacher?.counts()];
    return { ...own, unproven: (own?.unproven ?? 0) + (teacher?.unproven ?? 0) };
  }

  sums(): Sums {
    return this.#tally.sums();
  }

  plantState(): { state: number[]; vin: number } {
    return this.#plant.now();
  }

  #tallyIfDone(): void {
    if (this.step < this.#chunkEnd) return;
    this.#core.kernels.tallyRows(
      this.#tally.address,
      this.#recorded.features.byteOffset,
      this.#chunkStart,
      this.#chunkEnd,
      this.#layout.states,
      this.#layout.features,
    );
  }

  #requireOpenChunk(): void {
    if (this.step >= this.#chunkEnd) throw new Error("prepare a chunk first");
  }
}
