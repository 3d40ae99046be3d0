import { LIMITS, requireFinite, requireInteger } from "./checks.js";
import { type ControllerSpec, requirePreviousModes } from "./controller.js";
import { Core, VECTOR_BYTES } from "./core.js";
import { ALL_KERNELS } from "./searches.js";

/** Rows of features that stay in a core, so that a controller can be timed on them with no copying. */
export class Batch {
  readonly #core = new Core(ALL_KERNELS);
  readonly #controller: number;
  readonly #rows: number;
  readonly #rowBytes: number;
  /** The mode of each row that has been decided. */
  readonly modes: Uint8Array;

  constructor(spec: ControllerSpec, rows: Float32Array) {
    const controller = ALL_KERNELS.load(this.#core, spec);
    const { address, features } = controller;
    const count = rows.length / features;
    requireInteger("the number of rows", count, 1, LIMITS.samples);
    requireFinite("the rows", rows, LIMITS.feature);
    requirePreviousModes(controller, rows);
    this.#controller = address;
    this.#rowBytes = features * 4;
    this.#rows = this.#core.copy(rows);
    this.modes = this.#core.u8(this.#core.allocate(count), count);
  }

  /** Decides `count` rows from `first` on, one at a time. If `chained`, each waits for the one before it. */
  decide(first: number, count: number, chained = false): void {
    requireInteger("the first row", first, 0, this.modes.length - 1);
    requireInteger("the number of rows", count, 1, this.modes.length - first);
    const { decideRows, decideRowsChained } = this.#core.kernels;
    (chained ? decideRowsChained : decideRows)(
      this.#controller,
      this.#rows + first * this.#rowBytes,
      count,
      this.modes.byteOffset + first,
    );
  }
}

/** A function that does `count` multiply-adds as fast as the kernels ever could, to measure the machine. */
export function multiplyAddLoop(): { count: number; run: () => number } {
  const core = new Core(ALL_KERNELS);
  const scratch = core.allocate(14 * VECTOR_BYTES);
  const rounds = 100_000;
  function run(): number {
    core.kernels.multiplyAdds(scratch, rounds);
    return core.f32(scratch, 1)[0];
  }
  return { count: 48 * rounds, run };
}
