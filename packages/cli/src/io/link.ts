// How a command's thread talks to the main thread, which supervises it.
import { type MessagePort, workerData } from "node:worker_threads";
import type { Progress } from "@fcsmpc/learn";
import type { Leftover } from "./leftovers.js";

export type Message =
  | { kind: "text"; stream: "stdout" | "stderr"; text: string }
  | { kind: "progress"; progress: Progress }
  | { kind: "leftovers"; leftovers: Leftover[] }
  | { kind: "jobStarts"; seconds: number }
  | { kind: "jobEnds" | "wantsStdin" }
  | { kind: "done"; exitCode: number };

export interface Link {
  port: MessagePort;
  /** Shared by both threads: 1 while either holds it. */
  lock: Int32Array;
}

/** None if the code runs on the main thread, as `serve` does. */
const link: Link | undefined = workerData?.link;

/** A message arrives even while this thread stays busy. */
export function tell(message: Message): void {
  if (link) link.port.postMessage(message);
  else if (message.kind === "text") process[message.stream].write(message.text);
}

export const tryLock = (lock: Int32Array): boolean => Atomics.compareExchange(lock, 0, 0, 1) === 0;

/** Runs a brief, synchronous step, which Ctrl-C then finds either done or not begun. */
export function uninterrupted<T>(step: () => T): T {
  if (!link) return step();
  // The supervisor takes the lock only to stop the command, and never gives it back.
  if (!tryLock(link.lock)) Atomics.wait(link.lock, 0, 1);
  try {
    return step();
  } finally {
    Atomics.store(link.lock, 0, 0);
  }
}

const leftovers = new Set<Leftover>();

/** Has the supervisor clear this away if the command is cut short. Call the result once there is no more need. */
export function ifCutShort(leftover: Leftover): () => void {
  const update = (): void => tell({ kind: "leftovers", leftovers: [...leftovers] });
  leftovers.add(leftover);
  update();
  return () => {
    leftovers.delete(leftover);
    update();
  };
}
