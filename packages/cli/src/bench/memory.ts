import { execFile } from "node:child_process";
import { mkdtemp, rm, writeFile } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { promisify } from "node:util";
import { type Spread, spreadOf } from "@fcsmpc/bench/internal";
import { figure, spread, type Table, times } from "@fcsmpc/bench/view";
import type { AnyPolicy } from "@fcsmpc/learn";
import { serializePolicy, type Watch } from "@fcsmpc/learn";
import { ifCutShort } from "../io/link.js";

export type Memory = { traced: boolean; steps: number; megabytes: number; tenfold: Spread }[];

const MAIN = fileURLToPath(new URL("../main.js", import.meta.url));
const REPORT_PEAK = "data:text/javascript,process.on('exit',()=>console.log(process.resourceUsage().maxRSS))";

/** The peak memory of the `simulate` command, and how it grows with ten times the steps. */
export async function memory(policy: AnyPolicy, quick: boolean, { onProgress }: Watch): Promise<Memory> {
  const folder = await mkdtemp(join(tmpdir(), "fcsmpc-"));
  const releaseFolder = ifCutShort({ temporary: folder });
  async function peakMegabytes(steps: number, traced: boolean): Promise<number> {
    const command = `simulate --controller policy.json --duration ${steps * policy.converter.period}${traced ? " --trace trace.csv --force" : ""}`;
    const running = promisify(execFile)(
      process.execPath,
      ["--import", REPORT_PEAK, MAIN, ...command.split(" ")],
      { cwd: folder },
    );
    const { stdout } = await running.finally(ifCutShort({ pid: running.child.pid as number }));
    return Number(stdout.trim().split("\n").at(-1)) / 1024;
  }
  try {
    await writeFile(join(folder, "policy.json"), serializePolicy(policy));
    const results: Memory = [];
    for (const traced of [false, true]) {
      onProgress?.({ stage: "measuring memory", fraction: results.length / 2 });
      const steps = (traced ? 500_000 : 1_000_000) / (quick ? 50 : 1);
      const pairs: number[][] = [];
      while (pairs.length < (quick ? 1 : 2))
        pairs.push([await peakMegabytes(steps, traced), await peakMegabytes(10 * steps, traced)]);
      results.push({
        traced,
        steps,
        megabytes: spreadOf(pairs.map(([short]) => short)).median,
        tenfold: spreadOf(pairs.map(([short, long]) => long / short)),
      });
    }
    return results;
  } finally {
    await rm(folder, { recursive: true, force: true });
    releaseFolder();
  }
}

export const memoryTable = (results: Memory): Table => ({
  title: "Peak memory of simulate",
  head: ["trace", "steps", "memory", "at ten times the steps"],
  rows: results.map(({ traced, steps, megabytes, tenfold }) => [
    traced ? "to disk" : "none",
    String(steps),
    `${figure(megabytes, 3)} MB`,
    spread(tenfold, times),
  ]),
});
