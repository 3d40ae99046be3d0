import { InputError, isWithin, LIMITS, notFinite, requireLength } from "./checks.js";
import {
  type ControllerSpec,
  type Counts,
  type LoadedController,
  loadController,
  requirePreviousModes,
} from "./controller.js";
import { Core, type Kernels } from "./core.js";

const CHUNK_ROWS = 1024;
const BOUND = LIMITS.feature;

/** A core that has started, with room for a chunk of rows and their modes. */
interface Started {
  readonly kernels: Kernels;
  /** Looking it up among the exports would add to every decision. */
  readonly decide: Kernels["decide"];
  readonly rowsAddress: number;
  readonly rows: Float32Array;
  readonly modes: Uint8Array;
}

/** A controller on a core of its own, for decisions outside a rollout. The core starts at the first decision. */
export class Decider {
  readonly #core = new Core({ deferred: true });
  readonly #controller: LoadedController;
  readonly #names: readonly string[];
  #started?: Started;

  /** `featureNames` serve the error messages. */
  constructor(spec: ControllerSpec, featureNames: readonly string[]) {
    this.#controller = loadController(this.#core, spec);
    this.#names = featureNames;
    requireLength("the feature names", featureNames, this.#controller.features);
  }

  #start(): Started {
    const core = this.#core;
    const { kernels } = core;
    const length = CHUNK_ROWS * this.#names.length;
    const rowsAddress = core.allocate(length * 4);
    const modes = core.u8(core.allocate(CHUNK_ROWS), CHUNK_ROWS);
    this.#started = {
      kernels,
      decide: kernels.decide,
      rowsAddress,
      modes,
      rows: core.f32(rowsAddress, length),
    };
    return this.#started;
  }

  /** The index of the mode to apply. */
  decide(features: ArrayLike<number>): number {
    const count = this.#names.length;
    if (features?.length !== count)
      requireLength(`the features (${this.#names.join(", ")})`, features, count);
    const { decide, rows, rowsAddress } = this.#started ?? this.#start();
    const controller = this.#controller;
    let value = 0;
    for (let i = 0; i < count; i++) {
      value = features[i];
      if (!(typeof value === "number" && Math.abs(value) <= BOUND))
        throw notFinite(this.#names[i], value, BOUND);
      rows[i] = value;
    }
    if (controller.readsPreviousMode && !(value >>> 0 === value && value < controller.modes))
      requirePreviousModes(controller, features);
    return decide(controller.address, rowsAddress);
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
        if (!isWithin(value, LIMITS.feature)) {
          throw notFinite(
            `${this.#names[i % width]} of row ${first + Math.floor(i / width) + 1}`,
            value,
            LIMITS.feature,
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
    const { logits, modes } = this.#controller;
    if (!logits) throw new InputError("only a network has logits");
    this.decide(features);
    return this.#core.f32(logits, modes).slice();
  }
}
