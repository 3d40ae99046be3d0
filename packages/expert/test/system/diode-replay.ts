// A run at light load, replayed by ngspice with its own exponential diodes.
import { simulate } from "@fcsmpc/expert";
import { modelOf } from "@fcsmpc/expert/internal";
import { CIRCUITS, linesOf } from "../diode-circuits.js";
import { gateSource } from "./ngspice.js";

export const atLightLoad = ({ period, nominal }, steps) => ({
  duration: steps * period,
  profile: { t: [0], vin: [nominal.vin], R: [25 * nominal.R] },
});

/** The circuit's lines with the run's gates, and the largest gap of ngspice's rows from the run, as a share of each state's size. */
export function replayOf(name, controller, steps) {
  const { converter } = controller;
  const { period, states, modes, switches } = converter;
  const episode = atLightLoad(converter, steps);
  const { trace } = simulate(converter, controller, episode);
  const signals = states.map((state) => trace.signals[state.name]);
  const started = linesOf(name, episode.profile.R[0]).map((line) => {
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
  const sizes = modelOf(converter).amplitudes();
  const gapOf = (rows) =>
    Math.max(
      ...rows.flatMap((row, k) => signals.map((signal, i) => Math.abs(row[i] - signal[k + 1]) / sizes[i])),
    );
  return { lines: [...started, ...gates], probes: CIRCUITS[name].probes, modes: trace.modes, gapOf };
}
