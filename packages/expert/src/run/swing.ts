// In steady state a state ripples as the switches move. A swing beyond that is ringing, or a limit cycle.
import type { Rates, Recorded } from "@fcsmpc/core-as";
import { dot } from "@fcsmpc/core-as/internal";
import { type Model, type OperatingPoint, own, ratesOf, type Scale, type Stretch } from "../model/model.js";
import type { Reading } from "../spec/check.js";
import { absolute, type Spec } from "../spec/spec.js";

/** From peak to peak, as shares of a state's size: the swing that needs no explanation. */
const USUAL = { current: "50%", other: "30%" } as const;

/** A search makes uneven patterns, in which two long stays in a mode may come close together. */
const STAYS = 2;

/** How the switches moved in steady state, in periods: the mean cycle of the busiest gate, and each mode's longest stay. */
export interface Pattern {
  cycle: number;
  stays: ArrayLike<number>;
}

/**
 * The ripple of each state that a pattern explains, from peak to peak. A state that the modes drive in turn ramps for as
 * long as one stays, and overshoots by a period. Each state also integrates its neighbours' triangles.
 */
function switchingRipple(rates: Rates, steady: readonly number[], { cycle, stays }: Pattern): number[] {
  const driven = rates[0].map((_, i) => {
    const slopes = rates.map((rows) => dot(rows[i], steady));
    const spread = Math.max(...slopes) - Math.min(...slopes);
    // A slope that all modes share is none of their doing.
    const ramps = slopes.map((slope, mode) => stays[mode] * Math.min(Math.abs(slope), spread));
    return STAYS * Math.max(...ramps) + spread;
  });
  return driven.map((ripple, i) =>
    driven.reduce(
      (sum, other, j) => sum + (Math.max(...rates.map((rows) => Math.abs(rows[i][j]))) * other * cycle) / 8,
      ripple,
    ),
  );
}

/** One sample in so many is enough for a vector's mean length. */
const STRIDE = 13;

export class SwingJudge {
  readonly #model: Model;
  readonly #limits: Spec["swing"];
  readonly #scale?: Scale;
  readonly #amplitudes: number[];
  /** The first state of each vector, but for the output. */
  readonly #vectors: number[];
  /** Over some of the steady samples: the sum of each vector's length, by its first state, and their number. */
  readonly #lengths: Float64Array;
  #samples = 0;
  #rates?: Rates;

  constructor(model: Model, limits: Spec["swing"], scale?: Scale) {
    this.#model = model;
    this.#limits = limits;
    this.#scale = scale;
    this.#amplitudes = model.amplitudes();
    const { states, output } = model.layout;
    this.#vectors = model.pairs.filter((first) => first < states && first !== output);
    this.#lengths = new Float64Array(states);
  }

  begin(): void {
    this.#lengths.fill(0);
    this.#samples = 0;
  }

  /** Takes the steady rows `begin` up to `end` of a chunk that began at step `first`. */
  add({ features }: Recorded, first: number, begin: number, end: number): void {
    if (this.#vectors.length === 0) return;
    const width = this.#model.layout.features;
    for (
      let row = Math.ceil((first + begin) / STRIDE) * STRIDE - first;
      row < end;
      row += STRIDE, this.#samples++
    )
      for (const state of this.#vectors) {
        const at = row * width + state;
        this.#lengths[state] += Math.sqrt(features[at] * features[at] + features[at + 1] * features[at + 1]);
      }
  }

  /** Of every state but the output, which has its own limits. */
  readings(point: OperatingPoint, stretch: Stretch, pattern: Pattern): Reading[] {
    const { features, layout, pairs, limits, steadyFeatures } = this.#model;
    this.#rates ??= ratesOf(this.#model, this.#scale);
    const explained = switchingRipple(this.#rates, steadyFeatures(point, this.#scale), pattern);
    return this.#amplitudes.flatMap((amplitude, i): Reading[] => {
      if (i === layout.output || pairs.includes(i - 1)) return [];
      const { quantity: signal, unit } = features[i];
      const [low, high] = stretch.extremes(signal);
      // A vector's phases are meant to swing by twice its length.
      const [size, sine] = pairs.includes(i)
        ? [2 * amplitude, (2 * this.#lengths[i]) / this.#samples]
        : [amplitude, 0];
      const swing = Math.max(0, high - low - sine);
      // However slowly the switches move, a current may not swing by more than its safe interval, nor a voltage by its own size.
      const [usual, widest] =
        unit === "A"
          ? [absolute(USUAL.current, size), limits[0].interval[1] - limits[0].interval[0]]
          : [absolute(USUAL.other, size), amplitude];
      const set = own(this.#limits, signal);
      const limit = set ? absolute(set, size) : Math.max(usual, Math.min(explained[i], widest));
      return [{ name: "swing", signal, unit, measured: [swing, swing], target: 0, limit }];
    });
  }
}
