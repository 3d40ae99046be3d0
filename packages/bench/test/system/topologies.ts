import { type Converter, fcTlbc } from "@fcsmpc/expert";

/** A multilevel buck of 12 V to 5 V with 2^cells modes. `idle` adds capacitors that nothing is connected to. */
export function multilevelBuck(name: string, cells: number, idle = 0): Converter {
  const count = (length: number) => Array.from({ length }, (_, i) => i);
  const inner = count(cells - 1 + idle);
  const flying = count(cells - 1);
  return {
    name,
    kind: "buck",
    period: 1e-6,
    components: { L: 47e-6, C: 100e-6, ...Object.fromEntries(inner.map((i) => [`C${i}`, 20e-6])) },
    states: [
      fcTlbc.states[0],
      ...inner.map((i) => ({
        name: `v${i}`,
        unit: "V" as const,
        storage: [`C${i}`],
        target: { vin: (i + 1) / cells },
      })),
      fcTlbc.states[2],
    ],
    switches: count(cells).map((i) => `q${i}`),
    modes: count(2 ** cells).map((mode) => {
      const gates = count(cells).map((i) => (mode >> i) & 1);
      const across = flying.map((i) => [`v${i}`, gates[i] - gates[i + 1]] as const);
      return {
        name: `<i>${mode}`,
        gates,
        equations: {
          iL: { vin: gates[cells - 1], vo: -1, ...Object.fromEntries(across) },
          vo: { iL: 1, io: -1 },
          ...Object.fromEntries(across.map(([state, sign]) => [state, { iL: -sign }])),
        },
      };
    }),
    vref: 5,
    nominal: { vin: 12, R: 2.5 },
    weights: { iL: 1, ...Object.fromEntries(flying.map((i) => [`v${i}`, 0.1])) },
    limits: { iref: [0, 6], current: [-1, 8] },
    outerLoop: { kp: 0.5, ki: 500, feedforward: true },
    ranges: { vin: [9, 15], R: [1, 200], components: 0.1 },
  };
}
