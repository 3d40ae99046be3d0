import type { Converter } from "@fcsmpc/expert";
import { idealLadder } from "../../src/suites/flying-capacitor.js";

/** A multilevel buck of 12 V to 5 V, with markup for the names of its modes. `idle` adds capacitors that nothing is connected to. */
export function multilevelBuck(name: string, cells: number, idle = 0): Converter {
  const settings = { period: 1e-6, vref: 5, nominal: { vin: 12, R: 2.5 } };
  const { circuit: _, components, states, modes, ...rest } = idealLadder({ levels: cells + 1 }, settings);
  const parts = Array.from({ length: idle }, (_, i) => `Cidle${i}`);
  return {
    ...rest,
    name,
    components: { ...components, ...Object.fromEntries(parts.map((part) => [part, 20e-6])) },
    states: [...states, ...parts.map((part) => ({ ...states[1], name: `v${part}`, storage: [part] }))],
    modes: modes.map((mode, i) => ({ ...mode, name: `<i>${i}` })),
  };
}
