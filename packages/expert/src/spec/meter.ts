import type { Recorded, Segment } from "@fcsmpc/core-as";
import type { Converter } from "../converter/converter.js";
import { type Episode, segmentsOf } from "../simulation/episode.js";
import { type Check, judged, type Reading, worstChecks } from "./check.js";
import { type Point, unreachable } from "./floors.js";
import { holdsOf, LEAST_STEADY_STEPS, settlingSteps } from "./holds.js";
import { Stretch } from "./stretch.js";
import { type Build, bandAt, steadyReadings, stepReadings } from "./voltage-checks.js";

/** A hold that is shorter than this, in periods, joins the transient of the one before it. */
const LEAST_HOLD = 100;

const short = (value: number): number => Number(value.toPrecision(3));

/** Holds a run to its converter's spec, a chunk at a time and in constant memory. */
export class SpecMeter {
  readonly #converter: Converter;
  readonly #episode: Episode;
  readonly #build: Build;
  readonly #holds: Iterator<Segment, undefined>;
  #checks: Check[] = [];
  #hold: Segment;
  #next?: Segment;
  #before?: Point;
  /** In V. */
  #band: number;
  #steadyFrom: number;
  #transient: Stretch;
  #steady: Stretch;

  constructor(converter: Converter, episode: Episode, build: Build) {
    this.#converter = converter;
    this.#episode = episode;
    this.#build = build;
    this.#holds = holdsOf(converter, segmentsOf(episode.profile, converter.period));
    this.#hold = this.#holds.next().value as Segment;
    this.#next = this.#holds.next().value;
    this.#band = bandAt(converter, this.#point(), build).limit;
    this.#steadyFrom = settlingSteps(converter, (episode.start ?? "steady") !== "steady");
    [this.#transient, this.#steady] = [new Stretch(converter), new Stretch(converter)];
  }

  /** Adds a chunk that began at step `first`. */
  add(recorded: Recorded, first: number): void {
    for (let step = first, end = first + recorded.modes.length; step < end; ) {
      if (step === this.#next?.start) this.#step(this.#next);
      const isSteady = step >= this.#steadyFrom;
      const until = Math.min(end, this.#next?.start ?? end, isSteady ? end : this.#steadyFrom);
      (isSteady ? this.#steady : this.#transient).add(recorded, first, step, until, this.#band);
      step = until;
    }
  }

  /** The worst of each quantity, once the run is over. */
  finish(lowestCurrent: number, peakCurrent: number): Check[] {
    const { states, limits } = this.#converter;
    const [low, high] = limits.current;
    const current: Reading = {
      name: "current",
      signal: states[0].name,
      unit: "A",
      measured: [lowestCurrent, peakCurrent],
      target: (low + high) / 2,
      limit: (high - low) / 2,
    };
    this.#judge();
    return worstChecks([...this.#checks, judged(current, this.#episode.name ?? "the run")]);
  }

  #point(): Point {
    const { vin, conductance, sink } = this.#hold;
    return { vin, io: conductance * this.#converter.vref + sink, conductance };
  }

  #step(hold: Segment): void {
    const converter = this.#converter;
    const isJudged = !this.#before || this.#transient.steps >= LEAST_HOLD;
    if (isJudged) {
      this.#judge();
      this.#before = this.#point();
      [this.#transient, this.#steady] = [new Stretch(converter), new Stretch(converter)];
    }
    [this.#hold, this.#next] = [hold, this.#holds.next().value];
    if (isJudged || (this.#next?.start ?? Infinity) - hold.start >= LEAST_HOLD) {
      this.#band = bandAt(converter, this.#point(), this.#build).limit;
      this.#steadyFrom = hold.start + settlingSteps(converter);
    }
  }

  #judge(): void {
    const [converter, transient, steady] = [this.#converter, this.#transient, this.#steady];
    const { period, spec } = converter;
    const readings: Reading[] = [];
    if (steady.steps >= LEAST_STEADY_STEPS) {
      const frequency = steady.switchingFrequency();
      readings.push(
        ...steadyReadings(converter, this.#point(), this.#build, steady.extremes, steady.means()),
        {
          name: "switchingFrequency",
          signal: "",
          unit: "Hz",
          measured: [frequency, frequency],
          target: 0,
          limit: spec?.switchingFrequency ?? null,
        },
      );
    }
    if (this.#before) {
      const outside =
        steady.untilSettled > 0 ? transient.steps + steady.untilSettled : transient.untilSettled;
      const points = [this.#before, this.#point()];
      readings.push(...stepReadings(converter, points, this.#build, transient.extremes, outside * period));
    }
    if (readings.length === 0) return;
    const { vin, conductance, sink, start } = this.#hold;
    const load = conductance > 0 ? `${short(1 / conductance)} Ω` : `${short(sink)} A`;
    const where = `${short(vin)} V, ${load}; ${this.#episode.name ?? "the run"} at ${short(start * period)} s`;
    const reason = unreachable(converter, this.#point());
    const checks = readings.map((reading) =>
      judged({ ...reading, ...(reason && { unreachable: reason }) }, where),
    );
    this.#checks = worstChecks([...this.#checks, ...checks]);
  }
}
