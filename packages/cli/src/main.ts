import { CommanderError } from "commander";
import { createProgram } from "./program.js";

const [FAILED, BAD_INPUT, INTERRUPTED] = [1, 2, 130];

function exitCodeOf(error: unknown): number {
  // Commander has printed its own message.
  if (error instanceof CommanderError) return error.exitCode === 0 ? 0 : BAD_INPUT;
  const { name, message } = error as Error;
  if (name === "AbortError") {
    process.stderr.write("stopped\n");
    return INTERRUPTED;
  }
  process.stderr.write(`error: ${message}\n`);
  return name === "InputError" ? BAD_INPUT : FAILED;
}

// A reader that has seen enough, such as `head`, is no failure.
process.stdout.on("error", (error: NodeJS.ErrnoException) =>
  process.exit(error.code === "EPIPE" ? 0 : exitCodeOf(error)),
);

try {
  await createProgram().parseAsync();
} catch (error) {
  process.exitCode = exitCodeOf(error);
}
