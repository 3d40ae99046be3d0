// From a processor to its firmware: the cheapest controller that passes.
import { existsSync, mkdirSync, readFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { expect, test } from "vitest";
import { workspace } from "../support.js";

const { fcsmpc, json, path, shell, write } = workspace();
const buck = fileURLToPath(new URL("../../../../examples/configs/two-level-buck.yaml", import.meta.url));

test("the cheapest that passes wins, and its command exports it with the same count", async () => {
  const { passed, clock, command, substitute } = await json(
    `distill --config ${buck} --clock 170MHz --out chosen`,
  );
  const { candidates, winner, mostInstructions } = clock;
  expect([passed, mostInstructions]).toEqual([true, 425]);
  expect(candidates.slice(0, 3).map(({ horizon }) => horizon)).toEqual([1, 2, 3]);
  expect(
    candidates
      .slice(3)
      .map((each) => each.passed)
      .indexOf(true),
  ).toBe(candidates.length - 4);
  expect(winner.instructions).toBe(
    Math.min(...candidates.filter((each) => each.passed).map((each) => each.instructions)),
  );
  const { instructions, verdict } = await json(command.replace("fcsmpc ", ""));
  expect([instructions.step, verdict.passed]).toEqual([winner.instructions, true]);
  // The search that does as well as the network: its command as it is printed, and as the report gives it.
  const [, reported] = /<code>(fcsmpc export.*?)<\/code>/.exec(
    readFileSync(path("chosen/report.html"), "utf8"),
  );
  for (const line of [substitute, `cd chosen && ${reported}`])
    expect(await shell(line)).toMatchObject({
      code: 0,
      stdout: expect.stringMatching(/N = 1, exact search\) for two-level-buck, as c/),
    });
});

test("if nothing can fit, it names what would, and trains nothing", async () => {
  const { code, stdout } = await fcsmpc(`distill --config ${buck} --clock 20MHz --out none --json`);
  const { conclusion, candidates } = JSON.parse(stdout).clock;
  expect([code, existsSync(path("none"))]).toEqual([1, false]);
  const [, megahertz] = /a clock of ([\d.]+) MHz, or with a period of/.exec(conclusion);
  expect((megahertz * 5) / 2 / candidates[0].instructions).toBeCloseTo(1, 1);
});

test("if nothing can fit, it names the files that an earlier run left", async () => {
  mkdirSync(path("used"));
  write("used/policy.json", "{}");
  const { stdout } = await fcsmpc(`distill --config ${buck} --clock 20MHz --out used --force --json`);
  expect(JSON.parse(stdout).warnings).toContainEqual(expect.stringMatching(/earlier run.*used.policy.json$/));
});

test("stress holds a search to the spec alone", async () => {
  const good = await json(`stress exact --config ${buck} --set expert.horizon=1 --episodes 10`);
  expect([good.passed, good.alone, good.version, good.verdict.rows.some(({ policy }) => policy)]).toEqual([
    true,
    true,
    3,
    false,
  ]);
  const { code, stdout } = await fcsmpc(
    `stress exact --config ${buck} --set expert.horizon=1 --set spec.band=1mV --episodes 10`,
  );
  expect([code, stdout]).toEqual([1, expect.stringContaining("10 of 10 random episodes failed")]);
});
