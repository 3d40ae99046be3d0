import { readFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { createExpert, simulate } from "@fcsmpc/expert";
import { describe, expect, test } from "vitest";
import { deviceModel, largestGap, switchPair, transient } from "../../../expert/test/system/ngspice.js";
import { loadConfig } from "../../src/config/config.js";
import { workspace } from "../support.js";

const { json, path } = workspace();
const example = (name) =>
  fileURLToPath(new URL(`../../../../examples/configs/${name}.yaml`, import.meta.url));

describe.each(["boost-800v", "four-level-boost"])("%s", (name) => {
  const policy = `${name}/policy.json`;

  // Without a guard, the first policy passes its current limit in a cold start.
  test("distils to within 1.05× of the expert's cost", async () => {
    const { unseen } = await json(`distill --guard --out ${name} --workers 2 --config`, [example(name)]);
    expect(unseen.summary.costRatio).toBeLessThanOrEqual(1.05);
    expect(unseen.summary.currentViolations).toEqual({ expert: 0, policy: 0 });
  });

  test("works with the other commands", async () => {
    const { metrics } = await json(
      `simulate --controller ${policy} --scenario s3 --cold --trace ${name}.csv`,
    );
    expect(Math.abs(metrics.sseVo)).toBeLessThan(
      0.03 * JSON.parse(readFileSync(path(policy), "utf8")).converter.vref,
    );
    const applied = readFileSync(path(`${name}.csv`), "utf8")
      .trim()
      .split("\n")
      .slice(1)
      .map((line) => line.split(",").at(-1));
    expect((await json(`decide --controller ${policy} ${name}.csv`)).modes).toEqual(applied);
    expect(
      (await json(`simulate --controller exact --duration 10ms --config ${name}/config.yaml`)).metrics
        .currentViolations,
    ).toBe(0);
    expect((await json(`bench decisions --quick --policy ${policy}`)).headline.costRatio).toBeLessThan(1.1);
  });
});

test("the four-level plant follows ngspice within 5 mA and 5 mV, through all eight modes", async () => {
  const { converter } = await loadConfig({ config: example("four-level-boost") });
  const expert = createExpert(converter);
  let step = 0;
  const controller = {
    decide: (features) => (step++ % 5 === 0 ? ((step - 1) / 5) % 8 : expert.decide(features)),
  };
  const { trace } = simulate(converter, controller, {
    duration: 400 * 20e-6,
    profile: { t: [0], vin: [120], R: [80] },
    start: [7, 88, 183, 270],
  });
  const gate = (i) => Array.from(trace.modes, (mode) => converter.modes[mode].gates[i]);
  const circuit = [
    ...[
      "Vin in 0 120",
      "L1 in sw 1m IC=7",
      "C1 u1 l1 100u IC=88",
      "C2 u2 l2 100u IC=183",
      "C3 out 0 125u IC=270",
      "R1 out 0 80",
      deviceModel(),
    ],
    ...switchPair("a", "sw u1", "sw l1", gate(0), 20e-6),
    ...switchPair("b", "u1 u2", "l1 l2", gate(1), 20e-6),
    ...switchPair("c", "u2 out", "l2 0", gate(2), 20e-6),
  ];
  const rows = transient(circuit, ["i(L1)", "v(u1,l1)", "v(u2,l2)", "v(out)"], 20e-6, 400);
  expect([rows.length, new Set(trace.modes).size]).toEqual([399, 8]);
  expect(largestGap(rows, Object.values(trace.signals))).toBeLessThan(5e-3);
});
