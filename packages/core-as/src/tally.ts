import { LIMITS, requireFinite, requireLength } from "./checks.js";
import type { Core } from "./core.js";
import { layouts } from "./generated/layouts.js";
import type { Interval, Target } from "./model.js";

export interface TallySpec {
  targets: readonly Target[];
  /** A run has diverged once a state's magnitude is past its bound. */
  bounds: readonly number[];
  /** The settling band, as a share of the target. */
  band: number;
  /** The first step of the ripple window. */
  rippleFrom: number;
  currentLimit: Interval;
  /** The levels of vo outside which `sag` and `over` count. */
  voltageBand: Interval;
}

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
  readonly #states: number;
  readonly #modes: number;
  readonly #trackers: number;

  constructor(core: Core, states: number, modes: number) {
    this.#core = core;
    this.#states = states;
    this.#modes = modes;
    this.#trackers = core.allocate(Math.ceil(states / 2) * layouts.Tracker.size);
    this.address = core.create(layouts.Tally, {
      trackers: this.#trackers,
      bounds: core.allocate((states + 1) * 8),
      lowest: core.allocate((states + 4) * 8),
      highest: core.allocate((states + 4) * 8),
      transitions: core.allocate(modes * modes * 4),
      confusion: core.allocate(modes * modes * 4),
    });
  }

  reset({ targets, bounds, band, rippleFrom, currentLimit, voltageBand }: TallySpec): void {
    requireLength("the targets", targets, this.#states);
    requireFinite("the bounds of the states", bounds, LIMITS.feature);
    requireLength("the bounds of the states", bounds, this.#states);
    this.#core.f64(this.#core.read(layouts.Tally, this.address, "bounds"), this.#states).set(bounds);
    const far = LIMITS.coefficient;
    for (const [i, target] of targets.entries()) {
      const sums = { squares: 0, largest: -far, last: 0, lastExit: 0, tailSum: 0, tailSquares: 0 };
      this.#core.write(layouts.Tracker, this.#tracker(i), { ...target, ...sums }, i & 1);
    }
    this.#core.write(layouts.Tally, this.address, {
      band,
      rippleFrom,
      safeLow: currentLimit[0],
      safeHigh: currentLimit[1],
      sagLevel: voltageBand[0],
      overLevel: voltageBand[1],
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
      this.#core.f64(this.#core.read(layouts.Tally, this.address, name), this.#states + 3),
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
      errors: Array.from({ length: this.#states }, (_, i) =>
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
