import { defineConfig } from "vitest/config";
import { BaseSequencer } from "vitest/node";

/** These take minutes. If one starts last, the other cores wait for it. */
const LONG =
  /(manual|inverter|designs|refinement|packaging|own-converter|recipes|reproduce|stress|export-c|export-arm|tune|release)\.test/;

/** These need no other tool, but start many commands or need a process to themselves. They run with the system tests. */
const APART = [
  "address-space",
  "arguments",
  "commands",
  "stored-verdict",
  "studies",
  "tune",
  "windows-paths",
].map((name) => `packages/*/test/${name}.test.ts`);

class LongFirst extends BaseSequencer {
  async sort(files) {
    return (await super.sort(files)).toSorted((a, b) => LONG.test(b.moduleId) - LONG.test(a.moduleId));
  }
}

export default defineConfig({
  test: {
    maxWorkers: "100%",
    sequence: { sequencer: LongFirst },
    projects: [
      {
        test: {
          name: "unit",
          include: ["packages/*/test/*.test.ts", "scripts/*.test.ts"],
          exclude: APART,
          // Importing the packages again for each file would take a sixth of the time.
          isolate: false,
          testTimeout: 120_000,
          hookTimeout: 120_000,
        },
      },
      {
        // These need Chromium, compilers or ngspice: .ci/run installs them.
        test: {
          name: "system",
          include: ["packages/*/test/system/*.test.ts", "test/*.test.ts", ...APART],
          testTimeout: 400_000,
          hookTimeout: 400_000,
        },
      },
      // Benchmarks against other tools. They print their times, and are for an idle machine.
      { test: { name: "peers", include: ["packages/*/test/peers/*.bench.ts"], testTimeout: 400_000 } },
    ],
  },
});
