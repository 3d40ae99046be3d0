import { CHUNK_STEPS, Rollout } from "@fcsmpc/core-as";
import { type AnyConverter, checkedConverter, featureNames, modelOf } from "../describe/converter.js";
import type { Converter } from "../describe/dc/converter.js";
import { turned } from "../math/rotation.js";
import { own, targetsAt, weightsOf } from "../model/model.js";
import type { Scenario } from "./episode.js";
import type { Metrics } from "./metrics.js";
import { Run } from "./run.js";

export interface Transition {
  /** What a controller reads in the next period. */
  features: Float64Array;
  /** The stage cost of the true state that the mode led to. */
  cost: number;
  /** Whether that was the episode's last period. */
  done: boolean;
}

/** The plant with its references, stepped from the caller's own loop. */
export class Environment<C extends AnyConverter = Converter> {
  readonly #converter: C;
  readonly #rollout: Rollout;
  readonly #cost: (features: Float64Array) => number;
  readonly #features: Float64Array;
  readonly #truth: Float64Array;
  #run?: Run;
  #isOver = true;
  #metrics?: Metrics;

  constructor(converter: C) {
    this.#converter = checkedConverter(converter);
    const model = modelOf(this.#converter);
    const weights = weightsOf(model, converter.weights);
    this.#rollout = new Rollout(model.layout, model.modes.length);
    this.#features = new Float64Array(featureNames(this.#converter).length);
    this.#truth = this.#features.slice();
    this.#cost = (z) => {
      const errors = targetsAt(model, z).map((target, i) => z[i] - target);
      const ofSums = model.sums.map(
        ({ name, terms }) =>
          (own(converter.weights, name) ?? 0) *
          errors.reduce((sum, error, i) => sum + terms[i] * error, 0) ** 2,
      );
      return [...errors.map((error, i) => weights[i] * error * error), ...ofSums].reduce(
        (sum, cost) => sum + cost,
      );
    };
  }

  /** Starts an episode, and returns its first features. */
  reset(scenario: Scenario<C>): Float64Array {
    this.#run = new Run(this.#converter, this.#rollout, scenario as Scenario<AnyConverter>, {
      isJudged: true,
    });
    this.#metrics = undefined;
    return this.#observe(this.#run);
  }

  /** Applies a mode, by its index, for one period. Throws a DivergenceError if the run diverges. */
  step(mode: number): Transition {
    const run = this.#run;
    if (!run || this.#isOver) throw new Error("the episode is over or has not begun: call reset");
    this.#rollout.apply(mode);
    const done = this.#rollout.step === run.steps;
    if (done || this.#rollout.step % CHUNK_STEPS === 0) {
      const recorded = this.#rollout.recorded();
      run.meter.add(recorded, this.#rollout.step - recorded.modes.length);
    }
    if (done && modelOf(this.#converter).readsPreviousMode) this.#features[this.#features.length - 1] = mode;
    const features = this.#observe(run);
    this.#isOver = done;
    return { features, cost: this.#cost(this.#truth), done };
  }

  /** The metrics of a finished episode: the same as `simulate` gives for the same modes. */
  metrics(): Metrics {
    if (this.#run?.steps !== this.#rollout.step) throw new Error("an episode has metrics once it is done");
    this.#metrics ??= this.#run.finish().metrics;
    return { ...this.#metrics };
  }

  #observe(run: Run): Float64Array {
    const rollout = this.#rollout;
    const left = run.steps - rollout.step;
    const features = this.#features.slice();
    this.#isOver = true;
    // After the last period only the states and the angle are new: there is no period left to have inputs of its own.
    if (left === 0) {
      for (const row of [features, this.#truth]) {
        row.set(turned([...row], modelOf(this.#converter).rotation));
        row.set(rollout.plantState().state);
      }
    } else {
      if (rollout.step % CHUNK_STEPS === 0) rollout.prepare(Math.min(CHUNK_STEPS, left));
      if (!rollout.observe(features)) throw run.divergence();
      this.#truth.set(rollout.truth());
    }
    this.#isOver = false;
    this.#features.set(features);
    return features;
  }
}

export function createEnvironment<C extends AnyConverter>(converter: C): Environment<C> {
  return new Environment(converter);
}
