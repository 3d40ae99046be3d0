import { expect, test } from "vitest";
import { createExpert, defineConverter, fcTlbc, simulate } from "../../src/index.js";
import { playing } from "../support.js";
import { deviceModel, largestGap, switchPair, transient } from "./ngspice.js";

const [PERIOD, STEPS] = [20e-6, 300];

/** The gap to ngspice of the plant with these effects, and of the ideal plant, under the same gate signals. */
function gaps(hardware, io) {
  const { windingResistance = 1e-6, switchResistance = 1e-6, esr = 1e-6, deadTime = 0 } = hardware;
  const limits = { iref: [-50, 50], current: [-55, 55] };
  const converter = defineConverter({ hardware, limits });
  const episode = {
    duration: STEPS * PERIOD,
    profile: { t: [0], vin: [110], io: [io] },
    start: [(io * 180) / 110, 90, 180],
  };
  const { trace } = simulate(converter, createExpert(converter), episode);
  const gate = (i) => Array.from(trace.modes, (mode) => fcTlbc.modes[mode].gates[i]);
  const circuit = [
    ...[
      "Vin in 0 110",
      `L1 in w 1m IC=${episode.start[0]}`,
      `Rw w sw ${windingResistance}`,
      `Iload out 0 ${io}`,
      deviceModel(switchResistance),
    ],
    ...["Cf u ef 50u IC=90", `Rf ef l ${esr}`, "Co out eo 125u IC=180", `Ro eo 0 ${esr}`],
    ...switchPair("a", "sw u", "sw l", gate(0), PERIOD, deadTime),
    ...switchPair("b", "u out", "l 0", gate(1), PERIOD, deadTime),
    // Each device's own diode, nearly ideal, carries the current while both of a pair are off.
    ...(deadTime > 0
      ? ["D1 sw u body", "D2 u out body", "D3 l sw body", "D4 0 l body", ".model body D(N=0.01)"]
      : []),
  ];
  const rows = transient(circuit, ["i(L1)"], PERIOD, STEPS);
  const ideal = simulate(defineConverter({ limits }), playing([...trace.modes]), episode).trace;
  return [trace, ideal].map(({ signals }) => largestGap(rows, [signals.iL]));
}

test.each([
  ["resistance", { windingResistance: 0.08, switchResistance: 0.04 }, 5],
  ["ESR", { esr: 0.1 }, 5],
  ["dead time", { deadTime: 4e-7 }, 5],
  ["dead time under a negative current", { deadTime: 4e-7 }, -5],
])("with %s the current follows ngspice within 5 mA, where the ideal plant's does not", (_, hardware, io) => {
  const [gap, idealGap] = gaps(hardware, io);
  expect(gap).toBeLessThan(5e-3);
  expect(idealGap).toBeGreaterThan(0.1);
});
