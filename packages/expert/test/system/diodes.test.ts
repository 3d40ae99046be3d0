import { createExpert } from "@fcsmpc/expert";
import { modelOf } from "@fcsmpc/expert/internal";
import { expect, test } from "vitest";
import { CIRCUITS, withDiodes } from "../diode-circuits.js";
import { replayOf } from "./diode-replay.js";
import { transient } from "./ngspice.js";

const STEPS = 600;
/** At tighter tolerances, ngspice stalls on a capacitor that floats while all its devices are off. */
const OPTIONS = "method=gear reltol=1e-4 abstol=1e-6 vntol=1e-4";

test.each(Object.keys(CIRCUITS))("in discontinuous conduction, the %s follows ngspice", (name) => {
  const converter = withDiodes(name);
  const { lines, probes, modes, gapOf } = replayOf(name, createExpert(converter), STEPS);
  const rows = transient(lines, probes, converter.period, STEPS, OPTIONS);
  const [{ current }] = modelOf(converter).diodes;
  const blocked = rows.filter((row) => Math.abs(current.reduce((sum, k, i) => sum + k * row[i], 0)) < 1e-4);
  expect(blocked.length).toBeGreaterThan(STEPS / 4);
  expect(modes.filter((mode) => mode > 0).length).toBeGreaterThan(10);
  console.log(name, gapOf(rows));
  expect(gapOf(rows)).toBeLessThan(0.005);
});
