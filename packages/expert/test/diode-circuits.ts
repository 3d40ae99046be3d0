// Converters with diodes. Each netlist lacks only its input and its gate signals, which are the nodes ga and gb.
import { defineConverter, readNetlist } from "@fcsmpc/expert";

const MODELS = [".model sw SW(Ron=20m Roff=1e6 Vt=0.5)", ".model junction D(Is=1n N=1.2 Rs=40m)"];

export const CIRCUITS = {
  buck: {
    lines: ["Sa in x ga 0 sw", "Da 0 x junction", "L1 x out 100u", "C1 out 0 47u"],
    settings: { period: 4e-6, vref: 5, nominal: { vin: 12, R: 5 } },
    probes: ["i(L1)", "v(out)"],
  },
  boost: {
    lines: ["L1 in x 220u", "Sa x 0 ga 0 sw", "Da x out junction", "C1 out 0 47u"],
    settings: { period: 5e-6, vref: 30, nominal: { vin: 12, R: 30 } },
    probes: ["i(L1)", "v(out)"],
  },
  sepic: {
    lines: [
      "L1 in x 330u",
      "Sa x 0 ga 0 sw",
      "Cc x y 22u",
      "L2 0 y 220u",
      "Da y out junction",
      "C1 out 0 100u",
    ],
    settings: { period: 5e-6, vref: 15, nominal: { vin: 12, R: 15 } },
    probes: ["i(L1)", "i(L2)", "v(x,y)", "v(out)"],
  },
  interleaved: {
    lines: [
      "L1 in x 220u",
      "L2 in y 200u",
      "Sa x 0 ga 0 sw",
      "Sb y 0 gb 0 sw",
      "Da x out junction",
      "Db y out junction",
      "C1 out 0 100u",
    ],
    settings: { period: 5e-6, vref: 30, nominal: { vin: 12, R: 15 } },
    probes: ["i(L1)", "i(L2)", "v(out)"],
  },
  // Its two diodes are in series while both switches are open.
  flying: {
    lines: [
      "L1 in x 220u",
      "Sa x low ga 0 sw",
      "Sb low 0 gb 0 sw",
      "Da x up junction",
      "Db up out junction",
      "Cf up low 22u",
      "C1 out 0 47u",
    ],
    settings: { period: 5e-6, vref: 40, nominal: { vin: 12, R: 50 } },
    probes: ["i(L1)", "v(up,low)", "v(out)"],
  },
};

export const linesOf = (name, R) => [
  `Vin in 0 ${CIRCUITS[name].settings.nominal.vin}`,
  ...CIRCUITS[name].lines,
  `Rload out 0 ${R}`,
  ...MODELS,
];

export function withDiodes(name, more = {}) {
  const { lines, settings } = CIRCUITS[name];
  const gates = ["a", "b"].filter((gate) => lines.some((line) => line.startsWith(`S${gate}`)));
  const pairs = Object.fromEntries(gates.map((gate) => [gate, [`S${gate}`, `D${gate}`]]));
  const diodes = Object.fromEntries(gates.map((gate) => [`D${gate}`, { saturation: 1e-9, emission: 1.2 }]));
  const text = [name, ...linesOf(name, settings.nominal.R)].join("\n");
  return defineConverter(
    readNetlist(text, { input: "Vin", load: "Rload", pairs }, { ...settings, diodes, ...more }).design,
  );
}
