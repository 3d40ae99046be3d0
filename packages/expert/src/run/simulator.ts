import { CHUNK_STEPS, type Counts, InputError, type Recorded } from "@fcsmpc/core-as";
import { BareRollout } from "@fcsmpc/core-as/internal";
import * as z from "zod/mini";
import { type Controller, CoreController, ModulatingController } from "../control/controller.js";
import { type AnyConverter, checkedConverter, modelOf, PREVIOUS_MODE } from "../describe/converter.js";
import type { Converter } from "../describe/dc/converter.js";
import { anything, validate } from "../input/validate.js";
import type { Excursion, Fence } from "../model/fence.js";
import { blockOf } from "../model/model.js";
import type { Findings } from "../spec/unjudged.js";
import type { Scenario } from "./episode.js";
import { findExcursions, trainingFences } from "./excursions.js";
import type { Metrics } from "./metrics.js";
import { Run } from "./run.js";
import type { LoopOptions } from "./setup.js";
import { emptyTrace, fillTrace, type Trace } from "./trace.js";

export interface SimulatorOptions {
  /** An expert or a policy that labels every state that the run visits, and does not act. */
  teacher?: CoreController<AnyConverter>;
  /** For a grid inverter: the controller gets its frame from the exported phase-locked loop, and not from the true grid. */
  pll?: boolean;
}

export interface Outcome extends Findings {
  metrics: Metrics;
  /** With a teacher: counts of periods, indexed [teacher's mode][controller's mode]. */
  confusion?: number[][];
  /** The decisions of an exact expert that ran into `maxExpansions`, if any did: they may not be optimal. */
  unproven?: number;
  /** With a guard: the decisions that it changed. */
  interventions?: number;
  /** Where the run left the range of its policy's training, or that in which the model holds. */
  excursions: Excursion[];
}

export interface Chunk {
  /** The periods done so far, and in all. */
  step: number;
  steps: number;
  /** This chunk's periods, if the run is traced. */
  trace?: Trace;
}

const simulatorSchema = z.strictObject({ teacher: anything, pll: z.optional(z.boolean()) });
const runSchema = z.strictObject({ trace: z._default(z.boolean(), true) });
const simulateSchema = z.extend(simulatorSchema, runSchema.shape);

/** The longest trace that is kept whole: about 500 MB for three states. */
const MOST_TRACED_STEPS = 10_000_000;

/** A converter under a controller. It runs any number of scenarios, one at a time, in the same memory. */
export class Simulator<C extends AnyConverter = Converter> {
  readonly #converter: C;
  readonly #rollout: BareRollout;
  /** The controller, if it decides in JavaScript. */
  readonly #scripted?: Controller;
  readonly #taught: boolean;
  #current?: Run;
  readonly #readsPreviousMode: boolean;
  readonly #loopOptions: LoopOptions;
  readonly #fences: Fence[];
  #countsBefore: Counts = {};
  #excursions = new Map<Fence, Excursion>();

