import type { Inverter } from "../three-phase/inverter.js";

interface Rotor {
  readonly polePairs: number;
  readonly Rs: number;
  /** Of a magnet, or the set-point of an induction machine's rotor flux. In Vs, as the peak value of a phase. */
  readonly flux: number;
  /** In kg·m². With it the rotor's speed is a state, `speed` is the set-point of a speed loop, and `torque` is the load. */
  readonly inertia?: number;
}

/** A machine's data-sheet values, in SI units. Those of an induction machine's rotor are referred to the stator. */
export type Machine =
  | (Rotor & { readonly type: "synchronous" } & Readonly<Record<"Ld" | "Lq", number>>)
  | (Rotor & { readonly type: "induction" } & Readonly<Record<"Rr" | "Lls" | "Llr" | "Lm", number>>);

/** An inverter that feeds a machine. Its `states` and `components` are empty. A `speed` is mechanical, in rad/s. */
export interface Drive extends Inverter {
  readonly machine: Machine;
  readonly nominal: Inverter["nominal"] & { readonly torque: number; readonly speed: number };
}

export const RPM = Math.PI / 30;

/** The greatest magnitude of the torque or the speed. */
export const ratedOf = ({ nominal, ranges }: Drive, name: "torque" | "speed"): number =>
  Math.max(...[nominal[name], ...(ranges[name] ?? [])].map(Math.abs));

export const hertzOf = ({ polePairs }: Machine, speed: number): number => (polePairs * speed) / (2 * Math.PI);

/** Its resistances and inductances, by name. */
export const componentsOf = (machine: Machine): Record<string, number> =>
  Object.fromEntries(Object.entries(machine).filter(([name]) => /^[RL]/.test(name))) as Record<
    string,
    number
  >;
