import type { Interval } from "@fcsmpc/core-as";
import type { Hardware } from "../../model/hardware.js";
import type { Spec } from "../../spec/spec.js";

/** A linear combination: a coefficient for each named term. */
export type Combination = Readonly<Record<string, number>>;

/** An inductor's current or a capacitor's voltage. */
export interface State {
  readonly name: string;
  readonly unit: "A" | "V";
  /** The components whose sum multiplies the state's derivative. */
  readonly storage: readonly string[];
  /** For a split DC link: the one of those capacitors that holds vin minus this voltage. */
  readonly complement?: string;
  /** For a split output: the voltages that are a part of this one. Its own capacitor holds the rest, and its equation is that one's current. */
  readonly stackedOn?: readonly string[];
  /** A capacitor's series resistance, in Ω. The equations then hold for the voltage at its terminals. */
  readonly esr?: number;
  /** In terms of `iref`, `vref`, `vin` and `io`. */
  readonly target: Combination;
}

export interface Mode {
  readonly name: string;
  /** 0 or 1 for each of the converter's `switches`. */
  readonly gates: readonly number[];
  /** For each state, storage × derivative, in terms of the states, `vin` and `io`. Left out is zero. */
  readonly equations: Readonly<Record<string, Combination>>;
  /** The forward current of each diode that conducts, in the same terms. It blocks when that reaches zero. */
  readonly diodes?: Readonly<Record<string, Combination>>;
}

/** What a conducting diode drops: a voltage, and a resistance besides any in the equations. */
export interface ForwardDrop {
  readonly voltage: number;
  readonly resistance: number;
}

/** An element of the netlist that a converter was read from. An ammeter is a resistor of 0 Ω. */
export interface Part {
  readonly name: string;
  readonly kind: "R" | "L" | "C" | "switch" | "input" | "load";
  /** Two. Those of the input and the load have the positive one first. */
  readonly nodes: readonly string[];
  /** The netlist's inductance or capacitance. The converter's `components` come before it. */
  readonly value?: number;
  /** In series with it, in Ω. */
  readonly resistance?: number;
  /** An inductor's current, or the voltage of a capacitor or an open switch, in terms of the states, `vin` and `io`. */
  readonly holds?: Combination;
  /** The index of a switch's gate, and the level that closes it. */
  readonly closed?: readonly [gate: number, level: number];
}

export const MOST_PARTS = 200;

/** A switched DC-DC converter and the design of its control. All quantities are in SI units. */
export interface Converter {
  readonly name: string;
  /** Short for a `currentGain`: a boost's inductor carries the input current, a buck's the output current, a buck-boost's their sum. */
  readonly kind: "boost" | "buck" | "buck-boost";
  /** In steady state iref is io·(perIo + perIoOverVin/vin). That is the feedforward. Left out, `kind` gives it. */
  readonly currentGain?: { readonly perIo: number; readonly perIoOverVin: number };
  /** The control period Ts. */
  readonly period: number;
  /** The nominal inductances and capacitances. */
  readonly components: Readonly<Record<string, number>>;
  /** Among them is a current with the target iref, and a voltage with the target vref. */
  readonly states: readonly State[];
  /** The names of the gate signals. Each drives one complementary pair of devices. */
  readonly switches: readonly string[];
  /** Ties go to the earlier mode. */
  readonly modes: readonly Mode[];
  /** By the names that the modes give them. Left out, a diode drops nothing. */
  readonly diodes?: Readonly<Record<string, ForwardDrop>>;
  /** The power stage that the modes were derived from, for `spiceNetlist`. */
  readonly circuit?: readonly Part[];
  /** Modes that no expert or policy picks, such as one that holds the current still and passes no power. */
  readonly unusedModes?: readonly string[];
  /** The output voltage's reference. */
  readonly vref: number;
  /** The time in which the reference ramps over the whole of `vref`, in s. Left out, it steps. */
  readonly softStart?: number;
  /** The levels of vo, of vin and of each limited current's magnitude at which the controller turns the gates off. */
  readonly protection?: {
    readonly overVoltage?: number;
    readonly underVoltage?: number;
    readonly overCurrent?: number;
  };
  /** The load is a resistance `R`, beside a constant power `P` that is negative if it feeds back. */
  readonly nominal: { readonly vin: number; readonly R: number; readonly P?: number };
  /** The stage cost is Σ weight·(state − target)², by the state's name. `total` weighs the sum of parallel phases. Left out is zero. */
  readonly weights: Readonly<Record<string, number>>;
  /** The outer loop's clamp, and the safe interval of the controlled current. Any other current may have one under its name. */
  readonly limits: {
    readonly iref: Interval;
    readonly current: Interval;
    readonly [state: string]: Interval;
  };
  /** kp is in A/V and ki in A/(V·s). */
  readonly outerLoop: {
    readonly kp: number;
    readonly ki: number;
    readonly feedforward: boolean;
    /** For parallel phases: the rate in 1/s at which the excess of each trims the current that the controller reads. */
    readonly sharing?: number;
  };
  /** What scenarios and training draw from. `components` is the largest relative error. */
  readonly ranges: {
    readonly vin: Interval;
    readonly R: Interval;
    readonly P?: Interval;
    /** With this, the set-point is an input. */
    readonly vref?: Interval;
    readonly components: number;
  };
  /** Non-ideal effects. Each is off if left out. */
  readonly hardware?: Hardware;
  /** What it must achieve. Left out is the default spec. */
  readonly spec?: Spec;
}

export const stateNames = (converter: Converter): string[] => converter.states.map(({ name }) => name);

/** The indices of the controlled current, whose target is ±iref, and of the output, whose target is vref. −1 if there is none. */
export function rolesOf({ states }: Pick<Converter, "states">): { current: number; output: number } {
  const follows = (unit: string, term: string) => (state: State) =>
    state.unit === unit &&
    (state.target[term] === 1 || (unit === "A" && state.target[term] === -1)) &&
    Object.keys(state.target).length === 1;
  return {
    current: states.findIndex(follows("A", "iref")),
    output: states.findLastIndex(follows("V", "vref")),
  };
}

export const isStacked = ({ states }: Pick<Converter, "states">): boolean =>
  states.some(({ stackedOn }) => stackedOn);

/** The indices of the voltages that a state is stacked on. */
export const beneath = ({ states }: Pick<Converter, "states">, state: number): number[] =>
  (states[state].stackedOn ?? []).map((lower) => states.findIndex(({ name }) => name === lower));

/** The key of `weights` for the sum of the phases' currents. */
export const TOTAL = "total";

export { NO_LOAD } from "../../model/conditions.js";

/** The pairs of modes that differ in this gate alone. */
export const commutationsOf = ({ modes }: Converter, gate: number): [number, number][] =>
  modes.flatMap((a, from) =>
    modes.flatMap((b, to): [number, number][] =>
      a.gates.every((value, k) => (value !== b.gates[k]) === (k === gate)) ? [[from, to]] : [],
    ),
  );
