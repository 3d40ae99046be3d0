import { LIMITS, requireFinite, requireInteger, requireLength } from "../checks.js";
import type { Core } from "../core.js";
import * as constants from "../generated/constants.js";
import * as layouts from "../generated/layouts.js";
import type { Interval, Limit, LinearTarget } from "../model.js";
import type { Layout } from "./layout.js";

/** What a run's sums are measured against. */
export interface Yardsticks {
  targets: readonly LinearTarget[];
  /** A run has diverged once a state's magnitude is past its bound. */
  bounds: readonly number[];
  /** The settling band, as a share of the target. */
  band: number;
  /** The first step of the ripple window. */
  rippleFrom: number;
  limits: readonly Limit[];
  /** The levels of the output outside which `sag` and `over` count. With a `vref` in the layout, they are shares of that. */
  outputBand?: Interval;
}

const MOST_LIMITS = 24;

const ERROR_SUMS = ["squares", "largest", "last", "lastExit", "tailSum", "tailSquares"] as const;
const RUN_SUMS = [
  "violations",
  "lowestCurrent",
  "highestCurrent",
  "over",
  "sag",
  "powerIn",
  "powerOut",
] as const;

/** The fields of these names in assembly/loop/tally.ts, which documents them. */
export interface Sums extends Record<(typeof RUN_SUMS)[number], number> {
  errors: Record<(typeof ERROR_SUMS)[number], number>[];
  transitions: number[][];
  confusion: number[][];
}

/** The memory of a run's sums. */
export class TallyMemory {
  readonly address: number;
  readonly #core: Core;
  readonly #layout: Layout;
  readonly #modes: number;
  readonly #trackers: number;
  readonly #limits: number;
  readonly #terms: number;

  constructor(core: Core, layout: Layout, modes: number) {
    const { states, features } = layout;
    this.#core = core;
    this.#layout = layout;
    this.#modes = modes;
    this.#trackers = core.allocate(Math.ceil(states / 2) * layouts.Tracker.size);
    this.#limits = core.allocate(MOST_LIMITS * layouts.CurrentLimit.size);
    this.#terms = core.allocate((MOST_LIMITS + states) * features * constants.TERM);
    this.address = core.create(layouts.Tally, {
      trackers: this.#trackers,
      limits: this.#limits,
      bounds: core.allocate((states + 1) * 8),
      lowest: core.allocate((features + 1) * 8),
      highest: core.allocate((features + 1) * 8),
      transitions: core.allocate(modes * modes * 4),
      confusion: core.allocate(modes * modes * 4),
    });
  }

  reset({ targets, bounds, band, rippleFrom, limits, outputBand }: Yardsticks): void {
    const [core, { states, features, output, vref = -1 }] = [this.#core, this.#layout];
    requireLength("the targets", targets, states);
    requireFinite("the bounds of the states", bounds, LIMITS.feature);
    requireLength("the bounds of the states", bounds, states);
    requireInteger("the number of limits", limits.length, 0, MOST_LIMITS);
    // States are checked two at a time, and an odd one's partner has no bound.
    core.f64(core.read(layouts.Tally, this.address, "bounds"), states + 1).set([...bounds, Infinity]);

    let free = this.#terms;
    /** Writes the terms of one or two sums over the features from `first` on, and leaves out those that are zero. */
    const termsOf = (sums: readonly (readonly number[])[], first: number, count: number) => {
      const terms = free;
      for (let i = 0; i < count; i++) {
        if (sums.every((sum) => sum[i] === 0)) continue;
        for (const lane of [0, 1])
          core.write(layouts.Term, free, { coefficient: sums[lane]?.[i] ?? 0 }, lane);
        core.write(layouts.Term, free, { offset: 8 * (first + i) });
        free += constants.TERM;
      }
      return { terms, termsEnd: free };
    };
    const far = LIMITS.coefficient;
    for (const [i, target] of targets.entries()) {
      requireLength("a target", target, features - states + 1);
      const sums = { squares: 0, largest: -far, last: 0, lastExit: 0, tailSum: 0, tailSquares: 0 };
      core.write(layouts.Tracker, this.#tracker(i), { constant: target[features - states], ...sums }, i & 1);
      if (i % 2 === 0)
        core.write(
          layouts.Tracker,
          this.#tracker(i),
          termsOf(targets.slice(i, i + 2), states, features - states),
        );
    }
    for (const [i, { terms, interval }] of limits.entries()) {
      requireLength("a limit's terms", terms, states);
      const fields = { low: interval[0], high: interval[1], ...termsOf([terms], 0, states) };
      core.write(layouts.CurrentLimit, this.#limits + i * layouts.CurrentLimit.size, fields);
    }
    this.#core.write(layouts.Tally, this.address, {
      band,
      rippleFrom,
      limitsEnd: this.#limits + limits.length * layouts.CurrentLimit.size,
      watched: outputBand ? output : -1,
      reference: vref,
      sagLevel: outputBand?.[0] ?? 0,
      overLevel: outputBand?.[1] ?? 0,
      violations: 0,
      lowestCurrent: far,
      highestCurrent: -far,
      over: 0,
      sag: 0,
      powerIn: 0,
      powerOut: 0,
    });
    this.#counts("transitions").fill(0);
    this.#counts("confusion").fill(0);
  }

  /** The extremes of each feature in the last chunk. */
  extremes(): Record<"lowest" | "highest", Float64Array> {
    const [lowest, highest] = (["lowest", "highest"] as const).map((name) =>
      this.#core.f64(this.#core.read(layouts.Tally, this.address, name), this.#layout.features),
    );
    return { lowest, highest };
  }

  sums(): Sums {
    const core = this.#core;
    const byName = <Name extends string>(names: readonly Name[], read: (name: Name) => number) =>
      Object.fromEntries(names.map((name) => [name, read(name)])) as Record<Name, number>;
    const square = (counts: Int32Array): number[][] =>
      Array.from({ length: this.#modes }, (_, row) => [
        ...counts.subarray(row * this.#modes, (row + 1) * this.#modes),
      ]);
    return {
      ...byName(RUN_SUMS, (name) => core.read(layouts.Tally, this.address, name)),
      errors: Array.from({ length: this.#layout.states }, (_, i) =>
        byName(ERROR_SUMS, (name) => core.read(layouts.Tracker, this.#tracker(i), name, i & 1)),
      ),
      transitions: square(this.#counts("transitions")),
      confusion: square(this.#counts("confusion")),
    };
  }

  #tracker(state: number): number {
    return this.#trackers + (state >> 1) * layouts.Tracker.size;
  }

  #counts(name: "transitions" | "confusion"): Int32Array {
    return this.#core.i32(this.#core.read(layouts.Tally, this.address, name), this.#modes * this.#modes);
  }
}
