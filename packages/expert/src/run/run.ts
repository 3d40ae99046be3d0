import type { ClosedLoop, Segment } from "@fcsmpc/core-as";
import type { BareRollout } from "@fcsmpc/core-as/internal";
import { type AnyConverter, modelOf } from "../describe/converter.js";
import type { Feature, RunTotals } from "../model/model.js";
import type { Trip } from "../spec/check.js";
import { describeTrip } from "../spec/trip-words.js";
import type { Findings } from "../spec/unjudged.js";
import { type Episode, episodeOf, type Scenario, segmentsOf, stepsIn } from "./episode.js";
import { SpecMeter } from "./meter.js";
import { type Metrics, metricsOf } from "./metrics.js";
import { closedLoopOf, effectsIn, firstPoint, type LoopOptions } from "./setup.js";

/** A run in which a state passed 100 times its rating, or which its protection ended. */
export class DivergenceError extends Error {
  override name = "DivergenceError";
  /** When, in s. */
  readonly time: number;
  /** If it was the protection. */
  readonly trip?: Trip;

  constructor(time: number, cause: string | Trip) {
    const when = `at t = ${Number(time.toPrecision(9))} s`;
    super(
      typeof cause === "string"
        ? `the run diverged ${when}: ${cause}`
        : `the protection tripped ${when} (${cause.where}): ${describeTrip(cause)}`,
    );
    this.time = time;
    if (typeof cause !== "string") this.trip = cause;
  }
}

/** One episode under way on a rollout. */
export class Run {
  readonly steps: number;
  readonly #converter: AnyConverter;
  readonly #rollout: BareRollout;
  readonly #episode: Episode;
  readonly #loop: ClosedLoop;
  readonly #first: RunTotals["first"];
  #meter?: SpecMeter;

  constructor(
    converter: AnyConverter,
    rollout: BareRollout,
    scenario: Scenario<AnyConverter>,
    options?: LoopOptions,
  ) {
    this.#converter = converter;
    this.#rollout = rollout;
    this.#episode = episodeOf(converter, scenario);
    this.#loop = closedLoopOf(converter, this.#episode, options);
    this.steps = stepsIn(converter, this.#episode.duration);
    rollout.start(this.#loop);
    this.#first = rollout.plantState();
  }

  /** Made at its first use, as it costs about as much as 500 periods. */
  get meter(): SpecMeter {
    const converter = this.#converter;
    const { name, profile, scale, start = "steady" } = this.#episode;
    this.#meter ??= new SpecMeter(modelOf(converter), {
      name,
      segments: segmentsOf(profile, converter.period),
      start: { output: this.#first.state[modelOf(converter).layout.output], isCold: start !== "steady" },
      build: { scale, esr: effectsIn(converter, this.#episode).esr },
      spec: converter.spec,
    });
    return this.#meter;
  }

  /** The error for a run that the core has stopped. */
  divergence(): DivergenceError {
    const [{ features, describe }, time] = [
      modelOf(this.#converter),
      this.#rollout.step * this.#converter.period,
    ];
    const tripped = this.#rollout.tripped();
    if (tripped) {
      const {
        reading,
        block: { fault, latches, inputs, settings },
      } = tripped;
      const { name: signal, unit } = features.find(({ name }) => name === inputs.measured) as Feature;
      const level = reading > settings.highest ? settings.highest : settings.lowest;
      return new DivergenceError(time, {
        fault,
        signal,
        unit,
        reading,
        level,
        latches,
        where: describe(this.#point()),
      });
    }
    const { state } = this.#rollout.plantState();
    const { bounds } = this.#loop.yardsticks;
    const index = state.findIndex((value, i) => !(Math.abs(value) <= bounds[i]));
    const { name, unit } = features[index];
    return new DivergenceError(time, `${name} passed ±${bounds[index]} ${unit}`);
  }

  /** The inputs of the period that has begun. */
  #point(): Segment {
    let point = firstPoint(this.#converter, this.#episode);
    for (const segment of segmentsOf(this.#episode.profile, this.#converter.period)) {
      if (segment.start > this.#rollout.step) break;
      point = segment;
    }
    return point;
  }

  /** The results of the finished run. */
  finish(): Findings & { metrics: Metrics } {
    const end = this.#rollout.plantState();
    // The core checks a state as a period begins, which leaves the last one to check here.
    if (!end.state.every((value, i) => Math.abs(value) <= this.#loop.yardsticks.bounds[i]))
      throw this.divergence();
    const sums = this.#rollout.sums();
    const findings = this.meter.finish();
    const rippleSteps = this.steps - this.#loop.yardsticks.rippleFrom;
    const totals = { ...sums, steps: this.steps, rippleSteps, first: this.#first, last: end };
    return { metrics: metricsOf(this.#converter, totals, this.meter.judge.metrics(totals)), ...findings };
  }
}
