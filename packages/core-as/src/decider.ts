import { InputError, LIMITS, notFinite, requireLength } from "./checks.js";
import {
  type ControllerSpec,
  type Counts,
  type KernelSet,
  type LoadedController,
  requirePreviousModes,
} from "./controller.js";
import { Core, type Kernels } from "./core.js";

const CHUNK_ROWS = 1024;
const BOUND = LIMITS.feature;

/** A core that has started, with room for a chunk of rows and their modes. */
interface Started {
  readonly kernels: Kernels;
  readonly rowsAddress: number;
  readonly rows: Float32Array;
  readonly modes: Uint8Array;
}

type Decide = (features: ArrayLike<number>) => number;

const isFeature = (value: unknown): boolean => typeof value === "number" && Math.abs(value) <= BOUND;

/** A controller on a core of its own, for decisions outside a rollout. The core starts at the first decision. */
export class BareDecider {
  readonly #core: Core;
  readonly #controller: LoadedController;
  readonly #names: readonly string[];
  #started?: Started;
  #decide: Decide = (features) => {
    this.#requireCount(features);
    this.#decide = this.#bind();
    return this.#decide(features);
  };

  /** `featureNames` serve the error messages. */
  constructor({ wasm, load }: KernelSet, spec: ControllerSpec, featureNames: readonly string[]) {
    this.#core = new Core({ wasm, deferred: true });
    this.#controller = load(this.#core, spec);
    this.#names = featureNames;
    requireLength("the feature names", featureNames, this.#controller.features);
  }

  #start(): Started {
    const core = this.#core;
    const { kernels } = core;
    const length = CHUNK_ROWS * this.#names.length;
    const rowsAddress = core.allocate(length * 4);
    const modes = core.u8(core.allocate(CHUNK_ROWS), CHUNK_ROWS);
    this.#started = { kernels, rowsAddress, modes, rows: core.f32(rowsAddress, length) };
    return this.#started;
  }

  #requireCount(features: ArrayLike<number>): void {
    requireLength(`the features (${this.#names.join(", ")})`, features, this.#names.length);
  }

  /** A closure, as to look all this up in fields would add to every decision. */
  #bind(): Decide {
    const { address, features: count, modes, readsPreviousMode } = this.#controller;
    const { kernels, rows, rowsAddress } = this.#started ?? this.#start();
    const { decide } = kernels;
    return (features) => {
      if (features?.length !== count) this.#requireCount(features);
      // A turn of a loop costs more than a check. So the first six take none, and then a turn takes three.
      let taken = 0;
      if (count >= 6) {
        const { 0: a, 1: b, 2: c, 3: d, 4: e, 5: f } = features;
        if (isFeature(a) && isFeature(b) && isFeature(c) && isFeature(d) && isFeature(e) && isFeature(f)) {
          rows[0] = a;
          rows[1] = b;
          rows[2] = c;
          rows[3] = d;
          rows[4] = e;
          rows[5] = f;
          taken = 6;
        }
      }
      for (; taken + 3 <= count; taken += 3) {
        const a = features[taken];
        const b = features[taken + 1];
        const c = features[taken + 2];
        if (!(isFeature(a) && isFeature(b) && isFeature(c))) break;
        rows[taken] = a;
        rows[taken + 1] = b;
        rows[taken + 2] = c;
      }
      for (; taken < count; taken++) {
        const value = features[taken];
        if (!isFeature(value)) throw notFinite(this.#names[taken], value, BOUND);
        rows[taken] = value;
      }
      if (readsPreviousMode) {
        const previous = features[count - 1];
        if (!(previous >>> 0 === previous && previous < modes))
          requirePreviousModes(this.#controller, features);
      }
      return decide(address, rowsAddress);
    };
  }

  /** The index of the mode to apply. */
  decide(features: ArrayLike<number>): number {
    return this.#decide(features);
  }

  /** A mode for each row of features; the rows lie end to end. */
  decideRows(rows: ArrayLike<number>): Uint8Array {
    const width = this.#names.length;
    if (typeof rows !== "object" || !Number.isInteger(rows?.length))
      throw new InputError("the rows must be one list of numbers, in which they lie end to end");
    if (rows.length % width !== 0)
      throw new InputError(`${rows.length} values do not make rows of ${width} features`);
    requirePreviousModes(this.#controller, rows);
    const chunk = this.#started ?? this.#start();
    const modes = new Uint8Array(rows.length / width);
    for (let first = 0; first < modes.length; first += CHUNK_ROWS) {
      const count = Math.min(CHUNK_ROWS, modes.length - first);
      for (let i = 0; i < count * width; i++) {
        const value = rows[first * width + i];
        if (!isFeature(value)) {
          throw notFinite(
            `${this.#names[i % width]} of row ${first + Math.floor(i / width) + 1}`,
            value,
            BOUND,
          );
        }
        chunk.rows[i] = value;
      }
      chunk.kernels.decideRows(this.#controller.address, chunk.rowsAddress, count, chunk.modes.byteOffset);
      modes.set(chunk.modes.subarray(0, count), first);
    }
    return modes;
  }

  counts(): Counts {
    return this.#controller.counts();
  }

  /** A network's score for each mode. */
  logits(features: ArrayLike<number>): Float32Array {
    const { logits } = this.#controller;
    if (!logits) throw new InputError("only a network has logits");
    this.decide(features);
    return logits();
  }
}
