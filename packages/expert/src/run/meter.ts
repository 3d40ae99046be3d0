import type { Recorded, Segment, Sums } from "@fcsmpc/core-as";
import { type Build, type Judge, type Model, type OperatingPoint, short } from "../model/model.js";
import { type Check, judged, type Reading, worstChecks } from "../spec/check.js";
import type { Spec } from "../spec/spec.js";
import { currentExcess } from "./current.js";
import { type Hold, holdsOf } from "./holds.js";

export interface MeteredRun {
  name?: string;
  segments: Iterable<Segment>;
  /** Whether it starts off its steady state. */
  isCold: boolean;
  build: Build;
  spec?: Spec;
}

/** Holds a run to its converter's spec, a chunk at a time and in constant memory. */
export class SpecMeter {
  readonly judge: Judge;
  readonly #model: Model;
  readonly #run: MeteredRun;
  readonly #holds: Iterator<Hold, undefined>;
  /** Over the hold's steady part, indexed [previous mode][mode]. */
  readonly #transitions: Int32Array;
  #lastMode = -1;
  #checks: Check[] = [];
  #hold!: Hold;
  #next?: Hold;
  #before?: OperatingPoint;
  #steadyFrom = 0;

  constructor(model: Model, run: MeteredRun) {
    this.judge = model.createJudge(run.build);
    this.#model = model;
    this.#run = run;
    this.#holds = holdsOf(model, run.segments);
    this.#transitions = new Int32Array(model.modes.length ** 2);
    this.#begin(this.#holds.next().value as Hold, run.isCold);
  }

  /** Adds a chunk that began at step `first`. */
  add(recorded: Recorded, first: number): void {
    for (let step = first, end = first + recorded.modes.length; step < end; ) {
      if (step === this.#next?.start) {
        this.#end();
        this.#before = this.#hold;
        this.#begin(this.#next, false);
      }
      const isSteady = step >= this.#steadyFrom;
      const until = Math.min(end, this.#next?.start ?? end, isSteady ? end : this.#steadyFrom);
      this.judge.add(recorded, step - first, until - first, isSteady);
      if (isSteady) this.#count(recorded.modes, step - first, until - first);
      step = until;
    }
  }

  /** The worst of each quantity, once the run is over. */
  finish(sums: Sums): Check[] {
    const { limits } = this.#model;
    const [low, high] = limits[0].interval;
    const current: Reading = {
      name: "current",
      signal: [...new Set(limits.map(({ signal }) => signal))].join(", "),
      unit: "A",
      measured: [sums.lowestCurrent, sums.highestCurrent],
      target: (low + high) / 2,
      limit: (high - low) / 2,
    };
    this.#end();
    return worstChecks([
      ...this.#checks,
      { ...judged(current, this.#run.name ?? "the run"), passed: currentExcess([low, high], sums) === 0 },
    ]);
  }

  #begin(hold: Hold, isCold: boolean): void {
    [this.#hold, this.#next] = [hold, this.#holds.next().value];
    this.#steadyFrom = hold.still + this.#model.settlingSteps(isCold);
    this.#transitions.fill(0);
    this.#lastMode = -1;
    this.judge.begin(hold);
  }

  #count(modes: Uint8Array, begin: number, end: number): void {
    const [transitions, count] = [this.#transitions, this.#model.modes.length];
    let last = this.#lastMode < 0 ? modes[begin] : this.#lastMode;
    for (let row = begin; row < end; last = modes[row++]) transitions[last * count + modes[row]]++;
    this.#lastMode = last;
  }

  /** Of the busiest gate's devices. Without gates, a change of mode counts. */
  #switchingFrequency(): Reading {
    const { modes, switches, period } = this.#model;
    const changes = Array<number>(Math.max(1, switches.length)).fill(0);
    let steps = 0;
    for (const [at, count] of this.#transitions.entries()) {
      const [from, to] = [modes[Math.floor(at / modes.length)], modes[at % modes.length]];
      steps += count;
      for (let i = 0; count > 0 && from !== to && i < changes.length; i++)
        if (switches.length === 0 || from.gates[i] !== to.gates[i]) changes[i] += count;
    }
    const frequency = Math.max(...changes) / (2 * steps * period);
    const limit = this.#run.spec?.switchingFrequency ?? null;
    return {
      name: "switchingFrequency",
      signal: "",
      unit: "Hz",
      measured: [frequency, frequency],
      target: 0,
      limit,
    };
  }

  #end(): void {
    const [model, hold] = [this.#model, this.#hold];
    const { steady, step } = this.judge.end(this.#before);
    const readings = [...steady, ...(steady.length > 0 ? [this.#switchingFrequency()] : []), ...step];
    if (readings.length === 0) return;
    const where = `${model.describe(hold)}; ${this.#run.name ?? "the run"} at ${short(hold.start * model.period)} s`;
    const unreachable = model.unreachable(hold);
    const checks = readings.map((reading) =>
      judged({ ...reading, ...(unreachable && { unreachable }) }, where),
    );
    this.#checks = worstChecks([...this.#checks, ...checks]);
  }
}
