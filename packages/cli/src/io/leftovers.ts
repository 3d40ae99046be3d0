import { rmdirSync, rmSync } from "node:fs";

/** What must not outlast a command: a temporary file or folder, a folder that stayed empty, or a child process. */
export type Leftover = { temporary: string } | { emptyFolder: string } | { pid: number };

/** The last first, so that files go before their folders. */
export function clearAway(leftovers: readonly Leftover[]): void {
  for (const leftover of leftovers.toReversed()) {
    try {
      if ("pid" in leftover) process.kill(leftover.pid, "SIGKILL");
      else if ("temporary" in leftover) rmSync(leftover.temporary, { recursive: true, maxRetries: 2 });
      else rmdirSync(leftover.emptyFolder);
    } catch {
      // It is gone already, or it is a folder that now holds files.
    }
  }
}
