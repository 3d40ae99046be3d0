// Where a command's thread starts. See io/supervisor.ts.
import { workerData } from "node:worker_threads";
import { exitCodeOf } from "./io/exit.js";
import { tell } from "./io/link.js";

// stdin is left alone unless the command reads it: in a shell's loop it holds the next commands' input.
process.stdin.on("newListener", function ask(event) {
  if (event !== "readable" && event !== "data") return;
  process.stdin.off("newListener", ask);
  tell({ kind: "wantsStdin" });
});

try {
  const { run } = await import(`./commands/${workerData.command}.js`);
  await run(...workerData.args);
} catch (error) {
  tell({ kind: "text", stream: "stderr", text: `error: ${(error as Error).message}\n` });
  process.exitCode = exitCodeOf(error as Error);
}
tell({ kind: "done", exitCode: Number(process.exitCode ?? 0) });
// A command that gave up on its input must not wait for the rest.
if (process.exitCode) process.exit();
