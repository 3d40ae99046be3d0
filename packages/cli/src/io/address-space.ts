// V8 reserves 10 GB of addresses for each WASM memory, so that the processor checks its bounds. Under `ulimit -v`
// that fails. The flag that checks them in code instead works only when Node starts.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync, readFileSync } from "node:fs";
import { EXIT, STOP_SIGNALS } from "./exit.js";

const FLAG = "--disable-wasm-trap-handler";
const LIMITS_FILE = "/proc/self/limits";

/** Whether this process has a limit on its address space, and lacks the flag for it. */
export function needsRestart(): boolean {
  if (process.execArgv.includes(FLAG) || !process.allowedNodeEnvironmentFlags.has(FLAG)) return false;
  return existsSync(LIMITS_FILE) && /^Max address space +\d/m.test(readFileSync(LIMITS_FILE, "utf8"));
}

/** Runs the same command line in a Node with that flag, and returns its exit code. */
export async function restart(): Promise<number> {
  const child = spawn(
    process.execPath,
    [FLAG, "--expose-gc", ...process.execArgv, ...process.argv.slice(1)],
    {
      // The channel closes if this process is killed, which stops the child.
      stdio: ["inherit", "inherit", "inherit", "ipc"],
      // glibc would reserve 64 MB for each thread's allocations.
      env: { MALLOC_ARENA_MAX: "2", ...process.env, FCSMPC_RESTARTED: "1" },
    },
  );
  for (const signal of STOP_SIGNALS) process.on(signal, () => child.kill(signal));
  const [code, signal] = await once(child, "exit");
  for (const each of STOP_SIGNALS) process.removeAllListeners(each);
  if (code !== null) return code;
  if (STOP_SIGNALS.includes(signal)) return EXIT.stopped;
  throw new Error(
    `the command ended on ${signal}, perhaps at its limit of memory: raise ulimit -v, or use fewer --workers`,
  );
}

export const isRestarted = (): boolean => Boolean(process.env.FCSMPC_RESTARTED);

/** In a restarted process: stops the command when the process that started it has gone. */
export function followParent(): void {
  if (!isRestarted()) return;
  process.once("disconnect", () => process.kill(process.pid, "SIGTERM")).channel?.unref();
}
