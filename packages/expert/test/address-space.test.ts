import { spawnSync } from "node:child_process";
import { describe, expect, test } from "vitest";

/** Runs a program with 16 GB of address space, as on a cluster: room for one instance of the core. */
function limited(program, flags = "") {
  const entry = new URL("../dist/index.js", import.meta.url);
  const source = `import { createExpert, fcTlbc, scenarios, simulate } from "${entry}"; ${program}`;
  const command = `ulimit -v 16000000 && exec "$0" ${flags} --input-type=module -e "$1"`;
  const { stdout, stderr } = spawnSync("sh", ["-c", command, process.execPath, source], { encoding: "utf8" });
  return stdout + stderr;
}

describe.runIf(process.platform === "linux" && process.arch === "x64")("under ulimit -v", () => {
  test("experts that have not decided take no address space, and each can be simulated", () => {
    const program = `
      const experts = Array.from({ length: 20 }, () => createExpert(fcTlbc));
      const runs = experts.slice(-3).map((expert) => simulate(fcTlbc, expert, scenarios.s1({ duration: 0.01 })));
      console.log(runs.map(({ trace }) => trace.modes.length).join());`;
    expect(limited(program)).toBe("500,500,500\n");
  });

  test("when it runs out, the error names a remedy, and the remedy works", () => {
    const program = `
      const experts = Array.from({ length: 20 }, () => createExpert(fcTlbc));
      console.log(experts.map((expert) => expert.decide([7.5, 90, 180, 7.5, 120, 5])).length);`;
    const [remedy] = /--disable\S+/.exec(limited(program));
    expect(limited(program, remedy)).toBe("20\n");
  });
});
