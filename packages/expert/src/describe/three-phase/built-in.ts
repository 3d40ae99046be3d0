import { frozen } from "../../input/frozen.js";
import type { Inverter } from "./inverter.js";

/** 12.5 kW on a 400 V grid, in both directions, with up to 30% of reactive current. */
const GRID = {
  nominal: { vin: 750, iref: 25.456, irefQ: 0, vg: 326.6, frequency: 50 },
  ranges: {
    vin: [712.5, 787.5],
    iref: [-25.456, 25.456],
    irefQ: [-7.64, 7.64],
    vg: [293.9, 359.3],
    components: 0.1,
  },
} as const;

/** A two-level grid inverter with an LCL filter that resonates at 1.08 kHz. */
export const gridLcl: Inverter = frozen<Inverter>({
  name: "grid-lcl",
  bridge: "two-level",
  period: 40e-6,
  components: { Lc: 3e-3, Rc: 0.1, C: 10e-6, Lg: 8e-3, Rg: 0.17 },
  states: [
    { name: "ic", unit: "A", storage: "Lc", equation: "v - Rc*ic - vc" },
    { name: "vc", unit: "V", storage: "C", equation: "ic - ig" },
    { name: "ig", unit: "A", storage: "Lg", equation: "vc - Rg*ig - vg" },
  ],
  output: "ig",
  ...GRID,
  weights: { ic: 1, vc: 0.02, ig: 100 },
  limits: { current: [-70, 70] },
  expertDefaults: { search: "exact", prediction: "exact", horizon: 12, switchingWeight: 1100 },
});

/** A three-level grid inverter on an inductor, as in an example of the Soft4PES library. */
export const gridNpc: Inverter = frozen<Inverter>({
  name: "grid-npc",
  bridge: "three-level",
  period: 100e-6,
  components: { L: 8e-3, R: 0.17 },
  states: [{ name: "ig", unit: "A", storage: "L", equation: "v - R*ig - vg" }],
  output: "ig",
  ...GRID,
  weights: { ig: 1 },
  limits: { current: [-45, 45] },
  expertDefaults: { search: "exact", prediction: "euler", horizon: 2, switchingWeight: 3.24 },
  // At the example's 600 Hz the ripple is 4.3%, and more on a smaller inductor.
  spec: { thd: "6%" },
});

/** Geyer and Quevedo's benchmark: a 3.3 kV induction machine on three levels, at a fixed speed `wr` in rad/s. */
export const npcDrive: Inverter = frozen<Inverter>({
  name: "npc-drive",
  bridge: "three-level",
  period: 25e-6,
  components: { Rs: 57.8e-3, Rr: 48.7e-3, Lls: 2.543e-3, Llr: 1.881e-3, Lm: 40.01e-3 },
  parameters: {
    wr: "0.9911 * 2*pi*50",
    Lr: "Llr + Lm",
    k: "Lm/Lr",
    Lsigma: "Lls + Lm - k*Lm",
    a: "Rr/Lr - j*wr",
  },
  states: [
    { name: "is", unit: "A", storage: "Lsigma", equation: "v - (Rs + k*k*Rr)*is + k*a*psi" },
    { name: "psi", unit: "Wb", storage: "1", equation: "k*Rr*is - a*psi" },
  ],
  output: "is",
  nominal: { vin: 5200, iref: 503.5, irefQ: 0, frequency: 50 },
  ranges: { vin: [5100, 5400], iref: [350, 503.5], components: 0.05 },
  weights: { is: 1 },
  limits: { current: [-1000, 1000] },
  expertDefaults: { search: "exact", prediction: "exact", horizon: 10, switchingWeight: 25_856 },
  // At the benchmark's 300 Hz the searches and PWM all give over 5%, and the heavy switching weight shifts the fundamental.
  spec: { thd: "8%", fundamental: "6%" },
});

export const builtInInverters: readonly Inverter[] = Object.freeze([gridLcl, gridNpc, npcDrive]);
