/** A typed array that grows as values come. */
export class Growing<Values extends Float64Array | Float32Array | Uint8Array> {
  #values: Values;
  length = 0;

  constructor(private readonly type: new (length: number) => Values) {
    this.#values = new type(1024);
  }

  push(value: number): void {
    if (this.length === this.#values.length) {
      const larger = new this.type(2 * this.length);
      larger.set(this.#values);
      this.#values = larger;
    }
    this.#values[this.length++] = value;
  }

  get values(): Values {
    return this.#values.subarray(0, this.length) as Values;
  }
}
