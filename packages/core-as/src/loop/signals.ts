import { InputError, LIMITS, requireFinite } from "../checks.js";
import type { Core } from "../core.js";

/** The name of a signal, or a constant. */
export type Signal = string | number;

/**
 * The addresses of a loop's signals, by name. A sensor or a block may give a name again: whatever comes later then
 * reads the new signal, and the first stays the truth.
 */
export class Signals {
  readonly #core: Core;
  readonly #addresses = new Map<string, number[]>();

  constructor(core: Core) {
    this.#core = core;
  }

  define(name: string, address: number): void {
    this.#addresses.set(name, [...(this.#addresses.get(name) ?? []), address]);
  }

  latest(signal: Signal): number {
    if (typeof signal === "string") return this.#all(signal).at(-1) as number;
    requireFinite("a block's constant input", [signal], LIMITS.feature);
    return this.#core.copy(Float64Array.of(signal));
  }

  truth(name: string): number {
    return this.#all(name)[0];
  }

  #all(name: string): number[] {
    const addresses = this.#addresses.get(name);
    if (!addresses) throw new InputError(`nothing gives the signal "${name}" before it is read`);
    return addresses;
  }
}
