import type { Recorded } from "@fcsmpc/core-as";
import type { Model } from "../model/model.js";
import type { Pattern } from "./swing.js";

/** Counts how the switches move over the steady part of a hold. */
export class PatternCounter implements Pattern {
  /** Indexed [previous mode][mode]. */
  readonly #transitions: Int32Array;
  readonly #model: Model;
  readonly stays: Int32Array;
  #lastMode = -1;
  #stay = 0;
  #steps = 0;

  constructor(model: Model) {
    this.#model = model;
    this.#transitions = new Int32Array(model.modes.length ** 2);
    this.stays = new Int32Array(model.modes.length);
  }

  begin(): void {
    this.#transitions.fill(0);
    this.stays.fill(0);
    [this.#lastMode, this.#stay, this.#steps] = [-1, 0, 0];
  }

  add({ modes, edges }: Recorded, begin: number, end: number): void {
    if (edges) this.#addEdges(edges, modes[begin], begin, end);
    else this.#addPeriods(modes, begin, end);
    this.#steps += end - begin;
  }

  /** A pulse may be shorter than a period. Its stay counts as a whole one. */
  #addEdges(
    { times, modes }: NonNullable<Recorded["edges"]>,
    first: number,
    begin: number,
    end: number,
  ): void {
    if (this.#lastMode < 0) this.#lastMode = first;
    let since = begin - this.#stay;
    const stayUntil = (time: number): void => {
      this.stays[this.#lastMode] = Math.max(this.stays[this.#lastMode], Math.ceil(time - since));
    };
    for (let i = 0; i < times.length && times[i] < end; i++) {
      if (times[i] < begin) continue;
      stayUntil(times[i]);
      this.#transitions[this.#lastMode * this.stays.length + modes[i]]++;
      [this.#lastMode, since] = [modes[i], times[i]];
    }
    stayUntil(end);
    this.#stay = end - since;
  }

  #addPeriods(modes: Uint8Array, begin: number, end: number): void {
    const [transitions, stays, count] = [this.#transitions, this.stays, this.stays.length];
    let last = this.#lastMode < 0 ? modes[begin] : this.#lastMode;
    let stay = this.#stay;
    for (let row = begin; row < end; row++) {
      const mode = modes[row];
      transitions[last * count + mode]++;
      // All ones if the mode stays. A branch on that could not be predicted.
      stay = (stay & (((mode ^ last) - 1) >> 31)) + 1;
      if (stay > stays[mode]) stays[mode] = stay;
      last = mode;
    }
    [this.#lastMode, this.#stay] = [last, stay];
  }

  /** Of the busiest gate's devices, in Hz. Without gates, a change of mode counts. */
  get frequency(): number {
    const { modes, switches, period } = this.#model;
    const changes = Array<number>(Math.max(1, switches.length)).fill(0);
    for (let at = 0; at < this.#transitions.length; at++) {
      const [count, from, to] = [
        this.#transitions[at],
        modes[Math.floor(at / modes.length)],
        modes[at % modes.length],
      ];
      for (let i = 0; count > 0 && from !== to && i < changes.length; i++)
        if (switches.length === 0 || from.gates[i] !== to.gates[i]) changes[i] += count;
    }
    return Math.max(...changes) / (2 * this.#steps * period);
  }

  get cycle(): number {
    return Math.min(1 / (this.frequency * this.#model.period), this.#steps);
  }
}
