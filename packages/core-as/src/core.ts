import { InputError, isWithin, LIMITS, notFinite, requireFinite } from "./checks.js";
import { decode } from "./decode.js";
import * as constants from "./generated/constants.js";
import type { Layout } from "./memory-layout.js";

type Address = number;

/** The exports of assembly/index.ts. That of assembly/networks.ts has only those that run a closed loop. */
export interface Kernels {
  memory: WebAssembly.Memory;
  decide(controller: Address, features: Address): number;
  decideRows(controller: Address, rows: Address, count: number, modes: Address): void;
  decideRowsChained(controller: Address, rows: Address, count: number, modes: Address): void;
  multiplyAdds(scratch: Address, rounds: number): void;
  /** Exported for its test alone. */
  least16(keys: Address): void;
  run(rollout: Address, controller: Address, teacher: Address, end: number): number;
  runModulated(rollout: Address, modulator: Address, end: number): number;
  runDrive(rollout: Address, controller: Address, teacher: Address, end: number): number;
  runFieldOriented(rollout: Address, controller: Address, end: number): number;
  observeDrive(rollout: Address): number;
  applyToDrive(rollout: Address, teacher: Address, mode: number): void;
  stepBlocks(first: Address): void;
  observe(rollout: Address): number;
  apply(rollout: Address, teacher: Address, mode: number): void;
  tallyRows(
    tally: Address,
    rows: Address,
    first: number,
    end: number,
    states: number,
    features: number,
  ): void;
  spanRows(rows: Address, count: number, vectors: number, result: Address): void;
  costToGo(lookahead: Address, mode: number, previous: number): number;
}

type Fields<L extends Layout> = { [Name in keyof L["fields"]]?: number | readonly number[] };

export const VECTOR_BYTES = 16;
const PAGE_BYTES = 65_536;
const CACHE_LINE_BYTES = 64;
const MOST_BYTES = 2 ** 31 - PAGE_BYTES;

/** The number of vectors that hold `count` 32-bit values. */
export const quads = (count: number): number => Math.ceil(count / 4);

// Only the compiled code is shared. Every Core has its own instance and memory.
const compiled = new Map<string, WebAssembly.Module>();

function compile(wasm: string): WebAssembly.Module {
  try {
    return new WebAssembly.Module(decode(wasm));
  } catch (cause) {
    throw new Error("fcsmpc needs WebAssembly with SIMD, which this runtime lacks or has switched off", {
      cause,
    });
  }
}

function instantiate<K>(wasm: string): K {
  const module = compiled.get(wasm) ?? compile(wasm);
  compiled.set(wasm, module);
  try {
    return new WebAssembly.Instance(module).exports as K;
  } catch (cause) {
    if (!(cause instanceof RangeError)) throw cause;
    throw new Error(
      "there is no address space left for WebAssembly. Each simulator, trainer, and expert or policy that has " +
        "decided reserves up to 10 GB of it, though it uses little memory. Start Node with " +
        "--disable-wasm-trap-handler (NODE_OPTIONS can hold it), raise ulimit -v, or keep fewer of them at a time",
      { cause },
    );
  }
}

/** An instance of the kernels with its memory. Views go stale when it grows or starts: take them after that. */
export class Core<K extends Pick<Kernels, "memory"> = Kernels> {
  readonly #wasm: string;
  #kernels?: K;
  // Address 0 means "none" to the kernels.
  #free: Address = constants.HEAP_BASE + 1;
  #end: Address = MOST_BYTES;
  #data = new DataView(new ArrayBuffer(this.#free));

  /** An instance takes much address space. A `deferred` core fills a plain buffer until its kernels are asked for. */
  constructor({ deferred = false, wasm }: { deferred?: boolean; wasm: string }) {
    this.#wasm = wasm;
    if (!deferred) this.#start();
  }

  get kernels(): K {
    return this.#kernels ?? this.#start();
  }

  #start(): K {
    const kernels = instantiate<K>(this.#wasm);
    const heap = this.u8(constants.HEAP_BASE, this.#free - constants.HEAP_BASE);
    this.#grow(kernels.memory, this.#free);
    this.u8(constants.HEAP_BASE, heap.length).set(heap);
    this.#kernels = kernels;
    return kernels;
  }

  #grow(memory: WebAssembly.Memory, bytes: number): void {
    const missing = bytes - memory.buffer.byteLength;
    try {
      if (missing > 0) memory.grow(Math.ceil(missing / PAGE_BYTES));
    } catch (cause) {
      throw new Error(
        `the system refuses the ${Math.ceil(bytes / 1e6)} MB that this job needs. Free some memory, or raise ulimit -v`,
        { cause },
      );
    }
    this.#data = new DataView(memory.buffer);
  }

