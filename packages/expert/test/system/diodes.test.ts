// The plant against ngspice's own exponential diodes, on the same gate signals.
import { expect, test } from "vitest";
import { createExpert, simulate } from "../../src/index.js";
import { modelOf } from "../../src/internal.js";
import { CIRCUITS, linesOf, withDiodes } from "../diode-circuits.js";
import { gateSource, transient } from "./ngspice.js";

const STEPS = 600;

test.each(Object.keys(CIRCUITS))("in discontinuous conduction, the %s follows ngspice", (name) => {
  const converter = withDiodes(name);
  const { period, nominal, states, modes, switches } = converter;
  const R = 25 * nominal.R;
  const episode = { duration: STEPS * period, profile: { t: [0], vin: [nominal.vin], R: [R] } };
  const { trace } = simulate(converter, createExpert(converter), episode);
  const signals = states.map((state) => trace.signals[state.name]);
  const started = linesOf(name, R).map((line) => {
    const state = states.findIndex(({ storage }) => storage.includes(line.split(" ")[0]));
    return state < 0 ? line : `${line} IC=${signals[state][0]}`;
  });
  const gates = switches.flatMap((gate, i) =>
    gateSource(
      `g${gate}`,
      Array.from(trace.modes, (mode) => modes[mode].gates[i]),
      period,
    ),
  );
  const rows = transient(
    [...started, ...gates, ".options method=gear"],
    CIRCUITS[name].probes,
    period,
    STEPS,
  );

  const { diodes, amplitudes } = modelOf(converter);
  const blocked = rows.filter(
    (row) => Math.abs(diodes[0].current.reduce((sum, k, i) => sum + k * row[i], 0)) < 1e-4,
  );
  expect(blocked.length).toBeGreaterThan(STEPS / 4);
  expect(trace.modes.filter((mode) => mode > 0).length).toBeGreaterThan(10);
  const gaps = signals.map(
    (signal, i) => Math.max(...rows.map((row, k) => Math.abs(row[i] - signal[k + 1]))) / amplitudes()[i],
  );
  console.log(name, gaps);
  expect(Math.max(...gaps)).toBeLessThan(0.005);
});
