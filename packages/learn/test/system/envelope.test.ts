// The verdict's extremes are those of the continuous waveform, which ngspice gives on the same gates.
import { createExpert, defineConverter, fcTlbc, gridLcl, simulate } from "@fcsmpc/expert";
import { modelOf, PHASES } from "@fcsmpc/expert/internal";
import { expect, test } from "vitest";
import { stage } from "../../../expert/test/stages.js";
import { runNetlist } from "../../../expert/test/system/ngspice.js";
import { spiceNetlist } from "../../src/index.js";
import { example } from "./exports.js";

const [STEPS, LAST_HOLD, POINTS] = [320, 200, 100];

test.each([
  ["a buck whose samples miss its ripple", stage("ripple")],
  ["a buck that rings by 1.3 radians a period", stage("ripple", { period: "40us" })],
  ["the boost", fcTlbc],
  ["the boost with ESR and dead time", defineConverter({ hardware: { esr: 0.1, deadTime: 4e-7 } })],
  ["an LC inverter", example("lc-inverter")],
  ["grid-lcl with ESR", defineConverter({ hardware: { esr: 0.3 } }, gridLcl)],
])("%s has ngspice's extremes, within a fiftieth of its peak-to-peak value", (_, converter) => {
  const { period, nominal } = converter;
  // A small step starts a last hold, which is too short to be judged and so reports the output's extremes.
  const profile = {
    t: [0, LAST_HOLD * period],
    vin: [nominal.vin, 1.0001 * nominal.vin],
    ...(nominal.R && { R: [nominal.R, nominal.R] }),
  };
  const episode = { duration: STEPS * period, profile };
  const { trace, checks, unjudged } = simulate(converter, createExpert(converter), episode);
  const netlist = spiceNetlist(converter, episode, trace.modes, "out.txt");
  const rows = runNetlist(netlist.replace(`tran ${period} `, `tran ${period / POINTS} `), "out.txt");
  expect(rows.length).toBeGreaterThanOrEqual(STEPS * POINTS);

  const { layout, limits } = modelOf(converter);
  const outputs = (layout.outputs > 1 ? PHASES : [[1]]).map((phase) => [
    ...Array(layout.output).fill(0),
    ...phase,
  ]);
  const cases = [
    [unjudged.at(-1).output.extremes, outputs, rows.slice(LAST_HOLD * POINTS + 1)],
    [checks.find(({ name }) => name === "current").measured, limits.map(({ terms }) => terms), rows.slice(1)],
  ];
  for (const [ours, probes, points] of cases) {
    const values = points.flatMap((row) =>
      probes.map((terms) => terms.reduce((sum, k, i) => sum + k * row[i + 1], 0)),
    );
    const [low, high] = [Math.min, Math.max].map((pick) => values.reduce((a, b) => pick(a, b)));
    const gap = Math.max(Math.abs(ours[0] - low), Math.abs(ours[1] - high)) / (high - low);
    expect(gap).toBeLessThan(0.02);
  }
});
