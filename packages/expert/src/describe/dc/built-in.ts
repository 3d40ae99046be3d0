import { frozen } from "../../input/frozen.js";
import type { Combination, Converter, Mode } from "./converter.js";

const nonZero = (terms: Combination): Combination =>
  Object.fromEntries(Object.entries(terms).filter(([, coefficient]) => coefficient !== 0));

/** `toOutput` is the share of iL that reaches the output capacitor. */
const boostMode = (name: string, a: number, b: number, toOutput = b): Mode => ({
  name,
  gates: [a, b],
  equations: {
    iL: nonZero({ vin: 1, vo: -b, vCf: b - a }),
    vCf: nonZero({ iL: a - b }),
    vo: nonZero({ iL: toOutput, io: -1 }),
  },
});

const buckMode = (name: string, s1: number, s2: number): Mode => ({
  name,
  gates: [s1, s2],
  equations: {
    iL: nonZero({ vin: s2, vCf: s1 - s2, vo: -1 }),
    vCf: nonZero({ iL: s2 - s1 }),
    vo: { iL: 1, io: -1 },
  },
});

/** The flying-capacitor three-level boost, 120 V to 180 V. */
export const fcTlbc: Converter = frozen<Converter>({
  name: "fc-tlbc",
  kind: "boost",
  period: 20e-6,
  components: { L: 1e-3, Cf: 50e-6, C: 125e-6 },
  states: [
    { name: "iL", unit: "A", storage: ["L"], target: { iref: 1 } },
    { name: "vCf", unit: "V", storage: ["Cf"], target: { vref: 0.5 } },
    { name: "vo", unit: "V", storage: ["C"], target: { vref: 1 } },
  ],
  switches: ["a", "b"],
  modes: [boostMode("OP", 1, 0), boostMode("PO", 1, 1), boostMode("NO", 0, 0), boostMode("ON", 0, 1)],
  vref: 180,
  nominal: { vin: 120, R: 36 },
  weights: { iL: 1, vCf: 0.007 },
  limits: { iref: [0, 50], current: [-5, 55] },
  outerLoop: { kp: 0.15, ki: 40, feedforward: true },
  ranges: { vin: [80, 140], R: [10, 100], components: 0.3 },
});

/** The boost with the paper's coefficient table, whose mode OP creates energy. For comparison only. */
export const fcTlbcAsPrinted: Converter = frozen<Converter>({
  ...fcTlbc,
  name: "fc-tlbc-as-printed",
  modes: [boostMode("OP", 1, 0, 1), ...fcTlbc.modes.slice(1)],
});

/** The NPC-type three-level buck, 120 V to 80 V. vCf is the upper DC-link capacitor's voltage. */
export const npcBuck: Converter = frozen<Converter>({
  ...fcTlbc,
  name: "npc-buck",
  kind: "buck",
  components: { L: 1e-3, C1: 50e-6, C2: 50e-6, C: 125e-6 },
  states: [
    fcTlbc.states[0],
    { name: "vCf", unit: "V", storage: ["C1", "C2"], complement: "C2", target: { vin: 0.5 } },
    fcTlbc.states[2],
  ],
  switches: ["s1", "s2"],
  modes: [buckMode("OP", 0, 1), buckMode("PO", 1, 1), buckMode("NO", 0, 0), buckMode("ON", 1, 0)],
  vref: 80,
  nominal: { vin: 120, R: 20 },
  limits: { iref: [0, 20], current: [-5, 25] },
  ranges: { vin: [100, 140], R: [8, 40], components: 0.3 },
});

export const builtInConverters: readonly Converter[] = Object.freeze([fcTlbc, fcTlbcAsPrinted, npcBuck]);
