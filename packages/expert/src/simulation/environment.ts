import { CHUNK_STEPS, Rollout } from "@fcsmpc/core-as";
import { targetsOf, weightsOf } from "../converter/circuit.js";
import { type Converter, featureNames } from "../converter/converter.js";
import { parseConverter } from "../converter/schema.js";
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

/** The plant with its outer loop, stepped from the caller's own loop. */
export class Environment {
  readonly #converter: Converter;
  readonly #rollout: Rollout;
  readonly #cost: (features: Float64Array) => number;
  readonly #features: Float64Array;
  readonly #truth: Float64Array;
  #run?: Run;
  #isOver = true;

  constructor(converter: Converter) {
    this.#converter = parseConverter(converter);
    const n = converter.states.length;
    const [weights, targets] = [weightsOf(converter), targetsOf(converter)];
    this.#rollout = new Rollout(n, converter.modes.length);
    this.#features = new Float64Array(featureNames(converter).length);
    this.#truth = this.#features.slice();
    this.#cost = (z) =>
      targets.reduce((sum, { constant, perIref, perVin }, i) => {
        const error = z[i] - constant - perIref * z[n] - perVin * z[n + 1];
        return sum + weights[i] * error * error;
      }, 0);
  }

  /** Starts an episode, and returns its first features. */
  reset(scenario: Scenario): Float64Array {
    this.#run = new Run(this.#converter, this.#rollout, scenario);
    return this.#observe(this.#run);
  }

  /** Applies a mode, by its index, for one period. Throws a DivergenceError if the run diverges. */
  step(mode: number): Transition {
    const run = this.#run;
    if (!run || this.#isOver) throw new Error("the episode is over or has not begun: call reset");
    this.#rollout.apply(mode);
    const done = this.#rollout.step === run.steps;
    const features = this.#observe(run);
    this.#isOver = done;
    return { features, cost: this.#cost(this.#truth), done };
  }

  /** The metrics of a finished episode: the same as `simulate` gives for the same modes. */
  metrics(): Metrics {
    if (this.#run?.steps !== this.#rollout.step) throw new Error("an episode has metrics once it is done");
    return this.#run.metrics();
  }

  #observe(run: Run): Float64Array {
    const rollout = this.#rollout;
    const left = run.steps - rollout.step;
    const features = this.#features.slice();
    this.#isOver = true;
    // After the last period only the states are new: there is no period left to have inputs of its own.
    if (left === 0) for (const row of [features, this.#truth]) row.set(rollout.plantState().state);
    else {
      if (rollout.step % CHUNK_STEPS === 0) rollout.prepare(Math.min(CHUNK_STEPS, left));
      if (!rollout.observe(features)) throw run.divergence();
      this.#truth.set(rollout.truth());
    }
    this.#isOver = false;
    this.#features.set(features);
    return features;
  }
}

export function createEnvironment(converter: Converter): Environment {
  return new Environment(converter);
}
