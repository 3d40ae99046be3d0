import type { Interval } from "@fcsmpc/core-as";
import type { Span } from "@fcsmpc/core-as/internal";
import type { Model, Stretch } from "../model/model.js";

/** Gathers the spans of a model's probes, and of vin after them. */
export class ProbedStretch implements Stretch {
  steps = 0;
  readonly #signals: string[];
  readonly #spans: Span[];

  constructor({ probes }: Model) {
    this.#signals = [...probes.map(({ signal }) => signal), "vin"];
    this.#spans = this.#signals.map(() => ({ lowest: Infinity, highest: -Infinity, sum: 0 }));
  }

  add(spans: readonly Span[], steps: number): void {
    for (const [i, own] of this.#spans.entries()) {
      own.lowest = Math.min(own.lowest, spans[i].lowest);
      own.highest = Math.max(own.highest, spans[i].highest);
      own.sum += spans[i].sum;
    }
    this.steps += steps;
  }

  extremes(signal: string): Interval {
    const spans = this.#spans.filter((_, i) => this.#signals[i] === signal);
    return [Math.min(...spans.map(({ lowest }) => lowest)), Math.max(...spans.map(({ highest }) => highest))];
  }

  mean(signal: string): number {
    return this.#spans[this.#signals.indexOf(signal)].sum / this.steps;
  }
}
