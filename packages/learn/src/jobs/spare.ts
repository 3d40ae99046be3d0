import type { Pool } from "./pool.js";

/**
 * Does `side` in the time in which `main` leaves the pool idle, and what is left of it afterwards. Until then it leaves
 * a core to this thread. An error of `main` comes first.
 */
export async function inSpareTime<Main, Side>(
  pool: Pool | undefined,
  main: (pool?: Pool) => Promise<Main>,
  side: (pool?: Pool) => Promise<Side>,
): Promise<[Main, Side]> {
  if (!pool) return [await main(), await side()];
  const running = { main: 0, side: 0 };
  let isMainDone = false;
  const waiting: (() => void)[] = [];
  function wake(): void {
    for (const resume of waiting.splice(0)) resume();
  }
  const shareOf = (who: keyof typeof running, mayRun: () => boolean): Pool => ({
    size: pool.size,
    async run(job, signal) {
      while (!mayRun()) await new Promise<void>((resume) => waiting.push(resume));
      running[who]++;
      try {
        return await pool.run(job, signal);
      } finally {
        running[who]--;
        wake();
      }
    },
  });
  const ofMain = main(shareOf("main", () => true));
  const ofSide = side(
    shareOf("side", () => isMainDone || (running.main === 0 && running.side < pool.size - 1)),
  );
  // Its error is thrown below, and must not count as unhandled until then.
  ofSide.catch(() => {});
  const result = await ofMain;
  isMainDone = true;
  wake();
  return [result, await ofSide];
}
