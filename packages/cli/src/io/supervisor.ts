// A command runs on a thread of its own. The main thread keeps the terminal and the signals, and does no other
// work, so it can stop the command at any moment, even in the middle of a call into WASM.
import { Writable } from "node:stream";
import { setTimeout as delay } from "node:timers/promises";
import { MessageChannel, receiveMessageOnPort, Worker } from "node:worker_threads";
import { EXIT, STOP_SIGNALS } from "./exit.js";
import { clearAway, type Leftover } from "./leftovers.js";
import { type Link, type Message, tryLock } from "./link.js";
import { ProgressDisplay } from "./progress.js";

/** How long a thread is given to stop, in ms. */
const GRACE_MS = 500;

/** Runs `run(...args)` of a module in commands/, and returns its exit code. */
export async function supervise(command: string, args: unknown[]): Promise<number> {
  const { port1: inbox, port2: port } = new MessageChannel();
  const link: Link = { port, lock: new Int32Array(new SharedArrayBuffer(4)) };
  const thread = new Worker(new URL("../command-thread.js", import.meta.url), {
    workerData: { command, args, link },
    transferList: [port],
    stdin: true,
    stdout: true,
    stderr: true,
  });
  // A plain pipe would stall the thread once its reader has gone.
  for (const stream of ["stdout", "stderr"] as const)
    thread[stream].pipe(
      new Writable({ write: (bytes, _, next) => process[stream].write(bytes, () => next()) }),
    );

  let display: ProgressDisplay | undefined;
  let leftovers: Leftover[] = [];
  let exitCode: number | undefined;
  let stdin: NodeJS.ReadStream | undefined;
  function receive(message: Message): void {
    if (message.kind === "text" || message.kind === "jobEnds") display?.hide();
    if (message.kind === "text") process[message.stream].write(message.text);
    if (message.kind === "jobStarts") display = new ProgressDisplay(message.seconds);
    if (message.kind === "progress") display?.show(message.progress);
    if (message.kind === "leftovers") leftovers = message.leftovers;
    if (message.kind === "done") exitCode = message.exitCode;
    if (message.kind === "wantsStdin") {
      stdin = process.stdin.on("error", (error) => thread.emit("error", error));
      stdin.pipe(thread.stdin as Writable);
    }
  }
  inbox.on("message", receive);

  const ending = await new Promise<Error | "exited" | "stopped">((resolve) => {
    thread.on("error", resolve).on("exit", () => resolve("exited"));
    for (const signal of STOP_SIGNALS) process.on(signal, () => resolve("stopped"));
  });
  while (ending === "stopped" && !tryLock(link.lock)) await delay(1);
  for (let next = receiveMessageOnPort(inbox); next; next = receiveMessageOnPort(inbox))
    receive(next.message);
  inbox.close();
  stdin?.destroy();
  display?.hide();
  const hasEnded = await Promise.race([
    thread.terminate().then(() => true),
    delay(GRACE_MS, false, { ref: false }),
  ]);
  clearAway(leftovers);
  for (const signal of STOP_SIGNALS) process.removeAllListeners(signal);

  if (ending === "stopped") {
    process.stderr.write("stopped\n");
    // Node's exit would wait for a thread that hangs in the system, as on a pipe. A shell reports this as 130 too.
    if (!hasEnded) process.kill(process.pid, "SIGINT");
    process.exit(EXIT.stopped);
  }
  if (ending !== "exited") throw ending;
  if (exitCode === undefined) throw new Error(`${command} ended before its work was done`);
  return exitCode;
}
