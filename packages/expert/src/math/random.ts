/**
 * A seeded stream of random numbers: Doty-Humphrey's SFC32 generator, in integer arithmetic, so that
 * every runtime gives the same bytes. Each key, such as ("train", seed, episode), names a stream of its own.
 */
export class Random {
  #a = 0x243f6a88;
  #b = 0x13198a2e;
  #c = 0x299f31d0;
  #counter = 1;

  constructor(...key: (string | number)[]) {
    const text = JSON.stringify(key);
    for (let i = 0; i < text.length; i++) {
      this.#a ^= text.charCodeAt(i);
      this.#next();
      this.#next();
    }
    for (let i = 0; i < 12; i++) this.#next();
  }

  /** A number in [low, high). */
  uniform(low = 0, high = 1): number {
    return low + (high - low) * (this.#next() / 2 ** 32);
  }

  /** A whole number in [0, count). */
  below(count: number): number {
    return Math.floor((this.#next() / 2 ** 32) * count);
  }

  shuffle(values: Int32Array): Int32Array {
    for (let i = values.length - 1; i > 0; i--) {
      const j = this.below(i + 1);
      const value = values[i];
      values[i] = values[j];
      values[j] = value;
    }
    return values;
  }

  #next(): number {
    const sum = (this.#a + this.#b + this.#counter) | 0;
    this.#counter = (this.#counter + 1) | 0;
    this.#a = this.#b ^ (this.#b >>> 9);
    this.#b = (this.#c + (this.#c << 3)) | 0;
    this.#c = (((this.#c << 21) | (this.#c >>> 11)) + sum) | 0;
    return sum >>> 0;
  }
}

/** What a draw needs of a stream, so that a search can put its own numbers in. */
export type Draws = Pick<Random, "uniform" | "below">;
