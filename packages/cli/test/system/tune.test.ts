import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { expectFormat, quickRecipe, workspace } from "../support.js";

const { fcsmpc, json, path, write } = workspace();

/** Its loop rings, and it does not weigh the flying capacitor. */
const BADLY_TUNED = `
converter: fc-tlbc
weights: { vCf: 0 }
outerLoop: { kp: 0.02, ki: 2000 }
`;

test("once a badly tuned converter is tuned, its config gives a policy that meets the spec", async () => {
  write("bad.yaml", BADLY_TUNED);
  const tuning = await json("tune --config bad.yaml --out tuned.yaml");
  expectFormat(tuning);
  const failed = tuning.before.unseen.filter(({ passed }) => !passed);
  expect(failed.map(({ name }) => name)).toContain("balance");
  expect(tuning.changes.map(({ setting }) => setting)).toContain("weights.vCf");
  expect((await json("distill --config tuned.yaml --workers 2")).passed).toBe(true);

  const written = readFileSync(path("tuned.yaml"), "utf8");
  expect((await fcsmpc("tune --config bad.yaml --out tuned.yaml")).code).toBe(2);
  expect(readFileSync(path("tuned.yaml"), "utf8")).toBe(written);
});

test("an inverter meets a ceiling on its switching frequency", async () => {
  const { before } = await json("tune --converter grid-lcl --max-frequency 1.7kHz --out lcl.yaml");
  expect(before.corners.find(({ name }) => name === "switchingFrequency").passed).toBe(false);
  const { metrics } = await json("simulate --config lcl.yaml --scenario steady");
  expect(metrics.deviceFreq).toBeLessThan(1700);
  expect(metrics.thdPercent).toBeLessThan(5);
});

test("if no setting meets the spec, it names the limit, writes the best and exits with 1", async () => {
  const { code, stdout } = await fcsmpc(
    "tune --converter grid-npc --set spec.thd=1% --effort 0.1 --out best.yaml",
  );
  expect([code, stdout]).toEqual([1, expect.stringMatching(/^FAIL.*\nThe limit spec\.thd binds/)]);
  expect(readFileSync(path("best.yaml"), "utf8")).toMatch(/^# .*do not meet the spec.*thd: 1%/s);
});

test("on hardware, tune and distill know the peak frequency that stress finds, and all three pass", async () => {
  const runs = [
    await json(
      "tune --converter npc-buck --preset hardware --max-frequency 15kHz --effort 0.3 --out 15.yaml",
    ),
    await json(`distill --config 15.yaml --guard --out 15 ${quickRecipe}`),
    JSON.parse((await fcsmpc("stress 15/policy.json --episodes 10 --json")).stdout),
  ];
  expect(runs.map(({ verdict }) => verdict.passed)).toEqual([true, true, true]);
  const [tuned, distilled, stressed] = runs.map(({ verdict }) =>
    verdict.rows.find(({ expert }) => expert.name === "switchingFrequency"),
  );
  // The tour alone reads 4% less than stress.
  expect(tuned.expert.measured[0]).toBeGreaterThan(0.98 * stressed.expert.measured[0]);
  expect(distilled.policy.measured[0]).toBeGreaterThan(0.98 * stressed.policy.measured[0]);
});
