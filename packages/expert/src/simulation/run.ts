import type { Rollout, RunSpec } from "@fcsmpc/core-as";
import type { Converter } from "../converter/converter.js";
import { SpecMeter } from "../spec/meter.js";
import { type Episode, episodeOf, type Scenario, stepsIn } from "./episode.js";
import { type Metrics, metricsOf } from "./metrics.js";
import { effectsIn, runSpecOf } from "./setup.js";

/** A run in which a state passed 100 times its rating. */
export class DivergenceError extends Error {
  override name = "DivergenceError";
  /** When, in s. */
  readonly time: number;

  constructor(time: number, cause: string) {
    super(`the run diverged at t = ${Number(time.toPrecision(9))} s: ${cause}`);
    this.time = time;
  }
}

/** One episode under way on a rollout. */
export class Run {
  readonly steps: number;
  readonly #converter: Converter;
  readonly #rollout: Rollout;
  readonly #episode: Episode;
  readonly #spec: RunSpec;
  readonly #firstVin: number;
  readonly meter: SpecMeter;

  constructor(converter: Converter, rollout: Rollout, scenario: Scenario, needsPreviousMode = false) {
    this.#converter = converter;
    this.#rollout = rollout;
    this.#episode = episodeOf(converter, scenario);
    this.#spec = runSpecOf(converter, this.#episode, needsPreviousMode);
    this.steps = stepsIn(converter, this.#episode.duration);
    const { esr } = effectsIn(converter, this.#episode);
    this.meter = new SpecMeter(converter, this.#episode, { scale: this.#episode.scale, esr });
    rollout.start(this.#spec);
    this.#firstVin = rollout.plantState().vin;
  }

  /** The error for a run that the core has stopped. */
  divergence(): DivergenceError {
    const { state } = this.#rollout.plantState();
    const { bounds } = this.#spec.tally;
    const index = state.findIndex((value, i) => !(Math.abs(value) <= bounds[i]));
    const { name, unit } = this.#converter.states[index];
    return new DivergenceError(
      this.#rollout.step * this.#converter.period,
      `${name} passed ±${bounds[index]} ${unit}`,
    );
  }

  /** The metrics of the finished run. */
  metrics(): Metrics {
    const end = this.#rollout.plantState();
    // The core checks a state as a period begins, which leaves the last one to check here.
    if (!end.state.every((value, i) => Math.abs(value) <= this.#spec.tally.bounds[i]))
      throw this.divergence();
    return metricsOf(this.#converter, {
      spec: this.#spec,
      scale: this.#episode.scale,
      steps: this.steps,
      firstVin: this.#firstVin,
      result: { ...this.#rollout.sums(), ...end },
    });
  }
}
