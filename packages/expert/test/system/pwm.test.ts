// The modulator and the plant against ngspice, whose gates are PULSE sources of the carrier's frequency and phases.
import { expect, test } from "vitest";
import { createPwm, simulate } from "../../src/index.js";
import { modelOf } from "../../src/internal.js";
import { CIRCUITS, linesOf, withDiodes } from "../diode-circuits.js";
import { transient } from "./ngspice.js";

/** The periods in which the loop settles, and those that are compared. A cycle takes 3⅛ periods, so both are whole cycles. */
const [SETTLING, STEPS, CYCLE] = [20_000, 100, 3.125];

test.each([
  ["buck", 1],
  ["buck", 25],
  ["boost", 1],
  ["sepic", 1],
  ["interleaved", 1],
  ["flying", 1],
])("the %s with %d times its nominal resistance follows ngspice", (name, factor) => {
  const converter = withDiodes(name);
  const { period, nominal, states, modes, switches } = converter;
  const [R, cycle] = [factor * nominal.R, CYCLE * period];
  const episode = { duration: (SETTLING + STEPS) * period, profile: { t: [0], vin: [nominal.vin], R: [R] } };
  const { trace } = simulate(converter, createPwm(converter, { frequency: 1 / cycle }), episode);
  const signals = states.map((state) => trace.signals[state.name].slice(SETTLING));
  const started = linesOf(name, R).map((line) => {
    const state = states.findIndex(({ storage }) => storage.includes(line.split(" ")[0]));
    return state < 0 ? line : `${line} IC=${signals[state][0]}`;
  });
  // The PULSE sources repeat our first gate's first pulse, and the second gate's is half a cycle later.
  const { times, modes: after } = trace.edges;
  const [end, begin] = times
    .filter(
      (time, k) => time > SETTLING * period && modes[after[k]].gates[0] !== modes[after[k - 1]].gates[0],
    )
    .map((time) => time - SETTLING * period);
  const pulse = (levels, from, to) => `PULSE(${levels} ${from - 0.5e-9} 1n 1n ${to - from - 1e-9} ${cycle})`;
  const pulses = [pulse("1 0", end, begin), pulse("0 1", begin - cycle / 2, end + cycle / 2)];
  const gates = switches.map((gate, i) => `Vg${gate} g${gate} 0 ${pulses[i]}`);
  const rows = transient(
    [...started, ...gates, ".options method=gear"],
    CIRCUITS[name].probes,
    period,
    STEPS,
  );

  const sizes = modelOf(converter).amplitudes();
  const gaps = signals.map(
    (signal, i) => Math.max(...rows.map((row, k) => Math.abs(row[i] - signal[k + 1]))) / sizes[i],
  );
  expect(rows.length).toBe(STEPS - 1);
  expect(Math.max(...gaps)).toBeLessThan(0.005);
});