  /** Zeroed memory that lives as long as the core. */
  allocate(bytes: number): Address {
    const address = Math.ceil(this.#free / CACHE_LINE_BYTES) * CACHE_LINE_BYTES;
    const end = address + bytes;
    if (!(end <= MOST_BYTES)) throw new InputError("this job needs more than the core's 2 GiB of memory");
    if (end > this.#end) throw new InputError("that does not fit the memory of what it replaces");
    if (end > this.#data.byteLength) {
      if (this.#kernels) this.#grow(this.#kernels.memory, end);
      else {
        const filled = this.u8(0, this.#free);
        this.#data = new DataView(new ArrayBuffer(Math.min(2 * end - constants.HEAP_BASE, MOST_BYTES)));
        this.u8(0, filled.length).set(filled);
      }
    }
    this.#free = end;
    return address;
  }

  /** Runs `fill`, and returns a function that runs another in the memory which that one allocated. */
  replaceable<T>(fill: () => T): [T, (other: () => T) => T] {
    const [start, filled, end] = [this.#free, fill(), this.#free];
    const replace = (other: () => T): T => {
      const free = this.#free;
      this.u8(start, end - start).fill(0);
      [this.#free, this.#end] = [start, end];
      try {
        return other();
      } finally {
        [this.#free, this.#end] = [free, MOST_BYTES];
      }
    };
    return [filled, replace];
  }

  /** Returns a function that frees all that is allocated from now on. */
  checkpoint(): () => void {
    const start = this.#free;
    return () => {
      this.u8(start, this.#free - start).fill(0);
      this.#free = start;
    };
  }

  /** Allocates a copy of an array. */
  copy(values: Float32Array | Float64Array | Int32Array): Address {
    const address = this.allocate(values.byteLength);
    this.u8(address, values.byteLength).set(
      new Uint8Array(values.buffer, values.byteOffset, values.byteLength),
    );
    return address;
  }

  /** Allocates an instance of a class of the kernels. */
  create<L extends Layout>(layout: L, fields: Fields<L>): Address {
    const address = this.allocate(layout.size);
    this.write(layout, address, fields);
    return address;
  }

  /** Sets fields by name. A v128 field takes its four float32 lanes, or the one float64 `lane`. */
  write<L extends Layout>(layout: L, address: Address, fields: Fields<L>, lane = 0): void {
    for (const name in fields) {
      const value = fields[name] as number | readonly number[];
      const [offset, type] = layout.fields[name];
      if (Array.isArray(value)) {
        requireFinite(name, value);
        this.f32(address + offset, 4).set(value);
      } else if (!isWithin(value, LIMITS.coefficient)) throw notFinite(name, value, LIMITS.coefficient);
      else if (type === "f32") this.#data.setFloat32(address + offset, value, true);
      else if (type === "f64" || type === "v128")
        this.#data.setFloat64(address + offset + 8 * lane, value, true);
      else if (type === "i64") this.#data.setBigInt64(address + offset, BigInt(value), true);
      else this.#data.setInt32(address + offset, value, true);
    }
  }

  read<L extends Layout>(layout: L, address: Address, name: keyof L["fields"] & string, lane = 0): number {
    const [offset, type] = layout.fields[name];
    if (type === "f32") return this.#data.getFloat32(address + offset, true);
    if (type === "f64" || type === "v128") return this.#data.getFloat64(address + offset + 8 * lane, true);
    return this.#data.getInt32(address + offset, true);
  }

  u8(address: Address, length: number): Uint8Array {
    return new Uint8Array(this.#data.buffer, address, length);
  }

  i32(address: Address, length: number): Int32Array {
    return new Int32Array(this.#data.buffer, address, length);
  }

  f32(address: Address, length: number): Float32Array {
    return new Float32Array(this.#data.buffer, address, length);
  }

  f64(address: Address, length: number): Float64Array {
    return new Float64Array(this.#data.buffer, address, length);
  }
}
