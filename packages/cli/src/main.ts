import { CommanderError } from "commander";
import { EXIT, exitCodeOf } from "./io/exit.js";
import { createProgram } from "./program.js";

/** A reader that has gone, such as `head`, changes nothing in a command's work, files or exit code. */
const READER_GONE = ["EPIPE", "ECONNRESET", "EIO", "EOF", "ERR_STREAM_DESTROYED"];

process.stderr.on("error", () => {});
process.stdout
  .on("error", () => {})
  .once("error", ({ code = "", message }: NodeJS.ErrnoException) => {
    if (READER_GONE.includes(code)) return;
    process.stderr.write(`error: stdout could not be written: ${message}\n`);
    process.once("exit", (exitCode) => (process.exitCode = exitCode || EXIT.failed));
  });

async function launch(command: string, args: unknown[]): Promise<void> {
  const { followParent, needsRestart, restart } = await import("./io/address-space.js");
  followParent();
  process.exitCode = await (needsRestart()
    ? restart()
    : (await import("./io/supervisor.js")).supervise(command, args));
}

try {
  await createProgram(launch).parseAsync();
} catch (error) {
  // Commander has printed its own message.
  if (error instanceof CommanderError) process.exitCode = error.exitCode === 0 ? 0 : EXIT.badInput;
  else {
    process.stderr.write(`error: ${(error as Error).message}\n`);
    process.exitCode = exitCodeOf(error as Error);
  }
}
