import type { Recorded, Segment } from "@fcsmpc/core-as";
import {
  type Build,
  type Judge,
  type Model,
  type OperatingPoint,
  type Start,
  short,
} from "../model/model.js";
import { type Check, judged, worstChecks } from "../spec/check.js";
import type { Spec } from "../spec/spec.js";
import { type Findings, fewUnjudged, type Unjudged } from "../spec/unjudged.js";
import { type Hold, holdsOf } from "./holds.js";
import { PatternCounter } from "./pattern.js";
import { ProbedStretch } from "./stretch.js";
import { SwingJudge } from "./swing.js";

/** The keys of the spec that are about a step of the inputs, with the check that each gives. */
export const STEP_LIMITS = { excursion: "overshoot", settling: "settling" } as const;

export interface MeteredRun {
  name?: string;
  segments: Iterable<Segment>;
  start: Start;
  build: Build;
  spec?: Spec;
}

/** Holds a run to its converter's spec, a chunk at a time and in constant memory. */
export class SpecMeter {
  readonly judge: Judge;
  readonly #model: Model;
  readonly #run: MeteredRun;
  readonly #holds: Iterator<Hold, undefined>;
  readonly #pattern: PatternCounter;
  readonly #swing: SwingJudge;
  /** The whole run, the hold, and the hold's steady part. */
  readonly #all: ProbedStretch;
  #whole!: ProbedStretch;
  #steady!: ProbedStretch;
  #checks: Check[] = [];
  #unjudged: Unjudged[] = [];
  #hold!: Hold;
  #next?: Hold;
  #before?: OperatingPoint;
  #steadyFrom = 0;

  constructor(model: Model, run: MeteredRun) {
    this.judge = model.createJudge(run.build, run.start);
    this.#model = model;
    this.#run = run;
    this.#swing = new SwingJudge(model, run.spec?.swing, run.build.scale);
    this.#all = new ProbedStretch(model);
    this.#holds = holdsOf(model, run.segments);
    this.#pattern = new PatternCounter(model);
    this.#begin(this.#holds.next().value as Hold, run.start.isCold);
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
      const spans = recorded.envelope?.spans(step - first, until - first) ?? [];
      for (const stretch of [this.#all, this.#whole, ...(isSteady ? [this.#steady] : [])])
        stretch.add(spans, until - step);
      if (isSteady) {
        this.#pattern.add(recorded, step - first, until - first);
        this.#swing.add(recorded, first, step - first, until - first);
      }
      step = until;
    }
  }

  /** Once the run is over. */
  finish(): Findings {
    this.#end();
    const where = this.#run.name ?? "the run";
    const currents = this.#model.limits.map(({ signal, probe = signal, interval: [low, high] }) => {
      const [target, limit] = [(low + high) / 2, (high - low) / 2];
      return judged(
        { name: "current", signal, unit: "A", measured: this.#all.extremes(probe), target, limit },
        where,
      );
    });
    const checks = worstChecks([...this.#checks, ...currents]);
    const isSteady = checks.some(({ name }) => name === "switchingFrequency");
    const unmet = (Object.keys(this.#run.spec ?? {}) as (keyof Spec)[]).flatMap((name): Unjudged[] => {
      const isOfStep = name in STEP_LIMITS;
      const check = STEP_LIMITS[name as keyof typeof STEP_LIMITS] ?? name;
      const isNamed = [...checks, ...this.#unjudged].some(
        (each) => each.name === check || each.name === name,
      );
      if (isNamed || !this.#run.spec?.[name] || !(isOfStep || isSteady)) return [];
      const reason = isOfStep
        ? "it applies after a step of the inputs, and there is none"
        : name === "startup"
          ? "it applies to a start from empty, and there is none"
          : "this converter has no such quantity";
      return [{ name, reason, where, count: 1 }];
    });
    return { checks, unjudged: [...this.#unjudged, ...unmet] };
  }

  #begin(hold: Hold, isCold: boolean): void {
    [this.#hold, this.#next] = [hold, this.#holds.next().value];
    this.#steadyFrom = hold.still + (this.judge.begin(hold) ?? 0) + this.#model.settlingSteps(isCold);
    [this.#whole, this.#steady] = [0, 1].map(() => new ProbedStretch(this.#model));
    this.#pattern.begin();
    this.#swing.begin();
  }

  /** What a hold that has ended leaves unjudged, whatever its converter. */
  #gaps(isSteady: boolean, unreachable?: string): Pick<Unjudged, "name" | "reason">[] {
    const { period, steadySteps } = this.#model;
    const ms = (steps: number): string => `${short(1e3 * steps * period)} ms`;
    const { start, still } = this.#hold;
    const [held, needed] = [start + this.#whole.steps - still, this.#steadyFrom - still + steadySteps];
    const takes = Number.isFinite(needed)
      ? `it takes ${ms(needed)}`
      : "nothing draws the output down to its set-point";
    const tooShort = `the inputs hold for ${ms(held)}, and ${takes}${unreachable ? `; there ${unreachable}` : ""}`;
    const isStart = this.#run.start.isCold && !this.#before;
    return [
      ...(isSteady ? [] : [{ name: "steady" as const, reason: tooShort }]),
      ...(Object.keys(STEP_LIMITS) as (keyof typeof STEP_LIMITS)[])
        .filter((name) => isStart && this.#run.spec?.[name])
        .map((name) => ({ name, reason: "it applies after a step of the inputs, and not to a cold start" })),
    ];
  }

  #end(): void {
    const [model, hold, whole] = [this.#model, this.#hold, this.#whole];
    const {
      steady,
      step,
      unjudged = [],
    } = this.judge.end({ whole, steady: this.#steady, before: this.#before });
    if (steady.length > 0) {
      const { frequency } = this.#pattern;
      const limit = this.#run.spec?.switchingFrequency ?? null;
      steady.push(
        {
          name: "switchingFrequency",
          signal: "",
          unit: "Hz",
          measured: [frequency, frequency],
          target: 0,
          limit,
        },
        ...this.#swing.readings(hold, this.#steady, this.#pattern),
      );
    }
    const where = `${model.describe(hold)}; ${this.#run.name ?? "the run"} at ${short(hold.start * model.period)} s`;
    const unreachable = model.unreachable(hold);
    const checks = [...steady, ...step].map((reading) =>
      judged({ ...reading, ...(unreachable && { unreachable }) }, where),
    );
    this.#checks = worstChecks([...this.#checks, ...checks]);
    const gaps = [...this.#gaps(steady.length > 0, unreachable), ...unjudged];
    if (gaps.length === 0) return;
    const { quantity: signal, unit } = model.features[model.layout.output];
    const output = { signal, unit, extremes: whole.extremes(signal) };
    this.#unjudged = fewUnjudged([
      ...this.#unjudged,
      ...gaps.map((gap) => ({ ...gap, where, count: 1, output })),
    ]);
  }
}