  constructor(converter: C, controller: Controller, options: SimulatorOptions = {}) {
    validate(simulatorSchema, options, "the simulator");
    const { teacher, pll } = options;
    this.#converter = checkedConverter(converter);
    const model = modelOf(this.#converter);
    if (pll && !blockOf(model, "pll"))
      throw new InputError(`${converter.name} has no grid, and so no phase-locked loop`);
    if (typeof controller?.decide !== "function")
      throw new InputError("a controller needs a decide(features) method");
    for (const each of [controller, teacher])
      if (each instanceof CoreController) each.requireFit(this.#converter);
    const spec = CoreController.specOf(controller);
    const teacherSpec = teacher && CoreController.specOf(teacher);
    if (teacher && !teacherSpec) throw new InputError("a teacher must be an expert or a policy");
    const pwm = controller instanceof ModulatingController ? controller : undefined;
    if (pwm && teacher)
      throw new InputError("PWM has no mode for a period, so a teacher has none to compare");
    this.#scripted = spec || pwm ? undefined : controller;
    this.#readsPreviousMode = model.readsPreviousMode || controller.featureNames?.at(-1) === PREVIOUS_MODE;
    this.#loopOptions = {
      pll,
      modulator: pwm?.modulatorFor(this.#converter),
      readsPreviousMode: this.#readsPreviousMode || teacher?.featureNames.at(-1) === PREVIOUS_MODE,
    };
    const trusted = controller instanceof CoreController ? controller.trustedRange : undefined;
    this.#fences = [...(model.fences?.() ?? []), ...trainingFences(this.#converter, trusted)];
    this.#taught = teacher !== undefined;
    const kernels = pwm?.kernels ?? model.shaft?.kernels ?? CoreController.kernelsFor(controller, teacher);
    this.#rollout = new BareRollout(kernels, model.layout, model.modes.length, spec, teacherSpec);
  }

  /** Runs a scenario to its end. Throws a DivergenceError if it diverges or trips. */
  run(scenario: Scenario<C>, options?: { trace?: true }): Outcome & { trace: Trace };
  run(scenario: Scenario<C>, options: { trace?: boolean }): Outcome & { trace?: Trace };
  run(scenario: Scenario<C>, options: { trace?: boolean } = {}): Outcome & { trace?: Trace } {
    const { trace: traced } = validate(runSchema, options, "the run");
    const run = this.#start(scenario);
    if (traced && run.steps > MOST_TRACED_STEPS) {
      throw new InputError(
        `a trace holds at most ${MOST_TRACED_STEPS} periods: pass { trace: false }, or stream the run`,
      );
    }
    const trace = traced ? emptyTrace(this.#converter, 0, run.steps, this.#rollout.recorded()) : undefined;
    for (let step = 0; step < run.steps; step = this.#rollout.step) {
      if (!this.#advance(run)) throw run.divergence();
      if (trace) fillTrace(trace, step, this.#rollout.recorded());
    }
    return { ...this.#outcome(run), ...(trace && { trace }) };
  }

  /** Runs a scenario a chunk at a time, in constant memory. A run that diverges yields its last periods first. */
  *stream(scenario: Scenario<C>, options: { trace?: boolean } = {}): Generator<Chunk, Outcome> {
    const { trace: traced } = validate(runSchema, options, "the run");
    const run = this.#start(scenario);
    yield* this.#chunks(run, traced, true);
    return this.#outcome(run);
  }

  /** The same traced chunks, for training: nothing is judged, and there is no outcome. */
  static unjudged<C extends AnyConverter>(simulator: Simulator<C>, scenario: Scenario<C>): Generator<Chunk> {
    return simulator.#chunks(simulator.#start(scenario, false), true, false);
  }

  /** What the core records of each chunk of a run, and its first step. Nothing is judged, and only a run with `probes` can trip. */
  static *records<C extends AnyConverter>(
    simulator: Simulator<C>,
    scenario: Scenario<C>,
    probes: boolean,
  ): Generator<[Recorded, first: number]> {
    const [run, rollout] = [simulator.#start(scenario, probes), simulator.#rollout];
    for (let first = 0; first < run.steps; first = rollout.step) {
      if (!simulator.#advance(run, false)) throw run.divergence();
      yield [rollout.recorded(), first];
    }
  }

  *#chunks(run: Run, traced: boolean, isJudged: boolean): Generator<Chunk> {
    for (let first = 0; first < run.steps; first = this.#rollout.step) {
      const failure = this.#advance(run, isJudged) ? undefined : run.divergence();
      const { step } = this.#rollout;
      const trace = traced
        ? emptyTrace(this.#converter, first, step - first, this.#rollout.recorded())
        : undefined;
      yield {
        step,
        steps: run.steps,
        ...(trace && { trace: fillTrace(trace, first, this.#rollout.recorded()) }),
      };
      if (failure) throw failure;
      if (this.#current !== run) throw new Error("this simulator has started another run since");
    }
  }

  #start(scenario: Scenario<C>, isJudged = true): Run {
    this.#current = new Run(this.#converter, this.#rollout, scenario as Scenario<AnyConverter>, {
      ...this.#loopOptions,
      isJudged,
    });
    this.#countsBefore = this.#rollout.counts();
    this.#excursions = new Map();
    this.#scripted?.reset?.();
    return this.#current;
  }

  /** Runs one chunk; false if it diverged. */
  #advance(run: Run, isJudged = true): boolean {
    const rollout = this.#rollout;
    const first = rollout.step;
    const count = Math.min(CHUNK_STEPS, run.steps - first);
    rollout.prepare(count);
    if (!(this.#scripted ? this.#runScripted(this.#scripted, count) : rollout.run())) return false;
    if (!isJudged) return true;
    const recorded = rollout.recorded();
    findExcursions(this.#fences, recorded, first, this.#converter.period, this.#excursions);
    run.meter.add(recorded, first);
    return true;
  }

  #runScripted(controller: Controller, count: number): boolean {
    const width = modelOf(this.#converter).features.length + Number(this.#readsPreviousMode);
    for (let i = 0; i < count; i++) {
      // A new array each period, as the controller may keep it.
      const features = new Float64Array(width);
      if (!this.#rollout.observe(features)) return false;
      this.#rollout.apply(controller.decide(features));
    }
    return true;
  }

  /** The nodes that an exact expert has expanded as the controller, over all runs so far. */
  get expansions(): number {
    return this.#rollout.counts().expansions ?? 0;
  }

  /** The decisions of an exact expert that ran into `maxExpansions`, over all runs so far. */
  get unproven(): number {
    return this.#rollout.counts().unproven ?? 0;
  }

  #outcome(run: Run): Outcome {
    const unproven = this.unproven - (this.#countsBefore.unproven ?? 0);
    const { interventions } = this.#rollout.counts();
    return {
      ...run.finish(),
      ...(this.#taught && { confusion: this.#rollout.sums().confusion }),
      excursions: [...this.#excursions.values()],
      ...(interventions !== undefined && {
        interventions: interventions - (this.#countsBefore.interventions ?? 0),
      }),
      ...(unproven > 0 && { unproven }),
    };
  }
}

export function createSimulator<C extends AnyConverter>(
  converter: C,
  controller: Controller,
  options?: SimulatorOptions,
): Simulator<C> {
  return new Simulator(converter, controller, options);
}

/** One closed-loop run. For many, `createSimulator` saves the set-up. */
export function simulate<C extends AnyConverter>(
  converter: C,
  controller: Controller,
  scenario: Scenario<C>,
  options?: SimulatorOptions & { trace?: true },
): Outcome & { trace: Trace };
export function simulate<C extends AnyConverter>(
  converter: C,
  controller: Controller,
  scenario: Scenario<C>,
  options: SimulatorOptions & { trace?: boolean },
): Outcome & { trace?: Trace };
export function simulate<C extends AnyConverter>(
  converter: C,
  controller: Controller,
  scenario: Scenario<C>,
  options: SimulatorOptions & { trace?: boolean } = {},
): Outcome & { trace?: Trace } {
  const { trace, pll } = validate(simulateSchema, options, "simulate");
  return new Simulator(converter, controller, { teacher: options.teacher, pll }).run(scenario, { trace });
}
