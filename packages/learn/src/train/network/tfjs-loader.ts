import type * as tfjs from "@tensorflow/tfjs";

export type Tfjs = typeof tfjs;

interface Emitter {
  listeners(event: string): unknown[];
  off(event: string, listener: unknown): void;
}

const CRASH_EVENTS = ["uncaughtException", "unhandledRejection"];

/** TensorFlow.js on its WASM backend, with one thread. */
export async function loadTfjs(): Promise<Tfjs> {
  const tf = await import("@tensorflow/tfjs");
  if (tf.findBackend("wasm") && tf.getBackend() === "wasm") return tf;
  tf.enableProdMode();
  await import("@tensorflow/tfjs-backend-wasm");
  // Threads would change the order of sums, and hang a bundled page.
  tf.env().set("WASM_HAS_MULTITHREAD_SUPPORT", false);

  // In Node the backend installs crash handlers, which are not a library's to install.
  const { process } = globalThis as { process?: Partial<Emitter> };
  const before = CRASH_EVENTS.flatMap((event) => process?.listeners?.(event) ?? []);
  const isReady = await tf.setBackend("wasm");
  for (const event of CRASH_EVENTS) {
    for (const listener of process?.listeners?.(event) ?? [])
      if (!before.includes(listener)) process?.off?.(event, listener);
  }
  if (!isReady)
    throw new Error(
      "TensorFlow.js could not load its WASM backend; in a browser, call its setWasmPaths first",
    );
  return tf;
}
